import { ExitCode, LockerError, settle } from "../os/error.ts";
import type { Run } from "./bash.ts";
import { runWithMarkers } from "./capture.ts";
import { editsFrom } from "./edits.ts";
import { loadCommand, loadedAfter, type Modules } from "./modules.ts";
import { readShown, type Shown } from "./shown.ts";
import type { Findings } from "./variable.ts";

const MAX_REASON_LENGTH = 200;

/** What loading a module does, with all that comes along. */
export interface Loading extends Findings {
  command: string;
  /** The modules that are loaded afterwards, itself among them. */
  loaded: string[];
  /** The variables that change. */
  touched: string[];
}

function memoised<Value>(make: (name: string) => Value): (name: string) => Value {
  const known = new Map<string, Value>();
  return (name) => {
    if (!known.has(name)) known.set(name, make(name));
    return known.get(name) as Value;
  };
}

/** The gist of a tool's complaint. */
function reasonIn(text: string): string {
  const [, error] =
    /(?:ERROR|following error): *(\S[^]*?)(?:\n\n|\n\s+(?:while|\(file|In ')|\nWhile|$)/
      .exec(text) ?? [];
  const reason = (error ?? text).replace(/\s+/g, " ").trim().slice(0, MAX_REASON_LENGTH);
  return reason || "module load leaves it unloaded";
}

function touchedIn({ before, after = before }: Run): string[] {
  const names = new Set([...before.variables.keys(), ...after.variables.keys()]);
  return [...names].filter((name) => before.variables.get(name) !== after.variables.get(name));
}

/** Finds out what modulefiles do, each of them once. */
export class Observer {
  constructor(readonly modules: Modules) {}

  /** What `module show` says of a module. It throws if that hangs. */
  readonly shown: (name: string) => Promise<Shown> = memoised(async (name) =>
    readShown(await this.modules.show(name))
  );

  /** What loading a module does, or why it does not load. */
  readonly loading: (name: string) => Promise<Loading | LockerError> = memoised((name) =>
    settle(this.#load(name))
  );

  /** What a user must load before `name`, where the tool leaves that to them. */
  async #prerequisitesOf(name: string, seen = new Set([name])): Promise<string[]> {
    const all: string[] = [];
    for (const { names: [first = ""], kind } of (await this.shown(name)).requirements) {
      if (seen.has(first)) continue;
      seen.add(first);
      all.push(...await this.#prerequisitesOf(first, seen), ...kind === "prereq" ? [first] : []);
    }
    return all;
  }

  async #firstRun(name: string): Promise<{ command: string; run: Run }> {
    const works = (run: Run): boolean => !run.status && loadedAfter(run).includes(name);
    let command = loadCommand([name]);
    let run = await this.modules.run(command);
    const prerequisites = works(run) ? [] : await this.#prerequisitesOf(name);
    if (prerequisites.length) {
      command = loadCommand([...prerequisites, name]);
      run = await this.modules.run(command);
    }
    if (works(run)) return { command, run };
    throw new LockerError(ExitCode.failure, reasonIn((await this.modules.outputOf(command)).text));
  }

  async #load(name: string): Promise<Loading> {
    const { command, run } = await this.#firstRun(name);
    const findings = editsFrom(run, await runWithMarkers(command, run, this.modules.options));
    return { ...findings, command, loaded: loadedAfter(run), touched: touchedIn(run) };
  }
}

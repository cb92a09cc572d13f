import { getOrCreate } from "../os/collections.ts";
import { generalError, LockerError, settle } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import type { Run } from "./bash.ts";
import { loadedIn, runWithMarkers } from "./capture.ts";
import { editsFrom } from "./edits.ts";
import { containsWord, DEFAULT_FILTER, isPersonal, type VariableFilter } from "./markers.ts";
import { loadCommand, type Modules } from "./modules.ts";
import { readShown, type Shown } from "./shown.ts";
import type { InferredEdits } from "./variable.ts";

const MAX_REASON_LENGTH = 200;

/** What loading a module does, with all that comes along. */
export interface LoadResult extends InferredEdits {
  command: string;
  /** The modulefile. */
  file: string;
  filter: VariableFilter;
  /** The modules that are loaded afterwards, itself among them. */
  loaded: string[];
  /** What each of those shows. */
  shown: Map<string, Shown>;
  /** The variables that change. */
  touched: string[];
}

function memoised<Value>(make: (name: string) => Value): (name: string) => Value {
  const cache = new Map<string, Value>();
  return (name) => getOrCreate(cache, name, () => make(name));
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

/**
 * A variable counts if a modulefile edits it, whatever its name. The site's variables are those that
 * the modules leave alone, and that hold neither a search path nor the user's name outside the home.
 */
function filterFor(
  shown: Shown[],
  { before: { variables } }: Run,
  touched: string[],
): VariableFilter {
  const edited = new Set(shown.flatMap(({ variables }) => variables));
  const [user = "", home = "/"] = [variables.get("USER"), variables.get("HOME")];
  const isOwnValue = (value = ""): boolean =>
    value.includes(":/") && !value.includes("://") ||
    containsWord(value, user) && !isWithin(value, home);
  return {
    counts: (name) =>
      DEFAULT_FILTER.counts(name) || edited.has(name) || /^[A-Z]+_FAMILY_/.test(name),
    isShared: (name) =>
      !isPersonal(name) && !touched.includes(name) && !isOwnValue(variables.get(name)),
  };
}

/** Finds out what modulefiles do, each of them once. */
export class ModuleInspector {
  constructor(readonly modules: Modules) {}

  /** What `module show` says of a module. It throws if that hangs. */
  readonly shown: (name: string) => Promise<Shown> = memoised(async (name) =>
    readShown(await this.modules.show(name))
  );

  /** What loading a module does, or why it does not load. */
  readonly loading: (name: string) => Promise<LoadResult | LockerError> = memoised((name) =>
    settle(this.#load(name))
  );

  /** What a user must load before `name`, where the tool leaves that to them. */
  async #prerequisitesOf(name: string, seen = new Set([name])): Promise<string[]> {
    const all: string[] = [];
    const { wanted, prerequisites } = await this.shown(name);
    for (const other of [...prerequisites, ...wanted]) {
      if (seen.has(other)) continue;
      seen.add(other);
      all.push(...await this.#prerequisitesOf(other, seen));
      if (prerequisites.includes(other)) all.push(other);
    }
    return all;
  }

  async #firstRun(name: string): Promise<{ command: string; run: Run }> {
    const works = (run: Run): boolean => !run.status && loadedIn(run.after).includes(name);
    let command = loadCommand([name]);
    let run = await this.modules.run(command);
    const prerequisites = works(run) ? [] : await this.#prerequisitesOf(name);
    if (prerequisites.length) {
      command = loadCommand([...prerequisites, name]);
      run = await this.modules.run(command);
    }
    if (works(run)) return { command, run };
    throw generalError(reasonIn((await this.modules.outputOf(command)).text));
  }

  /** A modulefile that reads a variable of its need shows in full only after `command` has loaded it. */
  async #shownInFull(name: string, command: string): Promise<Shown> {
    const alone = await this.shown(name);
    if (alone.isComplete) return alone;
    // The first text stays, as a modulefile may skip the loading of what is loaded.
    const { text, isOk } = await this.modules.show(name, command);
    return readShown({ text: `${alone.text}\n${text}`, isOk });
  }

  async #load(name: string): Promise<LoadResult> {
    const { command, run } = await this.#firstRun(name);
    const loaded = loadedIn(run.after);
    const shown = new Map<string, Shown>();
    for (const module of loaded) {
      const one = await settle(this.#shownInFull(module, command));
      shown.set(module, one instanceof LockerError ? readShown({ text: "", isOk: false }) : one);
    }
    const touched = touchedIn(run);
    const filter = filterFor([...shown.values()], run, touched);
    const second = await runWithMarkers(command, run, this.modules.options);
    const file = run.after?.variables.get("_LMFILES_")?.split(":")[loaded.indexOf(name)] ?? "";
    return {
      ...editsFrom(run, second, filter),
      command,
      file,
      filter,
      loaded,
      shown,
      touched,
    };
  }
}

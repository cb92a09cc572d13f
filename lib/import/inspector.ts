import { getOrCreate } from "../os/collections.ts";
import { generalError, LockerError, settle } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import type { Run } from "./bash.ts";
import { loadedModules, runWithMarkers } from "./capture.ts";
import { editsFrom } from "./edits.ts";
import { containsWord, DEFAULT_FILTER, isPersonal, type VariableFilter } from "./markers.ts";
import { loadCommand, type Modules } from "./modules.ts";
import { type ModuleInfo, parseModuleShow } from "./shown.ts";
import type { InferredEdits } from "./variable.ts";

// Finds out what a module does by running `module show` and `module load`. No modulefile is parsed.

const MAX_REASON_LENGTH = 200;

/** What loading a module does, including the effects of the modules that it loads. */
export interface LoadResult extends InferredEdits {
  /** The shell command that loads the module, after its prerequisites if it needs any. */
  command: string;
  /** The path of the modulefile. */
  file: string;
  filter: VariableFilter;
  /** The modules that are loaded afterwards, including this module. */
  loaded: string[];
  /** The parsed output of `module show` for each module in `loaded`. */
  shown: Map<string, ModuleInfo>;
  /** The variables that change. */
  touched: string[];
}

function memoised<Value>(make: (name: string) => Value): (name: string) => Value {
  const cache = new Map<string, Value>();
  return (name) => getOrCreate(cache, name, () => make(name));
}

/** Extracts a one-line reason from the error output of Modules or Lmod, without the traceback. */
function extractReason(text: string): string {
  // The reason follows "ERROR:" or "following error:", up to a blank line or the traceback.
  const [, error] =
    /(?:ERROR|following error): *(\S[^]*?)(?:\n\n|\n\s+(?:while|\(file|In ')|\nWhile|$)/
      .exec(text) ?? [];
  const reason = (error ?? text).replace(/\s+/g, " ").trim().slice(0, MAX_REASON_LENGTH);
  return reason || "module load leaves it unloaded";
}

function changedVariables({ before, after = before }: Run): string[] {
  const names = new Set([...before.variables.keys(), ...after.variables.keys()]);
  return [...names].filter((name) => before.variables.get(name) !== after.variables.get(name));
}

/**
 * Returns the filter for a module. A variable that a modulefile edits is always captured, even if
 * its name looks like bookkeeping. A variable is taken as shared by all users unless it is personal
 * (USER), the load changes it, it is a list of paths, or it has the user's name outside their home.
 */
function filterFor(
  shown: ModuleInfo[],
  { before: { variables } }: Run,
  touched: string[],
): VariableFilter {
  const edited = new Set(shown.flatMap(({ variables }) => variables));
  const [user = "", home = "/"] = [variables.get("USER"), variables.get("HOME")];
  // ":/" is the sign of a list of paths, unless the value is a URL.
  const isOwnValue = (value = ""): boolean =>
    value.includes(":/") && !value.includes("://") ||
    containsWord(value, user) && !isWithin(value, home);
  return {
    // The `family` command sets variables such as LMOD_FAMILY_CC, which count as the module's too.
    counts: (name) =>
      DEFAULT_FILTER.counts(name) || edited.has(name) || /^[A-Z]+_FAMILY_/.test(name),
    isShared: (name) =>
      !isPersonal(name) && !touched.includes(name) && !isOwnValue(variables.get(name)),
  };
}

/** Finds out what modulefiles do, and caches the results. */
export class ModuleInspector {
  constructor(readonly modules: Modules) {}

  /** Returns the parsed output of `module show`. Throws if that command times out. */
  readonly shown: (name: string) => Promise<ModuleInfo> = memoised(async (name) =>
    parseModuleShow(await this.modules.show(name))
  );

  /** What loading a module does, or why it does not load. */
  readonly loading: (name: string) => Promise<LoadResult | LockerError> = memoised((name) =>
    settle(this.#load(name))
  );

  /** Returns, in load order, the `prereq` modules that a user may have to load before `name`. */
  async #prerequisitesOf(name: string, seen = new Set([name])): Promise<string[]> {
    const all: string[] = [];
    const { wanted, prerequisites } = await this.shown(name);
    // `wanted` also has the modules that `name` loads itself. Only their prerequisites are listed.
    for (const other of [...prerequisites, ...wanted]) {
      if (seen.has(other)) continue;
      seen.add(other);
      all.push(...await this.#prerequisitesOf(other, seen));
      if (prerequisites.includes(other)) all.push(other);
    }
    return all;
  }

  /** Loads `name` alone or, failing that, after its prerequisites. Throws if it does not load. */
  async #firstRun(name: string): Promise<{ command: string; run: Run }> {
    const didLoad = (run: Run): boolean => !run.status && loadedModules(run.after).includes(name);
    let command = loadCommand([name]);
    let run = await this.modules.run(command);
    const prerequisites = didLoad(run) ? [] : await this.#prerequisitesOf(name);
    if (prerequisites.length) {
      command = loadCommand([...prerequisites, name]);
      run = await this.modules.run(command);
    }
    if (didLoad(run)) return { command, run };
    throw generalError(extractReason((await this.modules.outputOf(command)).text));
  }

  /**
   * Returns the parsed output of `module show`. That command fails if the modulefile reads a
   * variable that one of its dependencies sets, so it is retried after `command` has loaded them.
   */
  async #shownInFull(name: string, command: string): Promise<ModuleInfo> {
    const alone = await this.shown(name);
    if (alone.isComplete) return alone;
    // Keep the first output too, as a modulefile may skip its `load` of an already loaded module.
    const { text, isOk } = await this.modules.show(name, command);
    return parseModuleShow({ text: `${alone.text}\n${text}`, isOk });
  }

  async #load(name: string): Promise<LoadResult> {
    const { command, run } = await this.#firstRun(name);
    const loaded = loadedModules(run.after);
    const shown = new Map<string, ModuleInfo>();
    for (const module of loaded) {
      const one = await settle(this.#shownInFull(module, command));
      shown.set(
        module,
        one instanceof LockerError ? parseModuleShow({ text: "", isOk: false }) : one,
      );
    }
    const touched = changedVariables(run);
    const filter = filterFor([...shown.values()], run, touched);
    const second = await runWithMarkers(command, run, this.modules.options);
    // _LMFILES_ lists the paths of the loaded modulefiles, in the order of LOADEDMODULES.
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

import { parentNames } from "../environment/label.ts";
import { checkFitsPath } from "../locker/read.ts";
import { getOrCreate, unique } from "../os/collections.ts";
import { absolutePath } from "../os/environment.ts";
import { inputError, LockerError, settle } from "../os/error.ts";
import { isDirectorySync, isWithin, trimSlashes, tryStat } from "../os/files.ts";
import { createLimiter } from "../os/waiting.ts";
import type { Site } from "../site.ts";
import { checkAll } from "./check.ts";
import { type Sandbox, withSandbox } from "./compare.ts";
import { type Conversion, convert, type Form, lockerNameOf, suitsLocker } from "./convert.ts";
import { quoteForConf } from "./edits.ts";
import { ModuleInspector } from "./inspector.ts";
import { Modules } from "./modules.ts";
import { sideBySideProblem } from "./neighbours.ts";
import { beginsVersion, type OtherName, otherNamesOf } from "./other_names.ts";
import type { Shown } from "./shown.ts";
import {
  confFile,
  isOurLink,
  type OutputFile,
  prepareDirectory,
  storeLocker,
  symlinkFile,
  withDirectoryLock,
} from "./store.ts";

const MAX_AT_ONCE = 16;

/** What has become of one modulefile. */
export interface ImportResult {
  name: string;
  result: "same" | "reordered" | "differs" | "does not load";
  /** The variables that are in another order, or else what differs or went wrong. */
  details: string[];
  /** Its locker has all that `module load` did, and no needs. */
  isFlat?: true;
  /** The other modules whose edits a flat locker has. */
  holds?: string[];
}

/** What to import, and who follows the work. */
export interface ImportOptions {
  /** Modules, or directories of them. Without any, all that `module avail` shows. */
  names?: readonly string[] | undefined;
  onProgress?: ((step: string, done: number, total: number) => void) | undefined;
  /** Is told what concerns no one module. */
  onNote?: ((text: string) => void) | undefined;
}

function isAtOrBelow(module: string, name: string): boolean {
  return isWithin(module, trimSlashes(name));
}

function indexBy(modules: string[], keysOf: (module: string) => string[]): Map<string, string[]> {
  const index = new Map<string, string[]>();
  for (const module of modules) {
    for (const key of keysOf(module)) getOrCreate(index, key, () => []).push(module);
  }
  return index;
}

/** One run of `add --import`. */
class Import {
  readonly results = new Map<string, ImportResult>();
  readonly #observer: ModuleInspector;
  readonly #below: Map<string, string[]>;
  readonly #limit = createLimiter(Math.min(navigator.hardwareConcurrency, MAX_AT_ONCE));

  /** @param all Every modulefile, whether it is to be imported or not. */
  constructor(readonly modules: Modules, readonly all: string[], readonly options: ImportOptions) {
    this.#observer = new ModuleInspector(modules);
    this.#below = indexBy(all, parentNames);
  }

  /** Does `work` for several of `items` at once. */
  async #each<Item, Result>(
    step: string,
    items: Item[],
    work: (item: Item) => Promise<Result[]>,
  ): Promise<Result[]> {
    let done = 0;
    const results = items.map(async (item) => {
      const result = await this.#limit(() => work(item));
      done++;
      this.options.onProgress?.(step, done, items.length);
      return result;
    });
    return (await Promise.all(results)).flat();
  }

  /** Notes the result for `name`. Differences add up. */
  setResult(name: string, result: ImportResult["result"], ...details: string[]): void {
    const earlier = this.results.get(name)?.details ?? [];
    this.results.set(name, { name, result, details: unique([...earlier, ...details]) });
  }

  /** Those of `names` that load, and that can be lockers. */
  loadable(names: string[]): Promise<string[]> {
    return this.#each("loaded", names, async (name) => {
      // A locker.conf at the top would apply to the versions too.
      const isTopOfOthers = !name.includes("/") && this.#below.has(name);
      if (!suitsLocker(name) || isTopOfOthers) {
        const why = isTopOfOthers
          ? "other modules lie below its name"
          : "no locker can have that name";
        this.setResult(name, "differs", why);
        return [];
      }
      const shown = await settle(this.#observer.shown(name));
      const loading = shown instanceof LockerError ? shown : await this.#observer.loading(name);
      if (!(loading instanceof LockerError)) return [name];
      this.setResult(name, "does not load", loading.message);
      return [];
    });
  }

  /** The lockers of each family, by their names if all their versions belong to it. */
  async #families(): Promise<Map<string, string[]>> {
    const pairs = await this.#each("looked at", this.all, async (module) => {
      const alone = await settle(this.#observer.shown(module));
      if (alone instanceof LockerError) return [];
      const loading = alone.isComplete ? undefined : await this.#observer.loading(module);
      const shown = loading instanceof LockerError ? alone : loading?.shown.get(module) ?? alone;
      return [[module, shown.families] as const];
    });
    const familiesOf = new Map(pairs);
    const shortened = (module: string, family: string): string => {
      const name = lockerNameOf(module);
      const versions = this.#below.get(name) ?? [];
      return versions.every((one) => familiesOf.get(one)?.includes(family)) ? name : module;
    };
    const members = indexBy(this.all, (module) => familiesOf.get(module) ?? []);
    return new Map(
      Array.from(members, ([family, own]) => [family, own.map((one) => shortened(one, family))]),
    );
  }

  /** The locker.conf of each of `names`, which load. */
  async convert(names: string[]): Promise<Conversion[]> {
    const observer = this.#observer;
    const allShown = (await Promise.all(names.map(observer.loading)))
      .flatMap((loading) => loading instanceof LockerError ? [] : [...loading.shown.values()]);
    const hasFamily = allShown.some(({ families }) => families.length);
    const families = hasFamily ? await this.#families() : undefined;
    const relativesOf = (shown: Shown): string[] =>
      shown.families.flatMap((family) => families?.get(family) ?? []);
    return await this.#each("converted", names, async (name) => {
      const loading = await observer.loading(name);
      if (loading instanceof LockerError) return [];
      return [await convert(observer, name, { loading, relativesOf })];
    });
  }

  /** The module that the tool takes for `other`, if it takes one. */
  async #meaningOf({ name, path, candidates }: OtherName): Promise<string | undefined> {
    const [only = "", ...more] = candidates;
    const isPlain = name !== path && !more.length && !only.includes("/.") &&
      !this.all.includes(name);
    return isPlain ? only : await this.modules.meaningOf(name, candidates).catch(() => undefined);
  }

  /** The links in `directory` that make each other name of the modules `names` mean what it did. */
  async links(directory: string, names: string[], aliases: string[]): Promise<OutputFile[]> {
    const others = otherNamesOf(names, aliases, this.#below);
    const links = await this.#each("found the meaning of", others, async (other) => {
      const module = await this.#meaningOf(other);
      if (module !== undefined && names.includes(other.path)) {
        const what = `module load ${other.name} takes it, but add takes ${other.path}`;
        if (module !== other.path) this.setResult(module, "differs", what);
        return [];
      }
      const isNeedless = module === other.unlinked && !isOurLink(`${directory}/${other.path}`);
      return module === undefined || isNeedless ? [] : [symlinkFile(module, other.path)];
    });
    // gcc/12.1 must not pass for a gcc/12 that does not load.
    const failed = [...this.results.keys()].filter((name) =>
      this.all.includes(name) && names.some((module) => beginsVersion(name, module)) &&
      !isDirectorySync(`${directory}/${name}`)
    );
    return [...links, ...failed.map((name) => symlinkFile(name, name))];
  }

  /** Writes `pieces`, and gives the modules whose locker.conf could not be. */
  store(directory: string, pieces: OutputFile[]): Set<string> {
    const unwritten = new Set<string>();
    for (const [name, own] of Map.groupBy(pieces, ({ path }) => path.replace(/\/.*/s, ""))) {
      for (const [{ module, content }, problem] of storeLocker(directory, name, own)) {
        this.setResult(module, this.results.get(module)?.result ?? "differs", problem);
        if ("lines" in content) unwritten.add(module);
      }
    }
    return unwritten;
  }

  /** Compares each locker with its modulefile, and has those that differ say so when they are added. */
  async check(directory: string, conversions: Conversion[], bench: Sandbox): Promise<void> {
    const write = ({ name, loading }: Conversion, { lines }: Pick<Form, "lines">): unknown =>
      this.store(directory, [confFile(name, lines, loading.file)]);
    const results = await checkAll(conversions, {
      bench,
      write,
      each: (items, work) => this.#each("checked", items, work),
    });
    await this.#each("finished", results, async ({ conversion, form, differences, reordered }) => {
      const { name, flat, loading } = conversion;
      if (differences.length || this.results.has(name)) {
        this.setResult(name, "differs", ...differences);
        write(conversion, { lines: [warnLine(this.results.get(name)), ...form.lines] });
      }
      const relatives = this.#below.get(lockerNameOf(name)) ?? [];
      const neighbour = await sideBySideProblem(conversion, relatives, this.#observer);
      if (neighbour) this.setResult(name, "differs", neighbour);
      const passed: ImportResult = {
        name,
        result: reordered.length ? "reordered" : "same",
        details: reordered,
      };
      this.results.set(name, {
        ...this.results.get(name) ?? passed,
        ...form === flat && { isFlat: true, holds: loading.loaded.filter((one) => one !== name) },
      });
      return [];
    });
  }
}

function warnLine(verdict: ImportResult | undefined): string {
  const what = "it differs from its modulefile";
  return `warn ${quoteForConf(`${what}: ${verdict?.details.join("; ")}`) ?? what}`;
}

/** What there is to say of the whole site. */
function notesOn(
  conversions: Conversion[],
  { hasHidden, shadowed, home }: { hasHidden: boolean; shadowed: number; home: string | undefined },
): string[] {
  const loadings = conversions.map(({ loading }) => loading);
  const branches = loadings.filter(({ touched }) => touched.includes("MODULEPATH")).length;
  const hierarchy = [
    ...branches ? [`modules that change MODULEPATH: ${branches}`] : [],
    ...shadowed ? [`modulefiles that an earlier directory of MODULEPATH hides: ${shadowed}`] : [],
  ];
  const shared = new Set(loadings.flatMap(({ shared = [] }) => shared).sort());
  const ownFiles = [`${home}/.modulerc`, `${home}/.modulerc.lua`]
    .filter((path) => tryStat(path));
  return [
    ...ownFiles.map((path) => `the defaults in your own ${path} are imported for everyone`),
    ...hasHidden
      ? []
      : ["this module command cannot list hidden modules, so they are not imported"],
    ...hierarchy.length ? [`a hierarchy is not imported (${hierarchy.join("; ")})`] : [],
    ...Array.from(shared, (name) => `values that come from ${name} are taken as they stand`),
  ];
}

function directoryFor({ env }: Site, path: string): string {
  if (!path) throw inputError("the directory to import into is an empty word");
  const directory = trimSlashes(absolutePath(env, path));
  checkFitsPath(directory);
  return directory;
}

/**
 * Turns the modulefiles of the process's Environment Modules or Lmod into lockers in `path`, and
 * checks each against `module load`. It runs every one of them several times.
 */
export async function importModules(
  site: Site,
  path: string,
  options: ImportOptions = {},
): Promise<ImportResult[]> {
  const directory = directoryFor(site, path);
  const modules = await Modules.open(site.config.timeout);
  const { modulefiles, aliases, ...listing } = await modules.available();
  prepareDirectory(directory);
  const { names = [] } = options;
  const isWanted = (module: string): boolean =>
    !names.length || names.some((name) => isAtOrBelow(module, name));

  const work = new Import(modules, modulefiles, options);
  for (const name of names) {
    const isKnown = [...modulefiles, ...aliases].some((module) => isAtOrBelow(module, name));
    if (!isKnown) work.setResult(name, "does not load", "module avail does not show it");
  }
  const loadable = await work.loadable(modulefiles.filter(isWanted));
  const conversions = await work.convert(loadable);
  const links = (await work.links(directory, loadable, aliases))
    .filter(({ module }) => isWanted(module) || isDirectorySync(`${directory}/${module}`));
  const linked = new Set(links.map(({ path }) => path));
  for (const alias of aliases.filter((alias) => isWanted(alias) && !linked.has(alias))) {
    work.setResult(alias, "differs", "it is an alias");
  }
  const confs = conversions.map(({ name, usual, loading }) =>
    confFile(name, usual.lines, loading.file)
  );
  await withSandbox(site, { modules, directory }, (bench) =>
    withDirectoryLock(directory, () => {
      const unwritten = work.store(directory, [...confs, ...links]);
      return work.check(directory, conversions.filter(({ name }) => !unwritten.has(name)), bench);
    }));
  for (
    const setResult of notesOn(conversions, { ...listing, home: modules.options.environment.HOME })
  ) {
    options.onNote?.(setResult);
  }
  return [...work.results.values()].sort((a, b) => a.name < b.name ? -1 : 1);
}

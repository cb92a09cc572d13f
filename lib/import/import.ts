import { parentNames } from "../environment/label.ts";
import { checkFitsPath } from "../locker/read.ts";
import { indexBy, unique } from "../os/collections.ts";
import { absolutePath } from "../os/environment.ts";
import { inputError, LockerError, settle } from "../os/error.ts";
import { isDirectorySync, isWithin, trimSlashes } from "../os/files.ts";
import { createLimiter } from "../os/waiting.ts";
import type { Site } from "../site.ts";
import { checkAll } from "./check.ts";
import { type Sandbox, withSandbox } from "./compare.ts";
import { type Conversion, convert, type Form, lockerNameOf, suitsLocker } from "./convert.ts";
import { quoteForConf } from "./edits.ts";
import { familyMembers, membershipOf } from "./families.ts";
import { ModuleInspector } from "./inspector.ts";
import { Modules } from "./modules.ts";
import { sideBySideProblem } from "./neighbours.ts";
import { generalMessages } from "./notes.ts";
import { beginsVersion, type OtherName, otherNamesOf } from "./other_names.ts";
import type { ModuleInfo } from "./shown.ts";
import {
  confFile,
  isOurLink,
  type OutputFile,
  prepareDirectory,
  storeLocker,
  symlinkFile,
  withDirectoryLock,
} from "./store.ts";

// `add --import`: loads each modulefile, converts it to a locker.conf, writes the lockers and their
// symlinks, and checks each locker against its module. Start at importModules, at the end.

const MAX_AT_ONCE = 16;

/** The result of importing one modulefile. */
export interface ImportResult {
  name: string;
  result: "same" | "reordered" | "differs" | "does not load";
  /** For "reordered", the names of the variables. Otherwise, what differs or went wrong. */
  details: string[];
  /** The locker has no needs, and instead contains the edits of every module that was loaded. */
  isFlat?: true;
  /** The other modules whose edits a flat locker has. */
  holds?: string[];
}

/** What to import, and callbacks that report on the work. */
export interface ImportOptions {
  /** Modules, or directories of modules. The default is everything that `module avail` shows. */
  names?: readonly string[] | undefined;
  onProgress?: ((step: string, done: number, total: number) => void) | undefined;
  /** Receives the messages that are about the whole import and not about a single module. */
  onNote?: ((text: string) => void) | undefined;
}

function isAtOrBelow(module: string, name: string): boolean {
  return isWithin(module, trimSlashes(name));
}

/** One run of `add --import`. */
class Importer {
  readonly results = new Map<string, ImportResult>();
  readonly #inspector: ModuleInspector;
  /** Maps each directory, such as `gcc`, to the modulefiles below it, at any depth. */
  readonly #modulesBelow: Map<string, string[]>;
  readonly #limit = createLimiter(Math.min(navigator.hardwareConcurrency, MAX_AT_ONCE));

  /** @param all Every modulefile, whether it is to be imported or not. */
  constructor(readonly modules: Modules, readonly all: string[], readonly options: ImportOptions) {
    this.#inspector = new ModuleInspector(modules);
    this.#modulesBelow = indexBy(all, parentNames);
  }

  /** Runs `work` on several `items` concurrently, reports progress, and joins the results. */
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

  /** Sets the result for `name`. The `details` are added to those of earlier calls. */
  setResult(name: string, result: ImportResult["result"], ...details: string[]): void {
    const earlier = this.results.get(name)?.details ?? [];
    this.results.set(name, { name, result, details: unique([...earlier, ...details]) });
  }

  /** Returns the `names` that load and can be lockers, and sets a result for each of the others. */
  loadable(names: string[]): Promise<string[]> {
    return this.#each("loaded", names, async (name) => {
      // A module "gcc" beside "gcc/12" would get the top locker.conf, which applies to gcc/12 too.
      const isTopOfOthers = !name.includes("/") && this.#modulesBelow.has(name);
      if (!suitsLocker(name) || isTopOfOthers) {
        const why = isTopOfOthers
          ? "other modules lie below its name"
          : "no locker can have that name";
        this.setResult(name, "differs", why);
        return [];
      }
      const shown = await settle(this.#inspector.shown(name));
      const loading = shown instanceof LockerError ? shown : await this.#inspector.loading(name);
      if (!(loading instanceof LockerError)) return [name];
      this.setResult(name, "does not load", loading.message);
      return [];
    });
  }

  /** Converts each of `names`, which must be loadable, to a locker.conf. */
  async convert(names: string[]): Promise<Conversion[]> {
    const inspector = this.#inspector;
    const allShown = (await Promise.all(names.map(inspector.loading)))
      .flatMap((loading) => loading instanceof LockerError ? [] : [...loading.shown.values()]);
    const hasFamily = allShown.some(({ families }) => families.length);
    const memberships = hasFamily
      ? await this.#each("looked at", this.all, (module) => membershipOf(inspector, module))
      : [];
    const families = familyMembers(new Map(memberships), this.#modulesBelow);
    const relativesOf = (shown: ModuleInfo): string[] =>
      shown.families.flatMap((family) => families.get(family) ?? []);
    return await this.#each("converted", names, async (name) => {
      const loading = await inspector.loading(name);
      if (loading instanceof LockerError) return [];
      return [await convert(inspector, name, { loading, relativesOf })];
    });
  }

  /** Returns the module that `module load` chooses for a name that is no modulefile, if any. */
  async #resolveName({ name, path, candidates }: OtherName): Promise<string | undefined> {
    const [only = "", ...more] = candidates;
    // `name` differs from `path` only for a directory. There is no need to ask `module` about one
    // that has a single module, unless that is hidden ("/.") or a modulefile is also called `name`.
    const isOnlyChoice = name !== path && !more.length && !only.includes("/.") &&
      !this.all.includes(name);
    return isOnlyChoice
      ? only
      : await this.modules.resolveName(name, candidates).catch(() => undefined);
  }

  /** Returns the symlinks that make `add` resolve each {@link OtherName} as `module load` does. */
  async links(directory: string, names: string[], aliases: string[]): Promise<OutputFile[]> {
    const others = otherNamesOf(names, aliases, this.#modulesBelow);
    const links = await this.#each("found the meaning of", others, async (other) => {
      const module = await this.#resolveName(other);
      // A real module, such as one called gcc/default, may occupy the place of the symlink.
      if (module !== undefined && names.includes(other.path)) {
        const what = `module load ${other.name} takes it, but add takes ${other.path}`;
        if (module !== other.path) this.setResult(module, "differs", what);
        return [];
      }
      // No symlink is needed if add chooses that module anyway, unless an old one must be replaced.
      const isNeedless = module === other.unlinked && !isOurLink(`${directory}/${other.path}`);
      return module === undefined || isNeedless ? [] : [symlinkFile(module, other.path)];
    });
    // If gcc/12 does not load, add would take gcc/12.1 for it. A dangling symlink makes add fail.
    const failed = [...this.results.keys()].filter((name) =>
      this.all.includes(name) && names.some((module) => beginsVersion(name, module)) &&
      !isDirectorySync(`${directory}/${name}`)
    );
    return [...links, ...failed.map((name) => symlinkFile(name, name))];
  }

  /** Writes `files`, and returns the modules whose locker.conf could not be written. */
  store(directory: string, files: OutputFile[]): Set<string> {
    const unwritten = new Set<string>();
    for (const [name, own] of Map.groupBy(files, ({ path }) => path.replace(/\/.*/s, ""))) {
      for (const [{ module, content }, problem] of storeLocker(directory, name, own)) {
        this.setResult(module, this.results.get(module)?.result ?? "differs", problem);
        if ("lines" in content) unwritten.add(module);
      }
    }
    return unwritten;
  }

  /** Compares each locker with its modulefile, and adds a `warn` line to each one that differs. */
  async check(directory: string, conversions: Conversion[], sandbox: Sandbox): Promise<void> {
    const write = ({ name, loading }: Conversion, { lines }: Pick<Form, "lines">): unknown =>
      this.store(directory, [confFile(name, lines, loading.file)]);
    const results = await checkAll(conversions, {
      sandbox,
      write,
      each: (items, work) => this.#each("checked", items, work),
    });
    await this.#each("finished", results, async ({ conversion, form, differences, reordered }) => {
      const { name, flat, loading } = conversion;
      // The module has a result already only if an earlier step found a problem.
      if (differences.length || this.results.has(name)) {
        this.setResult(name, "differs", ...differences);
        write(conversion, { lines: [warnLine(this.results.get(name)), ...form.lines] });
      }
      const relatives = this.#modulesBelow.get(lockerNameOf(name)) ?? [];
      const neighbour = await sideBySideProblem(conversion, relatives, this.#inspector);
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

function warnLine(result: ImportResult | undefined): string {
  const what = "it differs from its modulefile";
  return `warn ${quoteForConf(`${what}: ${result?.details.join("; ")}`) ?? what}`;
}

function directoryFor({ env }: Site, path: string): string {
  if (!path) throw inputError("the directory to import into is an empty word");
  const directory = trimSlashes(absolutePath(env, path));
  checkFitsPath(directory);
  return directory;
}

/**
 * Turns the modulefiles of the process's Environment Modules or Lmod into lockers in `path`, and
 * checks each against `module load`. Every modulefile is run several times.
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

  const importer = new Importer(modules, modulefiles, options);
  for (const name of names) {
    const isKnown = [...modulefiles, ...aliases].some((module) => isAtOrBelow(module, name));
    if (!isKnown) importer.setResult(name, "does not load", "module avail does not show it");
  }
  const loadable = await importer.loadable(modulefiles.filter(isWanted));
  const conversions = await importer.convert(loadable);
  // Keep a symlink only if its module is part of this import, or has a directory from another.
  const links = (await importer.links(directory, loadable, aliases))
    .filter(({ module }) => isWanted(module) || isDirectorySync(`${directory}/${module}`));
  const linked = new Set(links.map(({ path }) => path));
  for (const alias of aliases.filter((alias) => isWanted(alias) && !linked.has(alias))) {
    importer.setResult(alias, "differs", "it is an alias");
  }
  const confs = conversions.map(({ name, withNeeds, loading }) =>
    confFile(name, withNeeds.lines, loading.file)
  );
  await withSandbox(site, { modules, directory }, (sandbox) =>
    withDirectoryLock(directory, () => {
      const unwritten = importer.store(directory, [...confs, ...links]);
      return importer.check(
        directory,
        conversions.filter(({ name }) => !unwritten.has(name)),
        sandbox,
      );
    }));
  const context = { ...listing, home: modules.options.environment.HOME };
  for (const message of generalMessages(conversions, context)) options.onNote?.(message);
  return [...importer.results.values()].sort((a, b) => a.name < b.name ? -1 : 1);
}

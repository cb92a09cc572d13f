import { detectPlatform } from "../arch/platform.ts";
import { groupsOf } from "../environment/label.ts";
import { checkFitsPath } from "../locker/read.ts";
import { absolutePath } from "../os/environment.ts";
import { ExitCode, LockerError, settle } from "../os/error.ts";
import { ifPossible, isWithin, leadsToDirectory } from "../os/files.ts";
import { createLimiter } from "../os/waiting.ts";
import { openSite, type Site } from "../site.ts";
import { type Bench, compare } from "./compare.ts";
import { type Conversion, convert, lockerNameOf, suitsLocker } from "./convert.ts";
import { Modules } from "./modules.ts";
import { Observer } from "./observer.ts";
import { beginsVersion, type OtherName, otherNamesOf } from "./other_names.ts";
import {
  confPiece,
  isOurLink,
  linkPiece,
  type Piece,
  prepareDirectory,
  storeLocker,
} from "./store.ts";

const MAX_AT_ONCE = 16;

/** What has become of one modulefile. */
export interface Verdict {
  name: string;
  result: "same" | "reordered" | "differs" | "does not load";
  /** The variables that are in another order, or else what differs or went wrong. */
  details: string[];
}

/** What to import, and who follows the work. */
export interface ImportOptions {
  /** Modules, or directories of them. Without any, all that `module avail` shows. */
  names?: readonly string[] | undefined;
  onProgress?: ((step: string, done: number, total: number) => void) | undefined;
}

function isAtOrBelow(module: string, name: string): boolean {
  return isWithin(module, name.replace(/\/+$/, ""));
}

function indexBy(modules: string[], keysOf: (module: string) => string[]): Map<string, string[]> {
  const pairs = modules.flatMap((module) => keysOf(module).map((key) => ({ key, module })));
  const groups = Map.groupBy(pairs, ({ key }) => key);
  return new Map(Array.from(groups, ([key, own]) => [key, own.map(({ module }) => module)]));
}

/** One run of `add --import`. */
class Import {
  readonly verdicts = new Map<string, Verdict>();
  readonly #observer: Observer;
  readonly #below: Map<string, string[]>;
  readonly #limit = createLimiter(Math.min(navigator.hardwareConcurrency, MAX_AT_ONCE));

  /** @param all Every modulefile, whether it is to be imported or not. */
  constructor(readonly modules: Modules, readonly all: string[], readonly options: ImportOptions) {
    this.#observer = new Observer(modules);
    this.#below = indexBy(all, groupsOf);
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
  note(name: string, result: Verdict["result"], ...details: string[]): void {
    const earlier = this.verdicts.get(name)?.details ?? [];
    this.verdicts.set(name, { name, result, details: [...earlier, ...details] });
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
        this.note(name, "differs", why);
        return [];
      }
      const shown = await settle(this.#observer.shown(name));
      const loading = shown instanceof LockerError ? shown : await this.#observer.loading(name);
      if (!(loading instanceof LockerError)) return [name];
      this.note(name, "does not load", loading.message);
      return [];
    });
  }

  /** The lockers of each family, by their names if all their versions belong to it. */
  async #families(): Promise<Map<string, string[]>> {
    const pairs = await this.#each("looked at", this.all, async (module) => {
      const shown = await settle(this.#observer.shown(module));
      return shown instanceof LockerError ? [] : [[module, shown.families] as const];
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
    const allShown = await Promise.all(names.map(observer.shown));
    const hasFamily = allShown.some(({ families }) => families.length);
    const families = hasFamily ? await this.#families() : undefined;
    return await this.#each("converted", names, async (name) => {
      const [shown, loading] = [await observer.shown(name), await observer.loading(name)];
      if (loading instanceof LockerError) return [];
      const relatives = shown.families.flatMap((family) => families?.get(family) ?? []);
      return [await convert(observer, name, { loading, shown, relatives })];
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
  async links(directory: string, names: string[], aliases: string[]): Promise<Piece[]> {
    const others = otherNamesOf(names, aliases, this.#below);
    const links = await this.#each("found the meaning of", others, async (other) => {
      const module = await this.#meaningOf(other);
      const isNeedless = module === other.unlinked && !isOurLink(`${directory}/${other.path}`);
      return module === undefined || isNeedless ? [] : [linkPiece(module, other.path)];
    });
    // gcc/12.1 must not pass for a gcc/12 that does not load.
    const failed = [...this.verdicts.keys()].filter((name) =>
      this.all.includes(name) && names.some((module) => beginsVersion(name, module)) &&
      !leadsToDirectory(`${directory}/${name}`)
    );
    return [...links, ...failed.map((name) => linkPiece(name, name))];
  }

  /** Writes `pieces`, and gives the modules whose locker.conf could not be. */
  store(directory: string, pieces: Piece[]): Set<string> {
    const unwritten = new Set<string>();
    for (const [name, own] of Map.groupBy(pieces, ({ path }) => path.replace(/\/.*/s, ""))) {
      for (const [{ module, content }, problem] of storeLocker(directory, name, own)) {
        this.note(module, this.verdicts.get(module)?.result ?? "differs", problem);
        if ("lines" in content) unwritten.add(module);
      }
    }
    return unwritten;
  }

  /** Compares each locker with its modulefile. */
  async check(conversions: Conversion[], bench: Bench): Promise<void> {
    await this.#each("checked", conversions, async (conversion) => {
      const { name } = conversion;
      const { differences, reordered } = await compare(conversion, bench);
      if (differences.length || this.verdicts.has(name)) this.note(name, "differs", ...differences);
      else this.note(name, reordered.length ? "reordered" : "same", ...reordered);
      return [];
    });
  }
}

function directoryFor({ env }: Site, path: string): string {
  if (!path) throw new LockerError(ExitCode.usage, "the directory to import into is an empty word");
  const directory = absolutePath(env, path).replace(/\/+$/, "");
  checkFitsPath(directory);
  return directory;
}

/** Runs `work` on a site whose search path begins with `directory`, for a user with another home. */
async function onBench(
  { env }: Site,
  { modules, directory }: { modules: Modules; directory: string },
  work: (bench: Bench) => Promise<void>,
): Promise<void> {
  const home = Deno.makeTempDirSync({ prefix: "lockers-home" });
  try {
    const path = [directory, env.LOCKER_PATH].join(":");
    // A need that is missing is not to be asked of Hesiod.
    const offline = { HESIOD_CONFIG: `${home}/none`, HES_DOMAIN: undefined };
    const site = openSite({ env: { ...env, ...offline, HOME: home, LOCKER_PATH: path } });
    await work({ modules, site, platform: detectPlatform(env) });
  } finally {
    ifPossible(() => Deno.removeSync(home, { recursive: true }));
  }
}

/**
 * Turns the modulefiles of the process's Environment Modules or Lmod into lockers in `path`, and
 * checks each against `module load`. It runs every one of them several times.
 */
export async function importModules(
  site: Site,
  path: string,
  options: ImportOptions = {},
): Promise<Verdict[]> {
  const directory = directoryFor(site, path);
  const modules = await Modules.open(site.config.timeout);
  const { modulefiles, aliases } = await modules.available();
  prepareDirectory(directory);
  const { names = [] } = options;
  const isWanted = (module: string): boolean =>
    !names.length || names.some((name) => isAtOrBelow(module, name));

  const work = new Import(modules, modulefiles, options);
  for (const name of names) {
    const isKnown = [...modulefiles, ...aliases].some((module) => isAtOrBelow(module, name));
    if (!isKnown) work.note(name, "does not load", "module avail does not show it");
  }
  const loadable = await work.loadable(modulefiles.filter(isWanted));
  const conversions = await work.convert(loadable);
  const links = (await work.links(directory, loadable, aliases))
    .filter(({ module }) => isWanted(module) || leadsToDirectory(`${directory}/${module}`));
  const linked = new Set(links.map(({ path }) => path));
  for (const alias of aliases.filter((alias) => isWanted(alias) && !linked.has(alias))) {
    work.note(alias, "differs", "it is an alias");
  }
  const confs = conversions.map(({ name, lines }) => confPiece(name, lines));
  const unwritten = work.store(directory, [...confs, ...links]);
  const written = conversions.filter(({ name }) => !unwritten.has(name));
  await onBench(site, { modules, directory }, (bench) => work.check(written, bench));
  return [...work.verdicts.values()].sort((a, b) => a.name < b.name ? -1 : 1);
}

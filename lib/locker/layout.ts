import { dirname } from "@std/path";
import { candidatesFor, isSysname, MACHTYPES } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { namesOfType } from "../environment/locker_roots.ts";
import { getOrCreate } from "../os/collections.ts";
import { ExitCode, LockerError, noSourceError } from "../os/error.ts";
import type { Tree } from "./tree.ts";

// Finds a locker's bin, lib, man and other directories. A locker is either a prefix, with a plain
// bin/, or has a directory for each platform, such as arch/SYSNAME/bin or sun4bin.

/** The file in which a locker says what it does to the environment. */
export const LOCKER_CONF = "locker.conf";

const PREFIX_NAMES = ["bin", "lib", "lib64", "include", LOCKER_CONF];

const MACHTYPE_DIRECTORY = new RegExp(`^(?:${MACHTYPES.join("|")})(?:bin|lib|etc)$`);

/**
 * Whether `name` is an old-style platform directory, outside `arch/`: `sun4bin`, `amd64_deb120`.
 */
export function isOldPlatform(name: string, platform?: Platform): boolean {
  return MACHTYPE_DIRECTORY.test(name) || isSysname(name, platform);
}

/** What `add --libraries` prepends to each variable, in order. `.` is the parent of `lib`. */
const LIBRARY_PATHS = {
  CPATH: ["include"],
  LIBRARY_PATH: ["lib", "lib64"],
  [Deno.build.os === "darwin" ? "DYLD_FALLBACK_LIBRARY_PATH" : "LD_LIBRARY_PATH"]: ["lib", "lib64"],
  PKG_CONFIG_PATH: ["lib/pkgconfig", "lib64/pkgconfig", "share/pkgconfig"],
  CMAKE_PREFIX_PATH: ["."],
};

/**
 * Where a directory is, which decides how strict {@link isPrefix} is. `top` is a locker's root.
 * `inner` is a directory below the root, or one that a `prefix` line of locker.conf names.
 */
export type Level = "top" | "inner";

/**
 * Whether a directory that contains `names` is laid out as `./configure --prefix` leaves it. A
 * platform directory rules that out, except that an `inner` directory with a `bin` ignores the
 * old-style directories of other platforms. So on Linux, a directory with `bin` and `sun4bin` is a
 * prefix if it is `inner`, but not if it is `top`.
 */
export function isPrefix(platform: Platform, names: readonly string[], level: Level): boolean {
  const { sysname, compatible, machtype } = platform;
  const thisPlatformNames = [
    "arch",
    sysname,
    ...compatible,
    `${machtype}bin`,
    `${machtype}lib`,
    `${machtype}etc`,
  ];
  const counted = level === "inner" && names.includes("bin")
    ? names.filter((name) => thisPlatformNames.includes(name))
    : names;
  return PREFIX_NAMES.some((name) => names.includes(name)) && !hasPlatforms(platform, counted);
}

/** Whether `names` includes `arch` or an old-style platform directory. */
export function hasPlatforms(platform: Platform, names: readonly string[]): boolean {
  return names.some((name) => name === "arch" || isOldPlatform(name, platform));
}

/** Whether `tree` has programs or libraries of its own. A locker.conf does not count. */
export function holdsSoftware(tree: Tree): boolean {
  return ["arch", ...PREFIX_NAMES].some((name) => name !== LOCKER_CONF && tree.mayHold(name));
}

/**
 * Returns the names in `tree`. If it cannot be listed, probes for the names that decide a layout.
 */
export async function layoutNames(tree: Tree): Promise<string[]> {
  if (tree.names) return tree.names;
  const names = ["arch", ...PREFIX_NAMES];
  const found = await Promise.all(names.map((name) => tree.has(name)));
  return names.filter((_, index) => found[index]);
}

/** The error for a version whose `arch/` has no directory that suits this machine. */
export class ForOtherPlatforms extends LockerError {}

/** Returns the error for a directory that the caller may not enter. */
export function permissionDenied(path: string): LockerError {
  return noSourceError(`you may not enter ${path}`);
}

/** A directory of a locker. `path` is relative to the root of the locker or version. */
export interface LayoutDirectory {
  path: string;
  /** The sysname in the path, if it has one. */
  sysname?: string | undefined;
}

// Most lockers have the same platforms, and so the same candidate directories.
const candidateCache = new Map<string, LayoutDirectory[]>();

/** Finds the directories of one locker or version that suit a platform. */
export class Layout {
  readonly #found = new Map<string, Promise<LayoutDirectory | undefined>>();

  private constructor(
    readonly tree: Tree,
    readonly isPrefix: boolean,
    readonly platform: Platform,
  ) {}

  /** Returns a layout that ignores a plain `bin` or `lib`, as for a locker that is not accepted. */
  static async byPlatform(tree: Tree, platform: Platform): Promise<Layout> {
    const arch = await tree.child("arch");
    // Filtering the sysnames by two directory listings avoids probing some eighty paths. The best
    // one that remains becomes the layout's `sysname`, which is "" if none remains.
    const [sysname = "", ...compatible] = [platform.sysname, ...platform.compatible]
      .filter((name) => arch?.mayHold(name) || tree.mayHold(name));
    return new Layout(tree, false, { ...platform, sysname, compatible });
  }

  /** Returns the layout of a version or of an accepted locker, which may be a prefix. */
  static async of(tree: Tree, platform: Platform, level: Level): Promise<Layout> {
    if (!isPrefix(platform, await layoutNames(tree), level)) {
      return Layout.byPlatform(tree, platform);
    }
    return new Layout(tree, true, { ...platform, sysname: "", compatible: [] });
  }

  #candidates(type: string): LayoutDirectory[] {
    if (this.isPrefix) return [{ path: type }];
    // An empty locker path gives `/arch/SYSNAME/bin`, which is relative once the slash is cut off.
    const create = (): LayoutDirectory[] =>
      candidatesFor(this.platform, { path: "", type }).filter(({ sysname }) => sysname !== "")
        .map(({ path, sysname }) => ({ path: path.slice(1), sysname }));
    return getOrCreate(candidateCache, type + JSON.stringify(this.platform), create);
  }

  /** Finds the directory of `type` as `athdir` does, with `share/` as a fallback for manuals. */
  find(type: string): Promise<LayoutDirectory | undefined> {
    return getOrCreate(this.#found, type, () => this.#search(type));
  }

  async #search(type: string): Promise<LayoutDirectory | undefined> {
    for (const candidate of namesOfType(type).flatMap((name) => this.#candidates(name))) {
      if (await this.tree.has(candidate.path)) return candidate;
    }
  }

  /** Whether `arch/` is absent, or has a directory for this platform or a compatible one. */
  async #isSupported(): Promise<boolean> {
    const { sysname, compatible } = this.platform;
    for (const name of sysname ? [sysname, ...compatible] : []) {
      if (await this.tree.has(`arch/${name}`)) return true;
    }
    return !this.tree.mayHold("arch");
  }

  /** Returns an error if the programs are inaccessible, or if there are none for `sysname`. */
  async whyUnusable(sysname: string): Promise<LockerError | undefined> {
    const { tree } = this;
    const { path } = await this.find("bin") ?? {};
    if (!await tree.mayEnter(path)) {
      return permissionDenied(path ? `${tree.path}/${path}` : tree.path);
    }
    // The symlink is either dangling, or passes through a directory that the caller may not enter.
    if (this.isPrefix && !path && tree.symlinkAt("bin") !== undefined) {
      const message = `${tree.path}/bin leads to no directory that you may enter`;
      return noSourceError(message);
    }
    if (await this.#isSupported()) return undefined;
    return new ForOtherPlatforms(ExitCode.noSource, `${tree.path} has nothing for ${sysname}`);
  }

  /** Finds the directory for one of the paths in {@link LIBRARY_PATHS}. */
  async #findLibraryDirectory(path: string): Promise<LayoutDirectory | undefined> {
    if (path === ".") {
      const inner = await this.find("lib") ?? await this.find("bin") ?? await this.find("lib64") ??
        await this.find("include");
      return inner && { ...inner, path: dirname(inner.path) };
    }
    const [type = "", below] = path.split("/");
    if (!below || type === "share") return await this.find(path);
    // Look for pkgconfig inside the chosen lib directory, so that it cannot be another platform's.
    const parent = await this.find(type);
    const inside = parent && { ...parent, path: `${parent.path}/${below}` };
    return inside && await this.tree.has(inside.path) ? inside : undefined;
  }

  /** Returns the directories that `add --libraries` adds, each with its variable. */
  async libraries(): Promise<[variable: string, directory: LayoutDirectory][]> {
    const found: [string, LayoutDirectory][] = [];
    for (const [variable, paths] of Object.entries(LIBRARY_PATHS)) {
      for (const path of paths) {
        const directory = await this.#findLibraryDirectory(path);
        if (directory) found.push([variable, directory]);
      }
    }
    return found;
  }
}

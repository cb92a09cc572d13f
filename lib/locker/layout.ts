import { dirname } from "@std/path";
import { candidatesFor, isSysname, MACHTYPES } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { namesOfType } from "../environment/locker_roots.ts";
import { getOrCreate } from "../os/collections.ts";
import { ExitCode, LockerError, noSourceError } from "../os/error.ts";
import type { Tree } from "./tree.ts";

/** The file in which a locker says what it does to the environment. */
export const LOCKER_CONF = "locker.conf";

const PREFIX_NAMES = ["bin", "lib", "lib64", "include", LOCKER_CONF];

const MACHTYPE_DIRECTORY = new RegExp(`^(?:${MACHTYPES.join("|")})(?:bin|lib|etc)$`);

/** Whether `name` is that of a platform's directory outside `arch/`: `sun4bin` or `amd64_deb120`. */
export function isOldPlatform(name: string, platform?: Platform): boolean {
  return MACHTYPE_DIRECTORY.test(name) || isSysname(name, platform);
}

/** What goes on which variable under `-l`, first in front. `.` is the directory above `lib`. */
const LIBRARY_PATHS = {
  CPATH: ["include"],
  LIBRARY_PATH: ["lib", "lib64"],
  [Deno.build.os === "darwin" ? "DYLD_FALLBACK_LIBRARY_PATH" : "LD_LIBRARY_PATH"]: ["lib", "lib64"],
  PKG_CONFIG_PATH: ["lib/pkgconfig", "lib64/pkgconfig", "share/pkgconfig"],
  CMAKE_PREFIX_PATH: ["."],
};

/** Where a directory lies: at the top of a locker, or else below that or at a `prefix` line. */
export type Level = "top" | "inner";

/**
 * Whether a directory that holds `names` is laid out as `./configure --prefix` leaves it. Only at a
 * locker's top does the directory of another platform rule that out beside a `bin`.
 */
export function isPrefix(platform: Platform, names: readonly string[], level: Level): boolean {
  const { sysname, compatible, machtype } = platform;
  const own = [
    "arch",
    sysname,
    ...compatible,
    `${machtype}bin`,
    `${machtype}lib`,
    `${machtype}etc`,
  ];
  const counted = level === "inner" && names.includes("bin")
    ? names.filter((name) => own.includes(name))
    : names;
  return PREFIX_NAMES.some((name) => names.includes(name)) && !hasPlatforms(platform, counted);
}

/** Whether a directory that holds `names` has a place for each platform. */
export function hasPlatforms(platform: Platform, names: readonly string[]): boolean {
  return names.some((name) => name === "arch" || isOldPlatform(name, platform));
}

/** Whether `tree` has programs or libraries of its own. A locker.conf does not count. */
export function holdsSoftware(tree: Tree): boolean {
  return ["arch", ...PREFIX_NAMES].some((name) => name !== LOCKER_CONF && tree.mayHold(name));
}

/** The names in `tree`. Where it cannot be read, the telling ones are tried. */
export async function layoutNames(tree: Tree): Promise<string[]> {
  if (tree.names) return tree.names;
  const names = ["arch", ...PREFIX_NAMES];
  const found = await Promise.all(names.map((name) => tree.has(name)));
  return names.filter((_, index) => found[index]);
}

/** A version has builds, but none for this machine. */
export class ForOtherPlatforms extends LockerError {}

/** That the caller may not enter `path`. */
export function permissionDenied(path: string): LockerError {
  return noSourceError(`you may not enter ${path}`);
}

/** A directory of a locker, by its path from the top. */
export interface LayoutDirectory {
  path: string;
  /** The sysname in the path, if it has one. */
  sysname?: string | undefined;
}

/** Finds the directories of one locker or version that suit a platform. */
export class Layout {
  readonly #found = new Map<string, Promise<LayoutDirectory | undefined>>();

  private constructor(
    readonly tree: Tree,
    readonly isPrefix: boolean,
    readonly platform: Platform,
  ) {}

  /** The layout of a stranger's locker, in which a plain `bin` or `lib` does not count. */
  static async byPlatform(tree: Tree, platform: Platform): Promise<Layout> {
    const arch = await tree.child("arch");
    // Reading two directories spares trying eighty paths.
    const [sysname = "", ...compatible] = [platform.sysname, ...platform.compatible]
      .filter((name) => arch?.mayHold(name) || tree.mayHold(name));
    return new Layout(tree, false, { ...platform, sysname, compatible });
  }

  /** The layout of a version or of an accepted locker, which may be a prefix. */
  static async of(tree: Tree, platform: Platform, level: Level): Promise<Layout> {
    if (!isPrefix(platform, await layoutNames(tree), level)) {
      return Layout.byPlatform(tree, platform);
    }
    return new Layout(tree, true, { ...platform, sysname: "", compatible: [] });
  }

  #candidates(type: string): LayoutDirectory[] {
    if (this.isPrefix) return [{ path: type }];
    return candidatesFor(this.platform, { path: "", type }).filter(({ sysname }) => sysname !== "")
      .map(({ path, sysname }) => ({ path: path.slice(1), sysname }));
  }

  /** The directory of `type`, as `athdir` finds it, under each of its names in turn. */
  find(type: string): Promise<LayoutDirectory | undefined> {
    return getOrCreate(this.#found, type, () => this.#search(type));
  }

  async #search(type: string): Promise<LayoutDirectory | undefined> {
    for (const candidate of namesOfType(type).flatMap((name) => this.#candidates(name))) {
      if (await this.tree.has(candidate.path)) return candidate;
    }
  }

  /** Whether it is a prefix, or has a directory for the platform. */
  async #isSupported(): Promise<boolean> {
    const { sysname, compatible } = this.platform;
    for (const name of sysname ? [sysname, ...compatible] : []) {
      if (await this.tree.has(`arch/${name}`)) return true;
    }
    return !this.tree.mayHold("arch");
  }

  /** Why the caller cannot have its programs on a machine of `sysname`, if that is so. */
  async whyUnusable(sysname: string): Promise<LockerError | undefined> {
    const { tree } = this;
    const { path } = await this.find("bin") ?? {};
    if (!await tree.mayEnter(path)) {
      return permissionDenied(path ? `${tree.path}/${path}` : tree.path);
    }
    // Such a link may also lead through a directory that is closed.
    if (this.isPrefix && !path && tree.linkAt("bin") !== undefined) {
      const message = `${tree.path}/bin leads to no directory that you may enter`;
      return noSourceError(message);
    }
    if (await this.#isSupported()) return undefined;
    return new ForOtherPlatforms(ExitCode.noSource, `${tree.path} has nothing for ${sysname}`);
  }

  /** The directory of one of {@link LIBRARY_PATHS}. */
  async #library(path: string): Promise<LayoutDirectory | undefined> {
    if (path === ".") {
      const inner = await this.find("lib") ?? await this.find("bin") ?? await this.find("lib64") ??
        await this.find("include");
      return inner && { ...inner, path: dirname(inner.path) };
    }
    const [type = "", below] = path.split("/");
    if (!below || type === "share") return await this.find(path);
    // It must be that of the libraries which are used, and not another platform's.
    const parent = await this.find(type);
    const inside = parent && { ...parent, path: `${parent.path}/${below}` };
    return inside && await this.tree.has(inside.path) ? inside : undefined;
  }

  /** The directories of `-l` for each variable. */
  async libraries(): Promise<[variable: string, directory: LayoutDirectory][]> {
    const found: [string, LayoutDirectory][] = [];
    for (const [variable, paths] of Object.entries(LIBRARY_PATHS)) {
      for (const path of paths) {
        const directory = await this.#library(path);
        if (directory) found.push([variable, directory]);
      }
    }
    return found;
  }
}

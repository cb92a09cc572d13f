import type { Platform } from "../arch/platform.ts";
import { isNumbered } from "../environment/label.ts";
import { MAX_DEPTH } from "../environment/locker_roots.ts";
import { whyInvalid } from "../model/request.ts";
import { unique } from "../os/collections.ts";
import { ExitCode, LockerError, settle, SystemFailure } from "../os/error.ts";
import { holdsSoftware, isOldPlatform, isPrefix, layoutNames, LOCKER_CONF } from "./layout.ts";
import type { Tree } from "./tree.ts";
import { bestFirst, lettersOf, lowestFirst } from "./version_order.ts";

// Classifies and lists the directories in a locker. A version can be added. A group contains
// versions or more groups, as 1.14 does in hdf5/1.14/mpich. A member is a version or a group.

/** The name of the symlink or directory that marks the default version. */
export const DEFAULT = "default";

// These standard directories of a locker are never versions, whatever they contain.
const NEVER_VERSIONS =
  /^(?:\.\.?|OldFiles|arch|bin|etc|include|info|lib|lib64|libexec|man|sbin|share)$/;

/** Whether `name` is a standard directory such as `bin`, which cannot be a version. */
export function isReserved(name: string): boolean {
  return NEVER_VERSIONS.test(name);
}

/** Whether a subdirectory called `name` may be a version. */
export function mayBeVersion(name: string): boolean {
  return !isReserved(name) && !isOldPlatform(name) && !whyInvalid(name);
}

/**
 * Whether a subdirectory that holds `names` is a version by its layout alone. `"inner"` selects the
 * looser test for a prefix below the root, where `bin` may be next to another platform's `sun4bin`.
 */
export function hasVersionLayout(platform: Platform, names: string[]): boolean {
  return names.includes("arch") || isPrefix(platform, names, "inner");
}

/**
 * Whether the locker.conf of `tree` has a `needs` line. A bad file counts as having none, because
 * its error is reported when the version is added.
 */
async function hasNeeds(tree: Tree): Promise<boolean> {
  const result = await settle(tree.linesOf(LOCKER_CONF));
  if (!(result instanceof LockerError)) {
    return result?.some((line) => /^\s*needs\s/i.test(line)) ?? false;
  }
  // An I/O error or a timeout does not show that the file is bad, so it is passed on.
  if (result instanceof SystemFailure || result.code !== ExitCode.failure) throw result;
  return false;
}

/** Whether `name` is numbered, or is letters followed by a number, such as `R2024a`. */
export function looksLikeVersion(name: string): boolean {
  return isNumbered(name) || lettersOf(name) !== undefined;
}

/** A locker's root directory, or a directory below it that may be a version or a group. */
export class Folder {
  readonly top: Folder;
  /** The path from the locker's root. It is empty for the root itself. */
  readonly path: string;
  readonly #depth: number;
  #hasSoftwareBelow: Promise<boolean> | undefined;

  constructor(
    readonly tree: Tree,
    readonly platform: Platform,
    readonly parent?: Folder,
    readonly name = "",
  ) {
    this.top = parent?.top ?? this;
    this.path = parent?.path ? `${parent.path}/${name}` : name;
    this.#depth = parent ? parent.#depth + 1 : 0;
  }

  /** Returns the subdirectory `name`, if it exists and could be or contain a version. */
  async child(name: string): Promise<Folder | undefined> {
    if (this.#depth === MAX_DEPTH || whyInvalid(name) || /^(?:\.\.?|arch)$/.test(name)) {
      return undefined;
    }
    const tree = await this.tree.child(name);
    return tree && new Folder(tree, this.platform, this, name);
  }

  /** Like {@link child}, but for a relative `path`. */
  async at(path: string): Promise<Folder | undefined> {
    const [name = "", ...rest] = path.split("/");
    const child = await this.child(name);
    return rest.length ? child?.at(rest.join("/")) : child;
  }

  /**
   * Returns the names of the subdirectories that match the query and could be versions. A `default`
   * symlink is left out, because it only points to a version.
   */
  #candidates({ test = () => true, withHidden }: VersionQuery): string[] {
    return this.tree.directories.filter((name) =>
      (withHidden || name[0] !== ".") && test(name) && mayBeVersion(name) &&
      (name !== DEFAULT || this.tree.symlinkAt(name) === undefined)
    );
  }

  /** Whether a subdirectory has a `needs` line, as a build for one MPI does. */
  async #holdsBuilds(): Promise<boolean> {
    for (const name of this.#candidates({})) {
      const child = await this.child(name);
      if (child && await hasNeeds(child.tree)) return true;
    }
    return false;
  }

  /**
   * Whether this folder is a version. It is if it has a version's layout. If the locker's root has
   * a locker.conf, any numbered folder is a version too, unless it holds builds, or is empty while
   * a sibling has software.
   */
  async isVersion(): Promise<boolean> {
    const { name, top, platform } = this;
    // Directly below the root, `lib` is the locker's own. Deeper down, listings skip such a name,
    // so it gets here only if a user or a symlink spells it out, as in `add apps/tools/lib`.
    if (this.#depth <= 1 && !mayBeVersion(name)) return false;
    if (hasVersionLayout(platform, await layoutNames(this.tree))) return true;
    if (!isNumbered(name) || !top.tree.mayHold(LOCKER_CONF) || await this.#holdsBuilds()) {
      return false;
    }
    // An empty directory is a version if no sibling has software, as when a `prefix` line puts all
    // the software elsewhere. Otherwise it is taken to be a removed or unfinished version.
    return this.tree.names?.length !== 0 || !await this.parent?.hasSoftwareBelow();
  }

  /** Whether a subdirectory has programs or libraries, or has a `default` symlink. */
  hasSoftwareBelow(): Promise<boolean> {
    const scan = async (): Promise<boolean> => {
      for (
        const name of this.tree.directories.filter(mayBeVersion)
      ) {
        const child = await this.child(name);
        if (!child?.tree.names) continue;
        if (holdsSoftware(child.tree) || child.tree.symlinkAt(DEFAULT)) return true;
      }
      return false;
    };
    this.#hasSoftwareBelow ??= scan();
    return this.#hasSoftwareBelow;
  }

  /**
   * Whether this folder is a group. With a `default` symlink, it is one unless it is a prefix.
   * Without, it must hold a version or a group, and not be a version itself.
   */
  async isGroup(): Promise<boolean> {
    if (this.tree.symlinkAt(DEFAULT) !== undefined) {
      return !isPrefix(this.platform, await layoutNames(this.tree), "inner");
    }
    if (await this.isVersion()) return false;
    const isOwnNumbered = isNumbered(this.name);
    // One of the two names must look like a version: `R/4` and `1.14/mpich` pass, `src/tool` fails.
    const test = (name: string): boolean => looksLikeVersion(this.name) || looksLikeVersion(name);
    for (const name of this.#candidates({ test })) {
      const child = await this.child(name);
      if (!child) continue;
      if (await child.isVersion()) return true;
      // A group counts only if exactly one of the two names is numbered, as `hdf5` and `1.14` in
      // hdf5/1.14/mpich. Numbers under numbers, as in 2024/05/17, are probably dates.
      if (isNumbered(child.name) !== isOwnNumbered && await child.isGroup()) return true;
    }
    return false;
  }

  /** Whether this folder is a version or a group, or is inaccessible and named like a version. */
  async isMember(): Promise<boolean> {
    return await this.isVersion() || await this.isGroup() ||
      looksLikeVersion(this.name) && await this.tree.isForbidden();
  }

  /** Lazily yields the members that pass `test` and are not hidden, best first. */
  async *members(test: (name: string) => boolean = () => true): AsyncGenerator<Folder, void> {
    for (const name of this.#candidates({ test }).sort(bestFirst)) {
      const child = await this.child(name);
      if (child && await child.isMember()) yield child;
    }
  }

  /** Returns the paths of the versions below this folder, lowest first. */
  async versions(query: VersionQuery = {}): Promise<string[]> {
    const { most = Infinity, withHidden } = query;
    const names = this.#candidates(query);
    const paths: string[] = [];
    for (const name of most < Infinity ? names.sort(bestFirst) : names) {
      const child = paths.length < most && await this.child(name);
      if (!child) continue;
      if (await child.isGroup()) {
        paths.push(...await child.versions({ most: most - paths.length, withHidden }));
      } else if (await child.isVersion()) {
        paths.push(child.path);
      }
    }
    return paths.sort(lowestFirst);
  }
}

/** Which of a folder's versions are wanted. */
export interface VersionQuery {
  /** Include only the direct subdirectories whose names pass this test. */
  test?: (name: string) => boolean;
  /** Stop after this many of the best versions, without reading the rest of the tree. */
  most?: number;
  /** Include hidden versions, whose names begin with a dot. */
  withHidden?: boolean | undefined;
}

/** Returns the versions in several directories of one locker, lowest first, without duplicates. */
export async function versionsIn(
  folders: readonly Folder[],
  query?: VersionQuery,
): Promise<string[]> {
  const lists = await Promise.all(folders.map((folder) => folder.versions(query)));
  return lists.reduce((all, more) => unique([...all, ...more]).sort(lowestFirst));
}

import type { Platform } from "../arch/platform.ts";
import { isNumbered } from "../environment/label.ts";
import { MAX_DEPTH } from "../environment/locker_roots.ts";
import { whyInvalid } from "../model/request.ts";
import { unique } from "../os/collections.ts";
import { ExitCode, LockerError, settle, SystemFailure } from "../os/error.ts";
import { holdsSoftware, isOldPlatform, isPrefix, layoutNames, LOCKER_CONF } from "./layout.ts";
import type { Tree } from "./tree.ts";
import { bestFirst, lettersOf, lowestFirst } from "./version_order.ts";

/** The link that names the version to take. */
export const DEFAULT = "default";

// What a locker holds for itself is never a version, whatever lies inside it.
const NEVER_VERSIONS =
  /^(?:\.\.?|OldFiles|arch|bin|etc|include|info|lib|lib64|libexec|man|sbin|share)$/;

/** Whether `name` has a meaning of its own in a locker. */
export function isReserved(name: string): boolean {
  return NEVER_VERSIONS.test(name);
}

/** Whether a subdirectory called `name` may be a version. */
export function mayBeVersion(name: string): boolean {
  return !isReserved(name) && !isOldPlatform(name) && !whyInvalid(name);
}

/** Whether a subdirectory that holds `names` is a version by its layout alone. */
export function hasVersionLayout(platform: Platform, names: string[]): boolean {
  return names.includes("arch") || isPrefix(platform, names, "inner");
}

/** Whether the locker.conf of `tree` has a `needs` line. A bad file is reported when it is added. */
async function hasNeeds(tree: Tree): Promise<boolean> {
  const lines = await settle(tree.linesOf(LOCKER_CONF));
  if (!(lines instanceof LockerError)) {
    return lines?.some((line) => /^\s*needs\s/i.test(line)) ?? false;
  }
  if (lines instanceof SystemFailure || lines.code !== ExitCode.failure) throw lines;
  return false;
}

/** Whether `name` is numbered, or may count as such, as `R2024a` does. */
export function hasNumber(name: string): boolean {
  return isNumbered(name) || lettersOf(name) !== undefined;
}

/** The top of a locker, or a directory below it that may be a version or a group of them. */
export class Folder {
  readonly top: Folder;
  /** From the top; empty for that. */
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

  /** The subdirectory `name`, if there is one in which a version may lie. */
  async child(name: string): Promise<Folder | undefined> {
    if (this.#depth === MAX_DEPTH || whyInvalid(name) || /^(?:\.\.?|arch)$/.test(name)) {
      return undefined;
    }
    const tree = await this.tree.child(name);
    return tree && new Folder(tree, this.platform, this, name);
  }

  /** The same for a relative `path`. */
  async at(path: string): Promise<Folder | undefined> {
    const [name = "", ...rest] = path.split("/");
    const child = await this.child(name);
    return rest.length ? child?.at(rest.join("/")) : child;
  }

  /** The names that the query wants, and that may be those of versions. */
  #candidates({ test = () => true, withHidden }: VersionQuery): string[] {
    return this.tree.directories.filter((name) =>
      (withHidden || name[0] !== ".") && test(name) && mayBeVersion(name) &&
      (name !== DEFAULT || this.tree.linkAt(name) === undefined)
    );
  }

  /** Whether one of its subdirectories says what it needs, as a build for one MPI does. */
  async #holdsBuilds(): Promise<boolean> {
    for (const name of this.#candidates({})) {
      const child = await this.child(name);
      if (child && await hasNeeds(child.tree)) return true;
    }
    return false;
  }

  async isVersion(): Promise<boolean> {
    const { name, top, platform } = this;
    // Deeper down, only a whole path leads to such a name, and then it is meant.
    if (this.#depth <= 1 && !mayBeVersion(name)) return false;
    if (hasVersionLayout(platform, await layoutNames(this.tree))) return true;
    if (!isNumbered(name) || !top.tree.mayHold(LOCKER_CONF) || await this.#holdsBuilds()) {
      return false;
    }
    // A retirement leaves an empty directory, and so does the first step of an installation.
    return this.tree.names?.length !== 0 || !await this.parent?.hasSoftwareBelow();
  }

  /** Whether one of its subdirectories has programs or libraries, itself or in its builds. */
  hasSoftwareBelow(): Promise<boolean> {
    const look = async (): Promise<boolean> => {
      for (
        const name of this.tree.directories.filter(mayBeVersion)
      ) {
        const child = await this.child(name);
        if (!child?.tree.names) continue;
        if (holdsSoftware(child.tree) || child.tree.linkAt(DEFAULT)) return true;
      }
      return false;
    };
    this.#hasSoftwareBelow ??= look();
    return this.#hasSoftwareBelow;
  }

  /** Whether the choice of a version is made again in it. */
  async isGroup(): Promise<boolean> {
    if (this.tree.linkAt(DEFAULT) !== undefined) {
      return !isPrefix(this.platform, await layoutNames(this.tree), "inner");
    }
    if (await this.isVersion()) return false;
    const isOwnNumbered = isNumbered(this.name);
    const test = (name: string): boolean => hasNumber(this.name) || hasNumber(name);
    for (const name of this.#candidates({ test })) {
      const child = await this.child(name);
      if (!child) continue;
      if (await child.isVersion()) return true;
      // Names and numbers take turns in a tree of software. Numbers under numbers are dates.
      if (isNumbered(child.name) !== isOwnNumbered && await child.isGroup()) return true;
    }
    return false;
  }

  /** Whether it is a version or a group, or is closed and named like a version. */
  async isMember(): Promise<boolean> {
    return await this.isVersion() || await this.isGroup() ||
      hasNumber(this.name) && await this.tree.isClosed();
  }

  /** Its members that pass `test` and are not hidden, best first. Each is looked into in its turn. */
  async *members(test: (name: string) => boolean = () => true): AsyncGenerator<Folder, void> {
    for (const name of this.#candidates({ test }).sort(bestFirst)) {
      const child = await this.child(name);
      if (child && await child.isMember()) yield child;
    }
  }

  /** The paths of its versions, lowest first. */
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
  /** Only those in the members that pass this. */
  test?: (name: string) => boolean;
  /** Only so many of the best, for which the rest of the tree is not read. */
  most?: number;
  /** Also those whose names begin with a dot. */
  withHidden?: boolean | undefined;
}

/** The versions in several trees of one locker, lowest first. */
export async function versionsIn(
  folders: readonly Folder[],
  query?: VersionQuery,
): Promise<string[]> {
  const lists = await Promise.all(folders.map((folder) => folder.versions(query)));
  return lists.reduce((all, more) => unique([...all, ...more]).sort(lowestFirst));
}

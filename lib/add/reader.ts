import type { Platform } from "../arch/platform.ts";
import { type Label, labelOf } from "../environment/label.ts";
import {
  type Added,
  type Contents,
  failureOf,
  type Found,
  type Locker,
} from "../environment/locker.ts";
import {
  addsNoneOfItsVersions,
  type Choice,
  chooseVersion,
  isUsedInPlace,
  needsLink,
} from "../locker/choice.ts";
import { readLocker } from "../locker/read.ts";
import type { Tree } from "../locker/tree.ts";
import { NoDefault } from "../locker/version_choice.ts";
import { bestFirst } from "../locker/version_order.ts";
import { Folder, type VersionQuery, versionsIn } from "../locker/versions.ts";
import { directoriesCalled } from "../lookup/search_path.ts";
import type { AttachRequest } from "../model/request.ts";
import { getOrCreate } from "../os/collections.ts";
import type { Site } from "../site.ts";
import type { Location } from "./location.ts";
import type { AddRequest } from "./request.ts";

// Chooses and reads the versions of one locker whose location is known, and caches the results.

/** What the user asks of a locker, once its name has been split from the version. */
export interface ReaderOptions extends Omit<AddRequest, "request"> {
  wanted?: string | undefined;
  /** Read only enough to tell whether the locker can be added and has programs, for a listing. */
  summaryOnly?: boolean | undefined;
}

/** Returns the warning for `-w`. Even without `-w`, warns if `locker` unexpectedly adds nothing. */
function warningAbout(
  locker: Contents,
  choice: Choice,
  options: ReaderOptions,
): string | undefined {
  const { support, hint, tops: [top], edits } = locker;
  const { root, layout, platform, isAccepted } = choice;
  if (options.warn && support === "compatible") return `using compatibility for ${top}`;
  if (edits.some(({ variable }) => variable === "PATH")) return undefined;
  // An empty result is unexpected if the locker is accepted, a version was named, or the root
  // cannot be listed. Any other locker may hold only data.
  const isSurprise = support === "none" &&
    (isAccepted || options.wanted !== undefined || !root.names);
  if (isSurprise || addsNoneOfItsVersions(choice, locker)) {
    const reason = hint ?? `it has nothing for ${platform.sysname}`;
    return `${options.warn ? top : layout.tree.path} has no binary directory; ${reason}`;
  }
  if (options.warn) return [`${top} has no binary directory`, hint].filter(Boolean).join("; ");
}

/** Returns the options to record so that the same request can be attached again. */
function attachOptionsToKeep(
  { explicit, type, mountpoint, mode, mountOptions, authenticate, master }: AttachRequest,
): Pick<Added, "options"> {
  const options = { explicit, type, mountpoint, mode, mountOptions, authenticate, master };
  return Object.values(options).some((value) => value !== undefined) ? { options } : {};
}

/** Returns the group's folder if `found` failed because a group of builds has no default. */
export function groupWithoutDefault(found: Found): Folder | undefined {
  const folder = "error" in found && found.error instanceof NoDefault && found.error.folder;
  // A folder without a parent is the locker's root, which is not a group.
  return folder && folder.parent ? folder : undefined;
}

/** What a reader works with. */
export interface ReaderContext {
  site: Site;
  platform: Platform;
  /** Opens a directory. Results are cached, so a command reads each directory once. */
  open(path: string): Promise<Tree | undefined>;
}

/** Reads one locker. In the search path, later directories of the same name add their versions. */
export class Reader {
  readonly #choices = new Map<string | undefined, Promise<Choice>>();
  readonly #lockers = new Map<string | undefined, Promise<Found>>();
  #paths: Promise<string[]> | undefined;

  constructor(
    readonly context: ReaderContext,
    readonly location: Location,
    readonly root: Tree,
    readonly options: ReaderOptions,
  ) {}

  /** The directories of this name in the search path, except the first, which is `root`. */
  async #laterRoots(): Promise<Tree[]> {
    const { context: { site, open }, location: { request, isSearched } } = this;
    if (!isSearched || request.foundAt !== undefined) return [];
    const [, ...later] = await Array.fromAsync(directoriesCalled(site, request.name));
    const roots = await Promise.all(later.map(({ path }) => open(path)));
    return roots.filter((root) => root !== undefined);
  }

  /** Returns the paths of the locker's versions in all of its roots, lowest first. */
  async versions(query?: VersionQuery): Promise<string[]> {
    const roots = [this.root, ...await this.#laterRoots()];
    return await versionsIn(
      roots.map((root) => new Folder(root, this.context.platform)),
      query,
    );
  }

  #choose(wanted: string | undefined): Promise<Choice> {
    const isAccepted = Boolean(this.options.accept) || this.location.isAccepted;
    const laterRoots = (): Promise<Tree[]> => this.#laterRoots();
    const choiceOptions = { wanted, isAccepted, laterRoots };
    return getOrCreate(
      this.#choices,
      wanted,
      () => chooseVersion(this.root, this.context.platform, choiceOptions),
    );
  }

  /** Whether the wanted version is used through a symlink. False if it cannot be chosen. */
  needsLink(): Promise<boolean> {
    return this.#choose(this.options.wanted).then(needsLink, () => false);
  }

  /** Reads the edits of `choice`, and adds the options needed to find it again. */
  async #lockerFrom(choice: Choice): Promise<Locker> {
    const { options, location: { request, isAccepted, isSearched, needsTokens } } = this;
    const { path } = choice.root;
    // A version from a later directory of the search path has no symlink.
    const { source, link: mountpoint, linkError } = choice.root === this.root
      ? this.location
      : { source: path, link: path };
    const isInPlace = isUsedInPlace(choice);
    if (linkError && !isInPlace) throw linkError;
    const { name } = request;
    const contents = await readLocker(choice, { ...options, name, mountpoint, source, isSearched });
    // Only a `LOC` locker has a `source`. Unless it is explicit, it is accepted without any rule.
    const isAcceptedLoc = isAccepted && !request.explicit && source !== undefined;
    return {
      ...contents,
      warnings: [...this.location.warnings, ...contents.warnings],
      front: options.front,
      libraries: options.libraries,
      // If a rule accepted the locker, record --env, because a later command may lack that rule.
      accept: options.accept || isAccepted && !isAcceptedLoc,
      // A later command reads this directory again, even if the name's definition has changed.
      foundAt: isAcceptedLoc && (isSearched || isInPlace) ? source : undefined,
      ...attachOptionsToKeep(request),
      needsTokens,
      remark: warningAbout(contents, choice, options),
    };
  }

  /** Reads the version `wanted`, or by default what `add NAME` chooses. Results are cached. */
  read(wanted: string | undefined): Promise<Found> {
    const { request, warnings } = this.location;
    return getOrCreate(
      this.#lockers,
      wanted,
      () =>
        this.#choose(wanted).then((choice) => this.#lockerFrom(choice))
          .catch((error) => failureOf(request.name, error, warnings)),
    );
  }

  /** Returns the builds, best first, if `found` is a group with no default, and else `[found]`. */
  async buildsOf(found: Found): Promise<Found[]> {
    const paths = await groupWithoutDefault(found)?.versions();
    return paths
      ? await Array.fromAsync(paths.sort(bestFirst), (path) => this.read(path))
      : [found];
  }

  /** Lazily reads the versions whose labels pass `test`, best first. */
  async *readVersions(test: (label: Label) => boolean): AsyncGenerator<Found, void> {
    this.#paths ??= this.versions().then((paths) => paths.sort(bestFirst));
    for (const path of await this.#paths) {
      if (!test(labelOf(this.location.request.name, path))) continue;
      yield* await this.buildsOf(await this.read(path));
    }
  }
}

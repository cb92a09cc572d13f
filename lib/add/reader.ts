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
  type Choice,
  chooseVersion,
  ignoresVersions,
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

/** What the user asks of a locker, once its name has been split from the version. */
export interface ReaderOptions extends Omit<AddRequest, "request"> {
  wanted?: string | undefined;
  /** Only whether it can be added and has programs matters, as for a listing. */
  summaryOnly?: boolean | undefined;
}

/** What `-w` has to say of `locker`, or why it adds nothing if that may come as a surprise. */
function warningAbout(
  locker: Contents,
  choice: Choice,
  options: ReaderOptions,
): string | undefined {
  const { support, hint, tops: [top], edits } = locker;
  const { root, layout, platform, isAccepted } = choice;
  if (options.warn && support === "compatible") return `using compatibility for ${top}`;
  if (edits.some(({ variable }) => variable === "PATH")) return undefined;
  const isSurprise = support === "none" &&
    (isAccepted || options.wanted !== undefined || !root.names);
  if (isSurprise || ignoresVersions(choice, locker)) {
    const reason = hint ?? `it has nothing for ${platform.sysname}`;
    return `${options.warn ? top : layout.tree.path} has no binary directory; ${reason}`;
  }
  if (options.warn) return [`${top} has no binary directory`, hint].filter(Boolean).join("; ");
}

/** The options that it takes to attach `request` again. */
function attachOptionsToKeep(
  { explicit, type, mountpoint, mode, mountOptions, authenticate, master }: AttachRequest,
): Pick<Added, "options"> {
  const options = { explicit, type, mountpoint, mode, mountOptions, authenticate, master };
  return Object.values(options).some((value) => value !== undefined) ? { options } : {};
}

/** The group of builds that `found` stands for, if it is one that has no usual version. */
export function groupWithoutDefault(found: Found): Folder | undefined {
  const folder = "error" in found && found.error instanceof NoDefault && found.error.folder;
  return folder && folder.parent ? folder : undefined;
}

/** What a reader works with. */
export interface ReaderContext {
  site: Site;
  platform: Platform;
  /** The directory at a path. No command reads one twice. */
  open(path: string): Promise<Tree | undefined>;
}

/** Reads the locker at one location, and in the later trees of the search path if it is of that. */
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

  async #laterRoots(): Promise<Tree[]> {
    const { context: { site, open }, location: { request, isSearched } } = this;
    if (!isSearched || request.foundAt !== undefined) return [];
    const [, ...later] = await Array.fromAsync(directoriesCalled(site, request.name));
    const roots = await Promise.all(later.map(({ path }) => open(path)));
    return roots.filter((root) => root !== undefined);
  }

  /** The paths of its versions in every tree, lowest first. */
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

  /** Whether what is wished for is used through a link. What cannot be had needs none. */
  needsLink(): Promise<boolean> {
    return this.#choose(this.options.wanted).then(needsLink, () => false);
  }

  /** What `choice` does to an environment, and what it takes to find that again. */
  async #lockerFrom(choice: Choice): Promise<Locker> {
    const { options, location: { request, isAccepted, isSearched, needsTokens } } = this;
    const { path } = choice.root;
    // A version from a later tree of the search path has no link.
    const { source, link: mountpoint, linkError } = choice.root === this.root
      ? this.location
      : { source: path, link: path };
    const isInPlace = isUsedInPlace(choice);
    if (linkError && !isInPlace) throw linkError;
    const { name } = request;
    const contents = await readLocker(choice, { ...options, name, mountpoint, source, isSearched });
    const isPlain = isAccepted && !request.explicit && source !== undefined;
    return {
      ...contents,
      warnings: [...this.location.warnings, ...contents.warnings],
      front: options.front,
      libraries: options.libraries,
      // Whoever finds it again may lack the line that accepts it.
      accept: options.accept || isAccepted && !isPlain,
      foundAt: isPlain && (isSearched || isInPlace) ? source : undefined,
      ...attachOptionsToKeep(request),
      needsTokens,
      remark: warningAbout(contents, choice, options),
    };
  }

  /** The version `wanted`, or without one what `add NAME` takes. Each is read once. */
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

  /** The builds of `found`, best first, if it is a group that has no usual one. Otherwise itself. */
  async buildsOf(found: Found): Promise<Found[]> {
    const paths = await groupWithoutDefault(found)?.versions();
    return paths
      ? await Array.fromAsync(paths.sort(bestFirst), (path) => this.read(path))
      : [found];
  }

  /** Its versions whose labels pass `test`, best first. Each is read in its turn. */
  async *readVersions(test: (label: Label) => boolean): AsyncGenerator<Found, void> {
    this.#paths ??= this.versions().then((paths) => paths.sort(bestFirst));
    for (const path of await this.#paths) {
      if (!test(labelOf(this.location.request.name, path))) continue;
      yield* await this.buildsOf(await this.read(path));
    }
  }
}

import type { Platform } from "../arch/platform.ts";
import type { Added, Locker } from "../environment/locker.ts";
import { type Choice, choose, isUsedWhereItLies, passesOverVersions } from "../locker/choice.ts";
import { readLocker } from "../locker/read.ts";
import { Tree } from "../locker/tree.ts";
import { Folder, versionsIn } from "../locker/versions.ts";
import { directoriesCalled } from "../lookup/search_path.ts";
import type { AttachRequest } from "../model/request.ts";
import type { Site } from "../site.ts";
import type { Location } from "./location.ts";
import type { AddRequest } from "./request.ts";

/** What the user asks of a locker, once its name has been split from the version. */
export interface Wish extends Omit<AddRequest, "request"> {
  wanted?: string | undefined;
  /** Only whether it can be added and has programs matters, as for a listing. */
  isGlance?: boolean;
}

/** What `-w` has to say of `locker`, or why it adds nothing if that may come as a surprise. */
function remarkOn(locker: Locker, choice: Choice, wish: Wish): string | undefined {
  const { support, hint, tops: [top], edits } = locker;
  const { root, layout, platform, isAccepted } = choice;
  if (wish.warn && support === "compatible") return `using compatibility for ${top}`;
  if (edits.some(({ variable }) => variable === "PATH")) return undefined;
  const isSurprise = support === "none" && (isAccepted || wish.wanted !== undefined || !root.names);
  if (isSurprise || passesOverVersions(choice, locker)) {
    const reason = hint ?? `it has nothing for ${platform.sysname}`;
    return `${wish.warn ? top : layout.tree.path} has no binary directory; ${reason}`;
  }
  if (wish.warn) return [`${top} has no binary directory`, hint].filter(Boolean).join("; ");
}

/** The options that it takes to attach `request` again. */
function lastingOptions(
  { explicit, type, mountpoint, mode, mountOptions, authenticate, master }: AttachRequest,
): Pick<Added, "options"> {
  const options = { explicit, type, mountpoint, mode, mountOptions, authenticate, master };
  return Object.values(options).some((value) => value !== undefined) ? { options } : {};
}

/** Reads the locker at one location, and in the later trees of the search path if it is of that. */
export class Reader {
  private constructor(
    readonly site: Site,
    readonly platform: Platform,
    readonly location: Location,
    readonly root: Tree,
  ) {}

  /** Throws if there is no directory at `location`. */
  static async open(site: Site, platform: Platform, location: Location): Promise<Reader> {
    return new Reader(site, platform, location, await Tree.require(site, location.path));
  }

  async #laterRoots(): Promise<Tree[]> {
    const { site, location: { request, isSearched } } = this;
    if (!isSearched || request.foundAt !== undefined) return [];
    const [, ...later] = await Array.fromAsync(directoriesCalled(site, request.name));
    const roots = await Promise.all(later.map(({ path }) => Tree.open(site, path)));
    return roots.filter((root) => root !== undefined);
  }

  /** Its versions in every tree, lowest first. `test` narrows the directories at the top. */
  async versions(test?: (name: string) => boolean): Promise<string[]> {
    const roots = [this.root, ...await this.#laterRoots()];
    return await versionsIn(roots.map((root) => new Folder(root, this.platform)), test);
  }

  /** The part that `wish` asks for. */
  choose({ wanted, accept }: Wish): Promise<Choice> {
    const isAccepted = Boolean(accept) || this.location.isAccepted;
    const laterRoots = (): Promise<Tree[]> => this.#laterRoots();
    return choose(this.root, this.platform, { wanted, isAccepted, laterRoots });
  }

  /** What `choice` does to an environment, and what it takes to find that again. */
  async read(choice: Choice, wish: Wish): Promise<Locker> {
    const { request, isAccepted, isSearched, needsTokens, linkFailure } = this.location;
    const isInPlace = isUsedWhereItLies(choice);
    if (linkFailure && !isInPlace) throw linkFailure;
    const { path } = choice.root;
    const { source, mountpoint } = choice.root === this.root
      ? this.location
      : { source: path, mountpoint: path };
    const isPlain = isAccepted && !request.explicit && source !== undefined;
    const locker = await readLocker(choice, {
      ...wish,
      // Whoever finds it again may lack the line that accepts it.
      accept: wish.accept || isAccepted && !isPlain,
      name: request.name,
      mountpoint,
      source,
      isSearched,
    });
    const foundAt = isPlain && (isSearched || isInPlace) ? source : undefined;
    const remark = remarkOn(locker, choice, wish);
    return { ...locker, ...lastingOptions(request), foundAt, needsTokens, remark };
  }
}

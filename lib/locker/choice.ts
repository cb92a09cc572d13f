import type { Platform } from "../arch/platform.ts";
import type { Contents } from "../environment/locker.ts";
import { holdsSoftware, Layout, LOCKER_CONF } from "./layout.ts";
import type { Tree } from "./tree.ts";
import {
  findByPath,
  findDefault,
  missingVersionError,
  NoDefault,
  type VersionLookup,
  whyNoDefault,
} from "./version_choice.ts";
import { aliasesOf } from "./version_links.ts";
import { Folder } from "./versions.ts";

// Decides which directory of a locker to use: one of its versions, or the locker's root.
// version_choice.ts does the search for a version.

/** The part of a locker that is to be used. */
export interface Choice {
  /** The locker's root directory, in the search path directory where the choice was made. */
  root: Tree;
  platform: Platform;
  /**
   * Whether the locker is trusted, so that its prefix, default version and locker.conf are used.
   */
  isAccepted: boolean;
  /** The version's path from the root, such as `1.14/mpich`. Absent if the root itself is used. */
  version?: string;
  /** Other paths to the version's directory, through symlinks. */
  aliases: string[];
  /** The layout of the version, or of the root if no version was chosen. */
  layout: Layout;
  /** Set if the chosen directory has no programs, and has versions or builds but no default. */
  noDefaultError?: NoDefault | undefined;
}

type Match = Exclude<VersionLookup, { kind: "absent" }>;

/** What is asked of a locker. */
export interface ChoiceOptions {
  /** A version or group, or the beginning of its name. If absent, the default is chosen. */
  wanted?: string | undefined;
  isAccepted: boolean;
  /** Returns the locker's roots in the later directories of the search path. */
  laterRoots?: () => Promise<Tree[]>;
}

/** Finds `wanted` in the first of the locker's roots that has a match. Throws if none has. */
async function findNamedVersion(
  top: Folder,
  wanted: string,
  { laterRoots }: ChoiceOptions,
): Promise<Match> {
  const tops = [top];
  for (const folder of tops) {
    const result = await findByPath(folder, wanted.split("/"));
    if (result.kind !== "absent") return result;
    // The later roots are opened only if the first has no match. This loop then visits them too.
    const roots = folder === top && await laterRoots?.() || [];
    tops.push(...roots.map((root) => new Folder(root, top.platform)));
  }
  throw await missingVersionError(tops, wanted);
}

/**
 * Whether `version` contains builds, but no software of its own. Such a directory can still count
 * as a version, because of a locker.conf in it or in the locker's root.
 */
async function holdsOnlyBuilds(version: Folder): Promise<boolean> {
  if (holdsSoftware(version.tree) || !version.tree.directories.length) return false;
  // A numbered name is not enough to make a build, because data directories are numbered too.
  for await (const member of version.members()) {
    const { tree } = member;
    if (holdsSoftware(tree) || tree.mayHold(LOCKER_CONF) || await member.isGroup()) return true;
  }
  return false;
}

/** Turns `match` into a choice. Throws if `match` is not a usable version. */
async function choiceOf(match: Match, { isAccepted }: ChoiceOptions): Promise<Choice> {
  if (match.kind === "no default") throw await NoDefault.in(match.folder);
  if (match.kind !== "version") throw match.error;
  const { folder, folder: { top, platform, path }, layout } = match;
  const aliases = await aliasesOf(folder);
  const lacksDefaultBuild = await holdsOnlyBuilds(folder) &&
    (await whyNoDefault(folder)).kind === "no default";
  const noDefaultError = lacksDefaultBuild ? await NoDefault.in(folder) : undefined;
  return { root: top.tree, platform, isAccepted, version: path, aliases, layout, noDefaultError };
}

/**
 * Chooses the directory to use in the locker at `root`. That is the `wanted` version if one is
 * given. Otherwise it is the default version, if the locker is accepted, has no programs in its
 * root, and has a default. Otherwise it is the root. Throws if the version is unavailable.
 */
export async function chooseVersion(
  root: Tree,
  platform: Platform,
  options: ChoiceOptions,
): Promise<Choice> {
  const { wanted, isAccepted } = options;
  const top = new Folder(root, platform);
  if (wanted !== undefined) {
    return await choiceOf(await findNamedVersion(top, wanted, options), options);
  }

  const layout =
    await (isAccepted ? Layout.of(root, platform, "top") : Layout.byPlatform(root, platform));
  const rootChoice = { root, platform, isAccepted, aliases: [], layout };
  if (!isAccepted || await layout.find("bin")) return rootChoice;
  const byDefault = await findDefault(top);
  if (byDefault.kind === "absent") return rootChoice;
  // This is not an error yet, because the root may still provide manuals or a locker.conf.
  if (byDefault.kind === "no default" && byDefault.folder === top) {
    return { ...rootChoice, noDefaultError: await NoDefault.in(top) };
  }
  return await choiceOf(byDefault, options);
}

/**
 * Whether `choice` is a prefix or a version. In a `LOC` locker (a local directory), these are used
 * in place: by the source directory's path, and not through a symlink at the mountpoint.
 */
export function isUsedInPlace({ version, layout }: Choice): boolean {
  return version !== undefined || layout.isPrefix;
}

/**
 * Whether the locker needs a symlink at its mountpoint. It does not if it is used in place,
 * contains nothing but versions, or is inaccessible.
 */
export async function needsLink(choice: Choice): Promise<boolean> {
  const { root, noDefaultError } = choice;
  const holdsOnlyVersions = noDefaultError &&
    !["arch", "man", "info", "share"].some((name) => root.mayHold(name));
  return !isUsedInPlace(choice) && !holdsOnlyVersions && !await root.isForbidden();
}

/** Throws if the caller may not enter the chosen root. A version was checked when it was chosen. */
export async function checkAccessible({ version, layout, platform }: Choice): Promise<void> {
  // `whyUnusable` also rejects an `arch/` that lacks this platform, which is no error in a root.
  const needsCheck = version === undefined && (layout.isPrefix || await layout.tree.isForbidden());
  const obstacle = needsCheck && await layout.whyUnusable(platform.sysname);
  if (obstacle) throw obstacle;
}

/**
 * Whether the chosen directory contains only versions and `locker` uses none of them, as when a
 * locker.conf sets a variable but there is no default version.
 */
export function addsNoneOfItsVersions(
  { noDefaultError, layout }: Choice,
  locker: Contents,
): boolean {
  const { isPackage, edits, tops: [top] } = locker;
  if (!noDefaultError || !isPackage || holdsSoftware(layout.tree)) return false;
  // An edit of PATH, or a list element inside the directory, is taken to use one of the versions.
  return !edits.some(({ variable, action, value }) =>
    variable === "PATH" || action !== "set" && value.startsWith(`${top}/`)
  );
}

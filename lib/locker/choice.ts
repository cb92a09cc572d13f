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

/** The part of a locker that is to be used. */
export interface Choice {
  /** The top of the locker, in the tree that has decided. */
  root: Tree;
  platform: Platform;
  /** Whether its prefix, its default version and its locker.conf count. */
  isAccepted: boolean;
  /** Its whole path from the top. */
  version?: string;
  /** The other paths of that directory. */
  aliases: string[];
  /** That of the version, or else of the top. */
  layout: Layout;
  /** Why none of its versions was chosen, though it has no programs of its own. */
  noDefault?: NoDefault | undefined;
}

type Match = Exclude<VersionLookup, { kind: "absent" }>;

/** What is asked of a locker. */
export interface ChoiceOptions {
  /** A version, a group, or the beginning of either. Without it, what `add NAME` takes. */
  wanted?: string | undefined;
  isAccepted: boolean;
  /** Gives its directories in the later trees of the search path. */
  laterRoots?: () => Promise<Tree[]>;
}

/** The version `wanted`, from the first tree that has a match. Throws if none has. */
async function findNamedVersion(
  top: Folder,
  wanted: string,
  { laterRoots }: ChoiceOptions,
): Promise<Match> {
  const tops = [top];
  for (const folder of tops) {
    const sighting = await findByPath(folder, wanted.split("/"));
    if (sighting.kind !== "absent") return sighting;
    const roots = folder === top && await laterRoots?.() || [];
    tops.push(...roots.map((root) => new Folder(root, top.platform)));
  }
  throw await missingVersionError(tops, wanted);
}

/** Whether `version` only holds builds. A locker.conf in it or at the top makes it a version still. */
async function holdsOnlyBuilds(version: Folder): Promise<boolean> {
  if (holdsSoftware(version.tree) || !version.tree.directories.length) return false;
  // A number is not enough here, as data is numbered too.
  for await (const member of version.members()) {
    const { tree } = member;
    if (holdsSoftware(tree) || tree.mayHold(LOCKER_CONF) || await member.isGroup()) return true;
  }
  return false;
}

/** The version of `match`. Throws if that is none. */
async function choiceOf(match: Match, { isAccepted }: ChoiceOptions): Promise<Choice> {
  if (match.kind === "undecided") throw await NoDefault.in(match.folder);
  if (match.kind !== "version") throw match.error;
  const { folder, folder: { top, platform, path }, layout } = match;
  const aliases = await aliasesOf(folder);
  const hasBuilds = await holdsOnlyBuilds(folder) &&
    (await whyNoDefault(folder)).kind === "undecided";
  const noDefault = hasBuilds ? await NoDefault.in(folder) : undefined;
  return { root: top.tree, platform, isAccepted, version: path, aliases, layout, noDefault };
}

/** Chooses a part of the locker at `root`. Throws if what is asked for cannot be had. */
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
  const itself = { root, platform, isAccepted, aliases: [], layout };
  if (!isAccepted || await layout.find("bin")) return itself;
  const usual = await findDefault(top);
  if (usual.kind === "absent") return itself;
  // The top may still have manuals or a locker.conf to give.
  if (usual.kind === "undecided" && usual.folder === top) {
    return { ...itself, noDefault: await NoDefault.in(top) };
  }
  return await choiceOf(usual, options);
}

/** Whether it is a prefix or a version, which a `LOC` locker gives without its link. */
export function isUsedInPlace({ version, layout }: Choice): boolean {
  return version !== undefined || layout.isPrefix;
}

/** Whether a link would be of any use. It is none to what is closed, or only holds versions. */
export async function needsLink(choice: Choice): Promise<boolean> {
  const { root, noDefault } = choice;
  const holdsOnlyVersions = noDefault &&
    !["arch", "man", "info", "share"].some((name) => root.mayHold(name));
  return !isUsedInPlace(choice) && !holdsOnlyVersions && !await root.isClosed();
}

/** Throws if the caller may not enter what was chosen. A version has been looked into already. */
export async function checkAccessible({ version, layout, platform }: Choice): Promise<void> {
  const isDoubtful = version === undefined && (layout.isPrefix || await layout.tree.isClosed());
  const obstacle = isDoubtful && await layout.whyUnusable(platform.sysname);
  if (obstacle) throw obstacle;
}

/** Whether `locker`, as read from `choice`, gives nothing of the versions that are all it holds. */
export function ignoresVersions({ noDefault, layout }: Choice, locker: Contents): boolean {
  const { isPackage, edits, tops: [top] } = locker;
  if (!noDefault || !isPackage || holdsSoftware(layout.tree)) return false;
  return !edits.some(({ variable, action, value }) =>
    variable === "PATH" || action !== "set" && value.startsWith(`${top}/`)
  );
}

import { homeOf } from "../caller.ts";
import { type Edit, withHome } from "../environment/edit.ts";
import { labelOf } from "../environment/label.ts";
import type { AddFlags, Contents, Support } from "../environment/locker.ts";
import { DIRECTORY_TYPES } from "../environment/path_list.ts";
import { unique } from "../os/collections.ts";
import { HOME_MARK } from "../os/environment.ts";
import { generalError } from "../os/error.ts";
import { trimSlashes } from "../os/files.ts";
import { checkAccessible, type Choice, isUsedInPlace } from "./choice.ts";
import { conventionalEdits, sysnameOf, whyNoPrograms } from "./conventions.ts";
import { hasPlatforms, Layout, LOCKER_CONF } from "./layout.ts";
import {
  applyLockerConf,
  emptyConf,
  expandValue,
  type LockerConf,
  type Placeholders,
} from "./locker_conf.ts";
import { Tree } from "./tree.ts";

// Turns the chosen directory of a locker into edits, from its layout and its locker.conf files.

/** What a locker is called, and how the user asked for it. */
export interface ReadOptions extends AddFlags {
  name: string;
  mountpoint: string;
  /** The directory of a local (`LOC`) locker. A prefix or a version is used by this path. */
  source?: string | undefined;
  /**
   * The locker is from the search path. It is then an error if the locker is inaccessible, or adds
   * nothing because it has no default version.
   */
  isSearched?: boolean | undefined;
  /** Stop at the first of bin, man and info that exists, which is enough for a listing. */
  summaryOnly?: boolean | undefined;
}

/** Throws if `directory` contains a colon, which would split it in a list such as `PATH`. */
export function checkFitsPath(directory: string): void {
  if (!directory.includes(":")) return;
  throw generalError(`${directory} has a colon in it, so it cannot go on a search path`);
}

/** Reads the root's locker.conf and then the version's. Returns `undefined` if neither exists. */
async function readConf({ root, layout }: Choice): Promise<LockerConf | undefined> {
  let conf: LockerConf | undefined;
  for (const tree of new Set([root, layout.tree])) {
    const lines = await tree.linesOf(LOCKER_CONF);
    if (!lines) continue;
    conf ??= emptyConf();
    const [problem] = applyLockerConf(conf, `${tree.path}/${LOCKER_CONF}`, lines);
    if (problem) throw generalError(`${problem.where}: ${problem.message}`);
  }
  return conf;
}

function unreadConfWarnings({ root, layout, isAccepted }: Choice): string[] {
  if (isAccepted) return [];
  const holder = [layout.tree, root].find(({ names }) => names?.includes(LOCKER_CONF));
  const remedy = "to accept it, use add --env, or an environment line in attach.conf";
  return holder ? [`${holder.path}/${LOCKER_CONF} was not read; ${remedy}`] : [];
}

/** Returns the software's root and layout: the locker's own, unless it has a `prefix` line. */
async function locateSoftware(
  { root, platform, layout, version }: Choice,
  { prefix }: LockerConf,
  placeholders: Placeholders,
): Promise<{ top: string; layout: Layout }> {
  if (!prefix) return { top: placeholders.p, layout };
  const top = trimSlashes(expandValue(prefix, placeholders));
  // `top` keeps the mark that stands for `%h`, but opening the directory takes the real home.
  const path = top.split(HOME_MARK).join(homeOf(root.system.env) ?? "");
  const prefixLayout = await Layout.of(
    await Tree.require(root.system, path || "/", prefix.where),
    platform,
    "inner",
  );
  const obstacle = version !== undefined && await prefixLayout.whyUnusable(platform.sysname);
  if (!obstacle) return { top, layout: prefixLayout };
  obstacle.message = `${prefix.where}: ${obstacle.message}`;
  throw obstacle;
}

/** Fills in the placeholders of the edits, and drops any list element that comes out empty. */
function expandedEdits({ edits }: LockerConf, placeholders: Placeholders): Edit[] {
  return edits.map((edit) => ({ ...edit, value: expandValue(edit, placeholders) }))
    .filter(({ action, value }) => value || action === "set");
}

/**
 * Returns `programSupport` if the locker edits PATH. Otherwise it counts as `native` if it has
 * needs, or edits any variable besides MANPATH and INFOPATH.
 */
function supportOf(edits: Edit[], { needs }: LockerConf, programSupport: Support): Support {
  if (edits.some(({ variable }) => variable === "PATH")) return programSupport;
  if (needs.length || edits.some(({ variable }) => !Object.hasOwn(DIRECTORY_TYPES, variable))) {
    return "native";
  }
  return edits.length ? "manuals" : "none";
}

/**
 * Returns all the edits of `choice`, and the layout and sysname that they come from.
 * @param directory The path of the chosen version or root, as it is to appear in variables.
 */
async function editsOf(
  choice: Choice,
  confIfAny: LockerConf | undefined,
  directory: string,
  { front, libraries, summaryOnly }: ReadOptions,
): Promise<{ edits: Edit[]; layout: Layout; sysname: string }> {
  const { root, platform, version } = choice;
  const conf = confIfAny ?? emptyConf();
  const home = confIfAny && homeOf(root.system.env);
  // %h expands to a mark that is replaced last, so that a saved file can use another user's home.
  const placeholders = {
    p: directory,
    v: version ?? "",
    s: platform.sysname,
    h: home && HOME_MARK,
  };
  const { top, layout } = await locateSoftware(choice, conf, placeholders);
  const sysname = await sysnameOf(layout) ?? platform.sysname;
  const conventional = await conventionalEdits(layout, top, {
    front: front || conf.front || version !== undefined,
    libraries: libraries || conf.libraries,
    summaryOnly,
  });
  const edits = [...conventional, ...expandedEdits(conf, { ...placeholders, p: top, s: sysname })]
    .map((edit) => withHome(edit, home ?? ""));
  for (const { action, value } of edits) if (action !== "set") checkFitsPath(value);
  return { edits, layout, sysname };
}

/** Whether another platform might get other edits from `layout` and `conf`. */
function dependsOnPlatform({ platform }: Choice, { tree }: Layout, conf: LockerConf): boolean {
  const values = [conf.prefix, ...conf.edits].map((line) => line?.value.replaceAll("%%", ""));
  // A directory that cannot be listed is assumed to have an `arch/`.
  return hasPlatforms(platform, tree.names ?? ["arch"]) || values.join().includes("%s");
}

/** Reads what the chosen part of a locker does to an environment. */
export async function readLocker(choice: Choice, options: ReadOptions): Promise<Contents> {
  const { platform, version, isAccepted, noDefaultError } = choice;
  const { name, mountpoint, isSearched } = options;
  const source = options.source && trimSlashes(options.source);
  const usedRoot = source !== undefined && isUsedInPlace(choice) ? source : mountpoint;
  const suffix = version === undefined ? "" : `/${version}`;

  if (isSearched) await checkAccessible(choice);
  const confIfAny = isAccepted ? await readConf(choice) : undefined;
  const conf = confIfAny ?? emptyConf();
  const { edits, layout, sysname } = await editsOf(
    choice,
    confIfAny,
    usedRoot + suffix,
    options,
  );
  const support = supportOf(edits, conf, sysname === platform.sysname ? "native" : "compatible");
  if (noDefaultError && support === "none" && (isSearched || version !== undefined)) {
    throw noDefaultError;
  }
  return {
    ...labelOf(name, version),
    isSet: false,
    edits,
    support,
    sysname: dependsOnPlatform(choice, layout, conf) ? platform.sysname : "",
    aliases: choice.aliases.map((path) => labelOf(name, path)),
    tops: unique([usedRoot + suffix, mountpoint + suffix]),
    needs: conf.needs,
    conflicts: conf.conflicts,
    about: conf.about,
    isPackage: confIfAny !== undefined || layout.isPrefix || version !== undefined,
    hint: await layout.find("bin") ? undefined : await whyNoPrograms(layout, noDefaultError),
    warnings: [...conf.warnings, ...unreadConfWarnings(choice)],
  };
}

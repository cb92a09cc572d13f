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

/** What a locker is called, and how the user asked for it. */
export interface ReadOptions extends AddFlags {
  name: string;
  mountpoint: string;
  /** The source of a `LOC` locker, where a prefix or a version is used. */
  source?: string | undefined;
  /** It is of the search path, where to get nothing for want of a version or of access is a failure. */
  isSearched?: boolean | undefined;
  /** Of the directories that its layout gives, only the first is looked for. */
  summaryOnly?: boolean | undefined;
}

/** Throws if `directory` would fall apart in a search path. */
export function checkFitsPath(directory: string): void {
  if (!directory.includes(":")) return;
  throw generalError(`${directory} has a colon in it, so it cannot go on a search path`);
}

/** What the locker.conf of the top and of the version say, if it has either. */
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

/** Where the software lies, and its layout: in the locker, unless a `prefix` line says otherwise. */
async function softwareOf(
  { root, platform, layout, version }: Choice,
  { prefix }: LockerConf,
  placeholders: Placeholders & { p: string },
): Promise<{ top: string; layout: Layout }> {
  if (!prefix) return { top: placeholders.p, layout };
  const top = trimSlashes(expandValue(prefix, placeholders));
  const path = top.split(HOME_MARK).join(homeOf(root.system.env) ?? "");
  const own = await Layout.of(
    await Tree.require(root.system, path || "/", prefix.where),
    platform,
    "inner",
  );
  const obstacle = version !== undefined && await own.whyUnusable(platform.sysname);
  if (!obstacle) return { top, layout: own };
  obstacle.message = `${prefix.where}: ${obstacle.message}`;
  throw obstacle;
}

function expandedEdits({ edits }: LockerConf, placeholders: Placeholders): Edit[] {
  return edits.map((edit) => ({ ...edit, value: expandValue(edit, placeholders) }))
    .filter(({ action, value }) => value || action === "set");
}

function supportOf(edits: Edit[], { needs }: LockerConf, ofPrograms: Support): Support {
  if (edits.some(({ variable }) => variable === "PATH")) return ofPrograms;
  if (needs.length || edits.some(({ variable }) => !Object.hasOwn(DIRECTORY_TYPES, variable))) {
    return "native";
  }
  return edits.length ? "manuals" : "none";
}

/** All the edits of the chosen part, whose own directory is `directory`, and the layout they follow. */
async function editsOf(
  choice: Choice,
  written: LockerConf | undefined,
  directory: string,
  { front, libraries, summaryOnly }: ReadOptions,
): Promise<{ edits: Edit[]; layout: Layout; sysname: string }> {
  const { root, platform, version } = choice;
  const conf = written ?? emptyConf();
  const home = written && homeOf(root.system.env);
  // The home goes in last, so that a saved file can put another in its place.
  const placeholders = {
    p: directory,
    v: version ?? "",
    s: platform.sysname,
    h: home && HOME_MARK,
  };
  const { top, layout } = await softwareOf(choice, conf, placeholders);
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
  return hasPlatforms(platform, tree.names ?? ["arch"]) || values.join().includes("%s");
}

/** Reads what the chosen part of a locker does to an environment. */
export async function readLocker(choice: Choice, options: ReadOptions): Promise<Contents> {
  const { platform, version, isAccepted, noDefault } = choice;
  const { name, mountpoint, isSearched } = options;
  const source = options.source?.replace(/\/+$/, "");
  const used = source !== undefined && isUsedInPlace(choice) ? source : mountpoint;
  const below = version === undefined ? "" : `/${version}`;

  if (isSearched) await checkAccessible(choice);
  const written = isAccepted ? await readConf(choice) : undefined;
  const conf = written ?? emptyConf();
  const { edits, layout, sysname } = await editsOf(choice, written, used + below, options);
  const support = supportOf(edits, conf, sysname === platform.sysname ? "native" : "compatible");
  if (noDefault && support === "none" && (isSearched || version !== undefined)) throw noDefault;
  return {
    ...labelOf(name, version),
    isSet: false,
    edits,
    support,
    sysname: dependsOnPlatform(choice, layout, conf) ? platform.sysname : "",
    aliases: choice.aliases.map((path) => labelOf(name, path)),
    tops: unique([used + below, mountpoint + below]),
    needs: conf.needs,
    conflicts: conf.conflicts,
    about: conf.about,
    isPackage: written !== undefined || layout.isPrefix || version !== undefined,
    hint: await layout.find("bin") ? undefined : await whyNoPrograms(layout, noDefault),
    warnings: [...conf.warnings, ...unreadConfWarnings(choice)],
  };
}

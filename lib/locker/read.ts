import { homeOf } from "../caller.ts";
import type { Edit } from "../environment/edit.ts";
import type { AddFlags, Locker, Support } from "../environment/locker.ts";
import { SEARCH_PATHS } from "../environment/path_list.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { type Choice, isUsedWhereItLies } from "./choice.ts";
import { conventionalEdits, hintAbout, sysnameOf } from "./conventions.ts";
import { Layout, LOCKER_CONF } from "./layout.ts";
import {
  applyLockerConf,
  emptyConf,
  expandValue,
  type LockerConf,
  type Placeholders,
} from "./locker_conf.ts";
import { Tree } from "./tree.ts";
import { Versions } from "./versions.ts";

/** What a locker is called, and how the user asked for it. */
export interface ReadOptions extends AddFlags {
  name: string;
  mountpoint: string;
  /** The source of a `LOC` locker, where a prefix or a version is used. */
  source?: string | undefined;
}

/** Throws if `directory` would fall apart in a search path. */
export function checkFitsPath(directory: string): void {
  if (!directory.includes(":")) return;
  throw new LockerError(
    ExitCode.failure,
    `${directory} has a colon in it, so it cannot go on a search path`,
  );
}

/** What the locker.conf of the top and of the version say, if it has either. `top` is for messages. */
async function readConf(
  { root, version, layout }: Choice,
  top: string,
): Promise<LockerConf | undefined> {
  const files = new Map([[top, root]]);
  if (version !== undefined) files.set(`${top}/${version}`, layout.tree);
  let conf: LockerConf | undefined;
  for (const [directory, tree] of files) {
    const lines = await tree.linesOf(LOCKER_CONF);
    if (!lines) continue;
    conf ??= emptyConf();
    const [problem] = applyLockerConf(conf, `${directory}/${LOCKER_CONF}`, lines);
    if (problem) throw new LockerError(ExitCode.failure, `${problem.where}: ${problem.message}`);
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
  { root, platform, layout }: Choice,
  { prefix }: LockerConf,
  placeholders: Placeholders & { p: string },
): Promise<{ top: string; layout: Layout }> {
  if (!prefix) return { top: placeholders.p, layout };
  const top = expandValue(prefix, placeholders).replace(/\/+$/, "");
  const tree = await Tree.require(root.system, top || "/", prefix.where);
  return { top, layout: await Layout.of(tree, platform) };
}

function expandedEdits({ edits }: LockerConf, placeholders: Placeholders): Edit[] {
  return edits.map((edit) => ({ ...edit, value: expandValue(edit, placeholders) }))
    .filter(({ action, value }) => value || action === "set");
}

function supportOf(edits: Edit[], { needs }: LockerConf, ofPrograms: Support): Support {
  if (edits.some(({ variable }) => variable === "PATH")) return ofPrograms;
  if (needs.length || edits.some(({ variable }) => !(variable in SEARCH_PATHS))) return "native";
  return edits.length ? "manuals" : "none";
}

/** Reads what the chosen part of a locker does to an environment. */
export async function readLocker(choice: Choice, options: ReadOptions): Promise<Locker> {
  const { root, platform, version, isAccepted } = choice;
  const { name, mountpoint, front, libraries, accept } = options;
  const source = options.source?.replace(/\/+$/, "");
  const used = source !== undefined && isUsedWhereItLies(choice) ? source : mountpoint;
  const below = version === undefined ? "" : `/${version}`;

  const written = isAccepted ? await readConf(choice, source ?? root.path) : undefined;
  const conf = written ?? emptyConf();
  const home = written && homeOf(root.system.env);
  const placeholders = { p: used + below, v: version ?? "", s: platform.sysname, h: home };
  const { top, layout } = await softwareOf(choice, conf, placeholders);
  const sysname = await sysnameOf(layout) ?? platform.sysname;

  const edits = await conventionalEdits(layout, top, {
    front: front || conf.front || version !== undefined,
    libraries: libraries || conf.libraries,
  });
  const hasBin = edits[0]?.variable === "PATH";
  edits.push(...expandedEdits(conf, { ...placeholders, p: top, s: sysname }));
  for (const { action, value } of edits) if (action !== "set") checkFitsPath(value);

  const support = supportOf(edits, conf, sysname === platform.sysname ? "native" : "compatible");
  const mayHaveMore = isAccepted && version === undefined && support === "none";
  const versions = mayHaveMore ? await new Versions(root, platform).all() : [];
  return {
    name,
    version,
    front,
    libraries,
    accept,
    edits,
    support,
    tops: [...new Set([used + below, mountpoint + below])],
    needs: conf.needs,
    conflicts: conf.conflicts,
    about: conf.about,
    isPackage: written !== undefined || layout.isPrefix || version !== undefined,
    hint: hasBin ? undefined : await hintAbout(layout, top, versions),
    warnings: unreadConfWarnings(choice),
  };
}

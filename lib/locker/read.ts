import type { Platform } from "../arch/platform.ts";
import { homeOf } from "../caller.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import type { System } from "../os/system.ts";
import { type Directory, isPrefix, Layout, LOCKER_CONF, tellingNames } from "./layout.ts";
import {
  applyLockerConf,
  type Edit,
  emptyConf,
  expandValue,
  type LockerConf,
} from "./locker_conf.ts";
import { SEARCH_PATHS } from "../environment/path_list.ts";
import { Tree } from "./tree.ts";
import { Versions } from "./versions.ts";

/** How the user asked for a locker. */
export interface Manner {
  /** `-f` */
  front?: boolean | undefined;
  /** `-l` */
  libraries?: boolean | undefined;
  /** `--env` */
  accept?: boolean | undefined;
  /** `-w` */
  warn?: boolean | undefined;
}

/** Where the files of an attached locker are. */
export interface Place {
  mountpoint: string;
  /** Where they can be looked at: the source, as long as there is no link. */
  via: string;
  /** The source of a `LOC` locker, where a prefix or a version is used. */
  source?: string | undefined;
  /** Whether its prefix, its default version and its locker.conf count. */
  accepted: boolean;
}

/** What a locker does to an environment. */
export interface Contents {
  version: string | undefined;
  /** The directories that are the locker's own. */
  tops: string[];
  edits: Edit[];
  needs: string[];
  conflicts: string[];
  about: string | undefined;
  support: "native" | "compatible" | "manuals" | "none";
  /** It is a prefix or a version, or has an accepted locker.conf. */
  isPackage: boolean;
  /** It is used where it lies, and so does without its link. */
  isDirect: boolean;
  /** The caller may not read it, and nothing was found in it. */
  isClosed: boolean;
  /** Why it has no programs, if more can be said. */
  hint: string | undefined;
  warnings: string[];
}

/** Throws if `directory` would fall apart in a search path. */
export function checkFitsPath(directory: string): void {
  if (!directory.includes(":")) return;
  throw new LockerError(
    ExitCode.failure,
    `${directory} has a colon in it, so it cannot go on a search path`,
  );
}

/** The directory at `path`. Throws if there is none. */
export async function openTree(system: System, path: string, where = ""): Promise<Tree> {
  const tree = await Tree.open(system, path);
  if (!tree) throw new LockerError(ExitCode.noSource, `${where}${path} leads to no directory`);
  return tree;
}

/** Adds the locker.conf of `tree`, which lies in `directory`, to `conf`. Tells whether there is one. */
async function readConf(conf: LockerConf, tree: Tree, directory: string): Promise<boolean> {
  const lines = await tree.linesOf(LOCKER_CONF);
  const [problem] = applyLockerConf(conf, `${directory}/${LOCKER_CONF}`, lines ?? []);
  if (problem) throw new LockerError(ExitCode.failure, `${problem.where}: ${problem.message}`);
  return lines !== undefined;
}

async function layoutOf(tree: Tree, platform: Platform, mayBePrefix: boolean): Promise<Layout> {
  return await Layout.of(
    tree,
    platform,
    mayBePrefix && isPrefix(platform, await tellingNames(tree)),
  );
}

/** What more can be said of a locker that has no programs for this platform. */
async function hintAbout(
  { tree, isPrefix }: Layout,
  top: string,
  versions: string[] = [],
): Promise<string | undefined> {
  if (!isPrefix && await tree.has("bin")) return `to use its plain bin/, run: add ${top}/bin`;
  if (versions.length) return `name one of its versions: ${versions.join(", ")}`;
  if (isPrefix && ["lib", "lib64", "include"].some((name) => tree.mayHold(name))) {
    return "add -l takes its libraries";
  }
  return tree.names ? undefined : "you may not read the locker";
}

/** The edits that follow from the layout alone, and the directory that tells the platform. */
async function conventions(
  layout: Layout,
  top: string,
  { front, libraries }: Manner,
): Promise<{ edits: Edit[]; bin: Directory | undefined; sysname: string | undefined }> {
  const edits: Edit[] = [];
  const found: Directory[] = [];
  const put = (variable: string, directory: Directory, isFront = true, why = ""): void => {
    const { path } = directory;
    const where = path === "." ? `its top${why}` : `its ${path}/${why}`;
    edits.push({
      action: isFront ? "prepend" : "append",
      variable,
      value: path === "." ? top : `${top}/${path}`,
      where,
    });
    found.push(directory);
  };
  for (const [variable, type] of Object.entries(SEARCH_PATHS)) {
    const directory = await layout.find(type);
    if (directory) put(variable, directory, Boolean(front));
  }
  const bin = edits[0]?.variable === "PATH" ? found[0] : undefined;
  const sysname = (bin ?? await layout.find("lib") ?? found[0])?.sysname;
  for (const [variable, directory] of libraries ? (await layout.libraries()).reverse() : []) {
    put(variable, directory, true, ", for libraries");
  }
  return { edits, bin, sysname };
}

/** Looks into an attached locker, chooses its version, and reads what is accepted of it. */
export async function inspectLocker(
  system: System,
  platform: Platform,
  root: Tree,
  { mountpoint, source, accepted }: Place,
  wanted: string | undefined,
  manner: Manner,
): Promise<Contents> {
  const versions = new Versions(root, platform);
  const conf = emptyConf();
  const home = source?.replace(/\/+$/, "") ?? root.path;
  let hasConf = accepted && await readConf(conf, root, home);
  let layout = await layoutOf(root, platform, accepted);
  const version = wanted !== undefined
    ? await versions.named(wanted)
    : accepted && !await layout.find("bin")
    ? await versions.usual()
    : undefined;
  const below = version === undefined ? "" : `/${version}`;
  if (below) {
    layout = await layoutOf(await root.child(below.slice(1)) ?? root, platform, true);
    hasConf = accepted && await readConf(conf, layout.tree, home + below) || hasConf;
  }
  const ignored = !accepted &&
    [layout.tree, root].find(({ names }) => names?.includes(LOCKER_CONF));
  const isDirect = source !== undefined && (layout.isPrefix || below !== "");
  const own = isDirect ? home : mountpoint;
  const placeholders = {
    p: own + below,
    v: version ?? "",
    s: platform.sysname,
    h: hasConf ? homeOf(system.env) : undefined,
  };
  if (conf.prefix) {
    placeholders.p = expandValue(conf.prefix, placeholders).replace(/\/+$/, "");
    layout = await layoutOf(
      await openTree(system, placeholders.p || "/", `${conf.prefix.where}: `),
      platform,
      true,
    );
  }

  const { edits, bin, sysname = platform.sysname } = await conventions(layout, placeholders.p, {
    front: manner.front || conf.front || below !== "",
    libraries: manner.libraries || conf.libraries,
  });
  for (const edit of conf.edits) {
    const value = expandValue(edit, { ...placeholders, s: sysname });
    if (value || edit.action === "set") edits.push({ ...edit, value });
  }
  for (const { action, value } of edits) if (action !== "set") checkFitsPath(value);

  const isEmpty = !edits.length && !conf.needs.length;
  const hint = bin ? undefined : await hintAbout(
    layout,
    placeholders.p,
    accepted && !below && isEmpty ? await versions.all() : [],
  );
  const isCompatible = sysname !== platform.sysname;
  const warnings = ignored
    ? [
      `${ignored.path}/${LOCKER_CONF} was not read; to accept it, use add --env, or an environment line in attach.conf`,
    ]
    : [];
  const hasPrograms = edits.some(({ variable }) => variable === "PATH");
  const isManual = ({ variable }: Edit): boolean => variable in SEARCH_PATHS;
  return {
    version,
    tops: [...new Set([own + below, mountpoint + below])],
    edits,
    needs: conf.needs,
    conflicts: conf.conflicts,
    about: conf.about,
    support: hasPrograms
      ? isCompatible ? "compatible" : "native"
      : isEmpty
      ? "none"
      : !conf.needs.length && edits.every(isManual)
      ? "manuals"
      : "native",
    isPackage: hasConf || layout.isPrefix || below !== "",
    isDirect,
    isClosed: isEmpty && !root.names,
    hint,
    warnings,
  };
}

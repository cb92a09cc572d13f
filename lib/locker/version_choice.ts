import { hasVersionPrefix, isNumbered, withoutV } from "../environment/label.ts";
import { badNameError, ExitCode, LockerError } from "../os/error.ts";
import { Layout, permissionDenied } from "./layout.ts";
import { resolveLink } from "./version_links.ts";
import { lettersOf } from "./version_order.ts";
import { DEFAULT, type Folder, versionsIn } from "./versions.ts";

// Searches a locker's directories for its default version, or for a version that the user named.

const MAX_VERSIONS_SHOWN = 40;

/** The result of looking up a version. Only system errors are thrown. */
export type VersionLookup =
  | { kind: "version"; folder: Folder; layout: Layout }
  /** Nothing matches, so the search continues elsewhere. */
  | { kind: "absent" }
  /** The match is unusable (permission denied, or wrong platform), so the next best is tried. */
  | { kind: "unusable"; error: LockerError }
  /** `folder` has usable versions, but no default. */
  | { kind: "no default"; folder: Folder }
  /** The `default` symlink leads to no version. The search stops rather than guess another. */
  | { kind: "broken"; error: LockerError };

const ABSENT: VersionLookup = { kind: "absent" };

/** The error for a `folder` that has usable versions, but no default. */
export class NoDefault extends LockerError {
  constructor(readonly folder: Folder, readonly advice: string) {
    super(ExitCode.badName, `${folder.tree.path} has no default; ${advice}`);
  }

  static async in(folder: Folder): Promise<NoDefault> {
    return new NoDefault(folder, `name one of its versions: ${await formatVersions([folder])}`);
  }
}

/** Lists the best versions of `folders`, for a message. */
async function formatVersions(folders: Folder[]): Promise<string> {
  // Asking for one extra shows whether there are more.
  const versions = await versionsIn(folders, { most: MAX_VERSIONS_SHOWN + 1 });
  const shown = versions.slice(-MAX_VERSIONS_SHOWN).join(", ") || "no versions";
  return versions.length > MAX_VERSIONS_SHOWN ? `${shown} and more, which add --list shows` : shown;
}

/** Resolves `member` to a version: the member itself, or its default version if it is a group. */
async function resolveMember(member: Folder): Promise<VersionLookup> {
  const { tree, platform } = member;
  if (await member.isGroup()) return await findDefault(member);
  const layout = await Layout.of(tree, platform, "inner");
  const error = await layout.whyUnusable(platform.sysname);
  return error ? { kind: "unusable", error } : { kind: "version", folder: member, layout };
}

/**
 * Tries `lookUp` on each folder in turn, and returns the first result that is neither `absent` nor
 * `unusable`. If there is none, returns the first `unusable` result, or else `absent`.
 */
async function firstUsable(
  folders: Iterable<Folder> | AsyncIterable<Folder>,
  lookUp: (folder: Folder) => Promise<VersionLookup> = resolveMember,
): Promise<VersionLookup> {
  let fallback = ABSENT;
  for await (const folder of folders) {
    const result = await lookUp(folder);
    if (isFinal(result)) return result;
    if (fallback.kind === "absent") fallback = result;
  }
  return fallback;
}

function isFinal({ kind }: VersionLookup): boolean {
  return kind !== "absent" && kind !== "unusable";
}

/** Returns the member called `default`, or the member that a symlink of that name leads to. */
async function markedDefault(folder: Folder): Promise<Folder | undefined> {
  if (folder.tree.symlinkAt(DEFAULT) !== undefined) return await resolveLink(folder, DEFAULT);
  const plain = await folder.child(DEFAULT);
  return await plain?.isMember() ? plain : undefined;
}

async function brokenDefault(folder: Folder, target: string): Promise<VersionLookup> {
  const link = folder.path ? `${folder.path}/${DEFAULT}` : DEFAULT;
  const what = `its link ${link} leads to ${target}, which is not one of its versions`;
  const error = badNameError(`${what}; it has ${await formatVersions([folder])}`);
  return { kind: "broken", error };
}

/**
 * Returns the candidates for the default when no member is numbered: a series with the same leading
 * letters (`R2023b`, `R2024a`), or the only member of a group.
 */
async function unnumberedCandidates(folder: Folder): Promise<Folder[]> {
  const members = await Array.fromAsync(folder.members());
  const letters = new Set(members.map(({ name }) => lettersOf(name)));
  const isSeries = letters.size === 1 && !letters.has(undefined);
  const isAlone = members.length === 1 && folder !== folder.top;
  return isSeries || isAlone ? members : [];
}

async function findHighest(folder: Folder): Promise<VersionLookup> {
  // Next to arch/, a directory such as 2020 is more likely to be a year's data than a release.
  if (folder === folder.top && await folder.tree.has("arch")) return ABSENT;
  const numbered = await firstUsable(folder.members(isNumbered));
  return numbered.kind === "absent"
    ? await firstUsable(await unnumberedCandidates(folder))
    : numbered;
}

/** Classifies a folder with no default: it has usable versions, only unusable ones, or none. */
export async function whyNoDefault(folder: Folder): Promise<VersionLookup> {
  const best = await firstUsable(folder.members());
  if (best.kind === "absent") return best;
  if (best.kind !== "unusable") return { kind: "no default", folder };
  const { code, message } = best.error;
  return { kind: "unusable", error: new LockerError(code, `no version can be had: ${message}`) };
}

/** Finds the default version of `folder`: the one marked `default`, or else the highest. */
export async function findDefault(folder: Folder): Promise<VersionLookup> {
  const marked = await markedDefault(folder);
  if (marked) return await resolveMember(marked);
  const target = folder.tree.symlinkAt(DEFAULT);
  if (target !== undefined) return await brokenDefault(folder, target);
  const highest = await findHighest(folder);
  return isFinal(highest) ? highest : await whyNoDefault(folder);
}

/**
 * Returns the subdirectory `name`, resolving `default` and any unnumbered symlink to a group. Such
 * a group is part of the locker's name, so with `compilers/gcc -> gnu`, the path gcc/12 would
 * otherwise give a different locker from gnu/12.
 */
async function stepInto(folder: Folder, name: string): Promise<Folder | undefined> {
  if (name === DEFAULT) return await markedDefault(folder) ?? await folder.child(name);
  const child = await folder.child(name);
  const isAlias = !isNumbered(name) && folder.tree.symlinkAt(name) && !await child?.isVersion();
  return isAlias && await resolveLink(folder, name) || child;
}

/** Yields the members called `wanted`, ignoring a leading `v`, then those that begin with it. */
async function* membersBeginningWith(folder: Folder, wanted: string): AsyncGenerator<Folder, void> {
  yield* folder.members((name) => withoutV(name) === withoutV(wanted));
  for await (const member of folder.members((name) => hasVersionPrefix(name, wanted))) {
    // An unnumbered group must match exactly: python-tools is not a version of python.
    if (isNumbered(member.name) || !await member.isGroup()) yield member;
  }
}

/**
 * Finds the version that a list of path components leads to. The first row that matches decides.
 *
 * | The first component is                           | The result is                         |
 * | ------------------------------------------------ | ------------------------------------- |
 * | `default`, with nothing after it                 | the default version                   |
 * | a directory in which the rest is found           | what is found there                   |
 * | a member, or a dangling symlink                  | absent; no partial match is tried     |
 * | anything else                                    | the best member that begins with it   |
 */
export async function findByPath(
  folder: Folder,
  [wanted, ...rest]: string[],
): Promise<VersionLookup> {
  if (await folder.tree.isForbidden()) {
    return { kind: "unusable", error: permissionDenied(folder.tree.path) };
  }
  if (wanted === undefined) return await folder.isMember() ? await resolveMember(folder) : ABSENT;
  if (wanted === DEFAULT && !rest.length) return await findDefault(folder);
  const exact = await stepInto(folder, wanted);
  const inside = exact ? await findByPath(exact, rest) : ABSENT;
  if (inside.kind !== "absent") return inside;
  const hasExactMatch = exact
    ? await exact.isMember()
    : folder.tree.symlinkAt(wanted) !== undefined;
  if (hasExactMatch) return ABSENT;
  return await firstUsable(
    membersBeginningWith(folder, wanted),
    (member) => findByPath(member, rest),
  );
}

/** Follows path components from `folder` while they name groups, and returns the folder reached. */
async function deepestGroup(folder: Folder, [name = "", ...rest]: string[]): Promise<Folder> {
  const child = await folder.child(name);
  return child && await child.isGroup() ? await deepestGroup(child, rest) : folder;
}

/** Returns the error for a version that none of the roots `tops` has. It lists the alternatives. */
export async function missingVersionError(tops: Folder[], wanted: string): Promise<LockerError> {
  const nearest = await Promise.all(tops.map((top) => deepestGroup(top, wanted.split("/"))));
  // If the path begins with a group, list only that group's versions. A root has no parent.
  const groups = nearest.filter(({ parent }) => parent);
  const parts = [
    `there is no version ${wanted}`,
    `it has ${await formatVersions(groups.length ? groups : tops)}`,
  ];
  const directory = (await Promise.all(tops.map((top) => top.at(wanted)))).find(Boolean);
  if (directory) {
    const marks = "a bin, lib, include or arch directory, or a locker.conf";
    parts.push(`${directory.tree.path} is there, but a version has ${marks}`);
  }
  return badNameError(parts.join("; "));
}

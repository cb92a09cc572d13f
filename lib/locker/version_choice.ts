import { beginsWith, isNumbered, withoutV } from "../environment/label.ts";
import { badNameError, ExitCode, LockerError } from "../os/error.ts";
import { Layout, permissionDenied } from "./layout.ts";
import { resolveLink } from "./version_links.ts";
import { lettersOf } from "./version_order.ts";
import { DEFAULT, type Folder, versionsIn } from "./versions.ts";

const MAX_VERSIONS_SHOWN = 40;

/** What a look for a version finds. Only an error of the system is thrown. */
export type VersionLookup =
  | { kind: "version"; folder: Folder; layout: Layout }
  /** Nothing matches, so the look goes on elsewhere. */
  | { kind: "absent" }
  /** It is closed, or for other platforms, so the look goes on to the next best. */
  | { kind: "barred"; error: LockerError }
  /** `folder` has versions that can be had, but no usual one. */
  | { kind: "undecided"; folder: Folder }
  /** A link `default` leads to no version, and no other may pass for that. */
  | { kind: "broken"; error: LockerError };

const ABSENT: VersionLookup = { kind: "absent" };

/** `folder` has versions that can be had, but no usual one. */
export class NoDefault extends LockerError {
  constructor(readonly folder: Folder, readonly advice: string) {
    super(ExitCode.badName, `${folder.tree.path} has no default; ${advice}`);
  }

  static async in(folder: Folder): Promise<NoDefault> {
    return new NoDefault(folder, `name one of its versions: ${await formatVersions([folder])}`);
  }
}

/** The best versions of `folders`, in words. */
async function formatVersions(folders: Folder[]): Promise<string> {
  const versions = await versionsIn(folders, { most: MAX_VERSIONS_SHOWN + 1 });
  const shown = versions.slice(-MAX_VERSIONS_SHOWN).join(", ") || "no versions";
  return versions.length > MAX_VERSIONS_SHOWN ? `${shown} and more, which add --list shows` : shown;
}

/** The version that `member` is or, as a group, gives. */
async function resolveMember(member: Folder): Promise<VersionLookup> {
  const { tree, platform } = member;
  if (await member.isGroup()) return await findDefault(member);
  const layout = await Layout.of(tree, platform, "inner");
  const error = await layout.whyUnusable(platform.sysname);
  return error ? { kind: "barred", error } : { kind: "version", folder: member, layout };
}

/** What `look` finds in the first of `folders` that settles the matter, or else what bars the best. */
async function firstUsable(
  folders: Iterable<Folder> | AsyncIterable<Folder>,
  look: (folder: Folder) => Promise<VersionLookup> = resolveMember,
): Promise<VersionLookup> {
  let best = ABSENT;
  for await (const folder of folders) {
    const sighting = await look(folder);
    if (isFinal(sighting)) return sighting;
    if (best.kind === "absent") best = sighting;
  }
  return best;
}

function isFinal({ kind }: VersionLookup): boolean {
  return kind !== "absent" && kind !== "barred";
}

/** The member called `default`, or the one that a link of that name leads to. */
async function markedDefault(folder: Folder): Promise<Folder | undefined> {
  if (folder.tree.linkAt(DEFAULT) !== undefined) return await resolveLink(folder, DEFAULT);
  const plain = await folder.child(DEFAULT);
  return await plain?.isMember() ? plain : undefined;
}

async function brokenDefault(folder: Folder, target: string): Promise<VersionLookup> {
  const link = folder.path ? `${folder.path}/${DEFAULT}` : DEFAULT;
  const what = `its link ${link} leads to ${target}, which is not one of its versions`;
  const error = badNameError(`${what}; it has ${await formatVersions([folder])}`);
  return { kind: "broken", error };
}

/** The members that can be chosen where none is numbered. */
async function unnumberedCandidates(folder: Folder): Promise<Folder[]> {
  const members = await Array.fromAsync(folder.members());
  const letters = new Set(members.map(({ name }) => lettersOf(name)));
  const isSeries = letters.size === 1 && !letters.has(undefined);
  const isAlone = members.length === 1 && folder !== folder.top;
  return isSeries || isAlone ? members : [];
}

async function findHighest(folder: Folder): Promise<VersionLookup> {
  // Beside arch/, a folder such as 2020 is likelier a year's work than a release.
  if (folder === folder.top && await folder.tree.has("arch")) return ABSENT;
  const numbered = await firstUsable(folder.members(isNumbered));
  return numbered.kind === "absent"
    ? await firstUsable(await unnumberedCandidates(folder))
    : numbered;
}

/** What `folder` has, given that it has no usual version. */
export async function whyNoDefault(folder: Folder): Promise<VersionLookup> {
  const best = await firstUsable(folder.members());
  if (best.kind === "absent") return best;
  if (best.kind !== "barred") return { kind: "undecided", folder };
  const { code, message } = best.error;
  return { kind: "barred", error: new LockerError(code, `no version can be had: ${message}`) };
}

/** The version that is taken in `folder` when none is named. */
export async function findDefault(folder: Folder): Promise<VersionLookup> {
  const marked = await markedDefault(folder);
  if (marked) return await resolveMember(marked);
  const target = folder.tree.linkAt(DEFAULT);
  if (target !== undefined) return await brokenDefault(folder, target);
  const highest = await findHighest(folder);
  return isFinal(highest) ? highest : await whyNoDefault(folder);
}

/** The subdirectory `name`. A link to a group is followed, or it would pass for another locker. */
async function stepInto(folder: Folder, name: string): Promise<Folder | undefined> {
  if (name === DEFAULT) return await markedDefault(folder) ?? await folder.child(name);
  const child = await folder.child(name);
  const isAlias = !isNumbered(name) && folder.tree.linkAt(name) && !await child?.isVersion();
  return isAlias && await resolveLink(folder, name) || child;
}

/** The members whose names begin with `wanted`, best first. */
async function* beginningWith(folder: Folder, wanted: string): AsyncGenerator<Folder, void> {
  yield* folder.members((name) => withoutV(name) === withoutV(wanted));
  for await (const member of folder.members((name) => beginsWith(name, wanted))) {
    // The group python-tools is not a kind of python.
    if (isNumbered(member.name) || !await member.isGroup()) yield member;
  }
}

/**
 * The version that `names` lead to from `folder`. The first row that fits decides.
 *
 * | The first name is                                | The result is                         |
 * | ------------------------------------------------ | ------------------------------------- |
 * | `default`, and the last                          | the usual version                     |
 * | a directory in which the other names are found   | that                                  |
 * | a member, or a link to a version that has gone   | absent, as no other may pass for it   |
 * | anything else                                    | the best member that begins with it   |
 */
export async function findByPath(
  folder: Folder,
  [wanted, ...rest]: string[],
): Promise<VersionLookup> {
  if (await folder.tree.isClosed()) {
    return { kind: "barred", error: permissionDenied(folder.tree.path) };
  }
  if (wanted === undefined) return await folder.isMember() ? await resolveMember(folder) : ABSENT;
  if (wanted === DEFAULT && !rest.length) return await findDefault(folder);
  const exact = await stepInto(folder, wanted);
  const inside = exact ? await findByPath(exact, rest) : ABSENT;
  if (inside.kind !== "absent") return inside;
  const isTaken = exact ? await exact.isMember() : folder.tree.linkAt(wanted) !== undefined;
  if (isTaken) return ABSENT;
  return await firstUsable(beginningWith(folder, wanted), (member) => findByPath(member, rest));
}

/** The last group on the way from `folder` along `names`, or else that. */
async function deepestGroup(folder: Folder, [name = "", ...rest]: string[]): Promise<Folder> {
  const child = await folder.child(name);
  return child && await child.isGroup() ? await deepestGroup(child, rest) : folder;
}

/** That none of the trees `tops` of a locker has the version `wanted`, and what they have instead. */
export async function missingVersionError(tops: Folder[], wanted: string): Promise<LockerError> {
  const nearest = await Promise.all(tops.map((top) => deepestGroup(top, wanted.split("/"))));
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

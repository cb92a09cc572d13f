import { beginsWith, isNumbered, withoutV } from "../environment/label.ts";
import { ExitCode, LockerError, settle } from "../os/error.ts";
import { Layout } from "./layout.ts";
import { linkedFrom } from "./version_links.ts";
import { lettersOf } from "./version_order.ts";
import { DEFAULT, type Folder, versionsIn } from "./versions.ts";

const MAX_VERSIONS_SHOWN = 40;

type Folders = Iterable<Folder> | AsyncIterable<Folder>;

/** There are versions that can be had, but the user must name one. */
export class NoDefault extends LockerError {
  constructor(readonly path: string, readonly advice: string) {
    super(ExitCode.badName, `${path} has no default; ${advice}`);
  }
}

function listOf(versions: string[]): string {
  const more = versions.length - MAX_VERSIONS_SHOWN;
  const shown = versions.slice(-MAX_VERSIONS_SHOWN).join(", ");
  return more > 0 ? `${shown} and ${more} more, which add --list shows` : shown || "no versions";
}

function isUnusable(outcome: unknown): outcome is LockerError {
  return outcome instanceof LockerError && outcome.code === ExitCode.noSource;
}

/** The version that `member` is or, as a group, gives. Throws if the caller cannot have one. */
async function versionFrom(member: Folder): Promise<Folder> {
  const { tree, platform } = member;
  if (await member.isGroup()) return await usualIn(member) ?? Promise.reject(await lackIn(member));
  const obstacle = await (await Layout.of(tree, platform)).obstacle(platform.sysname);
  if (obstacle) throw new LockerError(ExitCode.noSource, obstacle);
  return member;
}

/** The first version that `take` finds in one of `folders`, or else why the best cannot be had. */
async function firstUsable(
  folders: Folders,
  take: (folder: Folder) => Promise<Folder | undefined> = versionFrom,
): Promise<Folder | LockerError | undefined> {
  let obstacle: LockerError | undefined;
  for await (const folder of folders) {
    const outcome = await settle(take(folder));
    if (isUnusable(outcome)) obstacle ??= outcome;
    else if (outcome instanceof LockerError) throw outcome;
    else if (outcome) return outcome;
  }
  return obstacle;
}

/** The version called `default`, or where the link of that name leads, if there is either. */
async function defaultIn(folder: Folder): Promise<Folder | undefined> {
  const target = folder.tree.linkAt(DEFAULT);
  if (target === undefined) {
    const plain = await folder.child(DEFAULT);
    return await plain?.isMember() ? plain : undefined;
  }
  const linked = await linkedFrom(folder, DEFAULT);
  if (linked) return linked;
  const link = folder.path ? `${folder.path}/${DEFAULT}` : DEFAULT;
  const what = `its link ${link} leads to ${target}, which is not one of its versions`;
  throw new LockerError(ExitCode.badName, `${what}; it has ${listOf(await folder.versions())}`);
}

/** The members that can be chosen where none is numbered. */
async function unnumberedIn(folder: Folder): Promise<Folder[]> {
  const members = await Array.fromAsync(folder.members());
  const letters = new Set(members.map(({ name }) => lettersOf(name)));
  const isSeries = letters.size === 1 && !letters.has(undefined);
  const isAlone = members.length === 1 && folder !== folder.top;
  return isSeries || isAlone ? members : [];
}

/** The version that is taken in `folder` when none is named, if there is one. */
export async function usualIn(folder: Folder): Promise<Folder | undefined> {
  const linked = await defaultIn(folder);
  if (linked) return await versionFrom(linked);
  // Beside arch/, a folder such as 2020 is likelier a year's work than a release.
  if (folder === folder.top && await folder.tree.has("arch")) return undefined;
  const highest = await firstUsable(folder.members(isNumbered)) ??
    await firstUsable(await unnumberedIn(folder));
  return highest instanceof LockerError ? undefined : highest;
}

/** Why {@link usualIn} finds none, if `folder` has any members. */
export async function lackIn(folder: Folder): Promise<LockerError | undefined> {
  const best = await settle(firstUsable(folder.members()));
  if (isUnusable(best)) return new LockerError(best.code, `no version can be had: ${best.message}`);
  if (!best) return undefined;
  return new NoDefault(
    folder.tree.path,
    `name one of its versions: ${listOf(await folder.versions())}`,
  );
}

/** The subdirectory `name`. A link to a group is followed, or it would pass for another locker. */
async function stepInto(folder: Folder, name: string): Promise<Folder | undefined> {
  if (name === DEFAULT) return await defaultIn(folder) ?? await folder.child(name);
  const child = await folder.child(name);
  const isAlias = !isNumbered(name) && folder.tree.linkAt(name) && !await child?.isVersion();
  return isAlias && await linkedFrom(folder, name) || child;
}

/** The members whose names begin with `wanted`, best first. */
async function* beginningWith(folder: Folder, wanted: string): AsyncGenerator<Folder, void> {
  yield* folder.members((name) => withoutV(name) === withoutV(wanted));
  for await (const member of folder.members((name) => beginsWith(name, wanted))) {
    // The group python-tools is not a kind of python.
    if (isNumbered(member.name) || !await member.isGroup()) yield member;
  }
}

/** The version that `names` lead to from `folder`; none if nothing there matches them. */
export async function namedIn(folder: Folder, names: string[]): Promise<Folder | undefined> {
  const [wanted, ...rest] = names;
  if (await folder.tree.isClosed()) {
    throw new LockerError(ExitCode.noSource, `you may not enter ${folder.tree.path}`);
  }
  if (wanted === undefined) return await folder.isMember() ? await versionFrom(folder) : undefined;
  const exact = await stepInto(folder, wanted);
  if (wanted === DEFAULT && !exact && !rest.length) return await usualIn(folder);
  const found = exact && await namedIn(exact, rest);
  // A link that leads nowhere names a version that has gone, and no other may pass for it.
  const hasGone = !exact && folder.tree.linkAt(wanted) !== undefined;
  if (found || hasGone || await exact?.isMember()) return found;
  const best = await firstUsable(beginningWith(folder, wanted), (one) => namedIn(one, rest));
  if (best instanceof LockerError) throw best;
  return best;
}

/** That none of the trees `tops` of a locker has the version `wanted`, and what they have instead. */
export async function missingFrom(tops: Folder[], wanted: string): Promise<LockerError> {
  const versions = await versionsIn(tops);
  const [group] = wanted.split("/");
  const near = versions.filter((version) => version.startsWith(`${group}/`));
  const parts = [
    `there is no version ${wanted}`,
    `it has ${listOf(near.length ? near : versions)}`,
  ];
  const directory = (await Promise.all(tops.map((top) => top.at(wanted)))).find(Boolean);
  if (directory) {
    const marks = "a bin, lib, include or arch directory, or a locker.conf";
    parts.push(`${directory.tree.path} is there, but a version has ${marks}`);
  }
  return new LockerError(ExitCode.badName, parts.join("; "));
}

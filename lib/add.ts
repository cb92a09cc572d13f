import { isCompatibleOnly, isDirectoryOf } from "./arch/layouts.ts";
import type { Platform } from "./arch/platform.ts";
import { searchLocker } from "./arch/search.ts";
import { membersOf } from "./attachtab/entry.ts";
import { findEntries } from "./detach.ts";
import { ExitCode, LockerError } from "./error.ts";
import { ifPossible, namesIn } from "./files.ts";
import { withoutRoot } from "./mount/mountpoint.ts";
import { isDirectory, reach } from "./probe.ts";
import type { AttachRequest } from "./request.ts";
import { resolve } from "./resolve.ts";
import { SEARCH_PATHS, SEARCH_VARIABLES, type SearchPath } from "./shell/path_list.ts";
import type { Root, Site } from "./site.ts";

/** What an attached locker has for a platform. */
export interface Offering {
  directories: { [Variable in SearchPath]?: string };
  /** Whether its programs were built for a compatible platform rather than this one. */
  compatible: boolean;
}

/** Throws if `directory` would fall apart in a search path. */
export function checkFitsPath(directory: string): void {
  if (directory.includes(":")) {
    throw new LockerError(
      ExitCode.failure,
      `${directory} has a colon in it, so it cannot go on a search path`,
    );
  }
}

/** Finds the directories that `add` takes from the locker at `mountpoint`. */
export async function offeringOf(
  site: Site,
  platform: Platform,
  mountpoint: string,
): Promise<Offering> {
  const found = await searchLocker(
    platform,
    mountpoint,
    Object.values(SEARCH_PATHS),
    (path) => reach(site, path),
  );
  if (!found) throw new LockerError(ExitCode.noSource, `${mountpoint} leads to no directory`);
  const offering: Offering = { directories: {}, compatible: false };
  for (const [index, variable] of SEARCH_VARIABLES.entries()) {
    const candidate = found[index];
    if (!candidate) continue;
    checkFitsPath(candidate.path);
    offering.directories[variable] = candidate.path;
    if (variable === "PATH") offering.compatible = isCompatibleOnly(platform, candidate);
  }
  return offering;
}

/** What more can be said of the locker at `top`, which has no programs for this platform. */
export async function hintAbout(site: Site, top: string): Promise<string | undefined> {
  if (await isDirectory(site, `${top}/bin`)) return `to use its plain bin/, run: add ${top}/bin`;
  return ifPossible(() => namesIn(top)) ? undefined : "you may not read the locker";
}

/** What `add -w` has to say about a locker, if anything. */
export async function warningAbout(
  site: Site,
  mountpoint: string,
  offering: Offering,
): Promise<string | undefined> {
  if (offering.compatible) return `using compatibility for ${mountpoint}`;
  if (offering.directories.PATH) return undefined;
  const hint = await hintAbout(site, mountpoint);
  return `${mountpoint} has no binary directory${hint ? `; ${hint}` : ""}`;
}

/** Tells whether an element of `variable` belongs to a locker on one of `mountpoints`. */
export function belongsTo(
  platform: Platform,
  mountpoints: readonly string[],
  variable: SearchPath,
): (element: string) => boolean {
  return (element) =>
    mountpoints.some((top) => isDirectoryOf(top, SEARCH_PATHS[variable], element, platform));
}

/** The real paths at which the caller may have `mountpoint`. */
export function placesOf({ root, personal }: Root, mountpoint: string): string[] {
  return [root + mountpoint, ...personal ? [mountpoint] : []];
}

/**
 * Where a locker is or may have been attached, without attaching it.
 * @param isOnPath Spares a lookup when the usual mountpoint is evidently the one.
 */
export async function possibleMountpoints(
  site: Site,
  request: AttachRequest,
  isOnPath: (mountpoints: string[]) => boolean,
  seen = new Set<string>(),
): Promise<string[]> {
  const { name, explicit, mountpoint } = request;
  if (seen.has(name)) return [];
  seen.add(name);
  const ofMembers = async (members: string[]): Promise<string[]> =>
    (await Promise.all(
      members.map((name) => possibleMountpoints(site, { name }, isOnPath, seen).catch(() => [])),
    )).flat();
  if (mountpoint !== undefined) return placesOf(site, mountpoint);

  const found = explicit ? [] : placesOf(site, `/mit/${name}`);
  let isKnown = isOnPath(found);
  for (const table of [site.table, site.machineTable]) {
    for (const entry of table ? await findEntries(site, table, name, explicit) : []) {
      const members = membersOf(entry);
      found.push(
        ...members ? await ofMembers(members) : placesOf(site, withoutRoot(site, entry.mountpoint)),
      );
      isKnown = true;
    }
  }
  for (const record of isKnown ? [] : (await resolve(site, request)).records) {
    if ("filesystem" in record) found.push(...placesOf(site, record.filesystem.mountpoint));
    if ("members" in record) found.push(...await ofMembers(record.members));
  }
  return found;
}

/** An element of `PATH` as `add -p` shows it: `{add NAME}`, with a star for a compatible platform. */
export function abbreviate(root: Root, platform: Platform, element: string): string {
  const [, name, sysname = ""] =
    /^\/mit\/([^/]+)\/arch\/([^/]+)\/bin$/.exec(withoutRoot(root, element)) ?? [];
  if (sysname === platform.sysname) return `{add ${name}}`;
  return platform.compatible.includes(sysname) ? `{add ${name}*}` : element;
}

import type { Platform } from "../arch/platform.ts";
import { realPathsOf, withoutRoot } from "../caller.ts";
import type { ReadVariable } from "../environment/edit.ts";
import type { Removal } from "../environment/editor.ts";
import { type Added, isMul } from "../environment/locker.ts";
import { belongsTo } from "../environment/locker_roots.ts";
import { isNeedOf } from "../environment/needs.ts";
import { PATH_VARIABLES } from "../environment/path_list.ts";
import { findEntries } from "../lookup/attached.ts";
import { resolve } from "../lookup/resolve.ts";
import { membersOf } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import { ExitCode, toLockerError } from "../os/error.ts";
import { trimSlashes } from "../os/files.ts";
import type { Site } from "../site.ts";
import { parseLabel } from "./request.ts";

/** Tells whether a search path has a directory of a locker on one of `mountpoints`. */
export type IsOnPath = (mountpoints: string[]) => boolean;

/** An {@link IsOnPath} for the variables that `read` gives. */
export function createPathTest(platform: Platform, read: ReadVariable): IsOnPath {
  return (mountpoints) =>
    PATH_VARIABLES.some((variable) => {
      try {
        const value = read(variable) ?? "";
        return mountpoints.some((top) => value.includes(top)) &&
          value.split(":").some(belongsTo(platform, { tops: mountpoints, packages: [] }, variable));
      } catch {
        // It is reported when its turn to be edited comes.
        return false;
      }
    });
}

/** Where a filesystem may be found. */
type Place = Pick<Filesystem, "mountpoint"> & Partial<Filesystem>;

/** For `catch`: a member that is no longer known has no places. */
function unlessUnknown(error: unknown): Place[] {
  if (toLockerError(error).code !== ExitCode.badName) throw error;
  return [];
}

/**
 * Where a locker is or may have been attached, and from where, without attaching it.
 * @param isOnPath Spares a lookup when the usual mountpoint is evidently the one.
 */
async function possiblePlaces(
  site: Site,
  request: AttachRequest,
  isOnPath: IsOnPath,
  seen = new Set<string>(),
): Promise<Place[]> {
  const { name, explicit, mountpoint } = request;
  if (seen.has(name)) return [];
  seen.add(name);
  const ofMembers = async (members: string[]): Promise<Place[]> =>
    (await Promise.all(
      members.map((name) => possiblePlaces(site, { name }, isOnPath, seen).catch(unlessUnknown)),
    )).flat();
  if (mountpoint !== undefined) return [{ mountpoint }];

  const found: Place[] = explicit ? [] : [{ mountpoint: `/mit/${name}` }];
  let isKnown = !explicit && isOnPath(realPathsOf(site, `/mit/${name}`));
  for (const table of [site.table, site.machineTable]) {
    for (const entry of table ? await findEntries(site, table, name, explicit) : []) {
      const members = membersOf(entry);
      if (members) found.push(...await ofMembers(members));
      else found.push({ ...entry, mountpoint: withoutRoot(site, entry.mountpoint) });
      isKnown = true;
    }
  }
  for (const record of isKnown ? [] : (await resolve(site, request)).records) {
    if ("filesystem" in record) found.push(record.filesystem);
    if ("members" in record) found.push(...await ofMembers(record.members));
  }
  return found;
}

/** What `add -r` of `request` takes out. Only a locker of which too little is known is looked up. */
export async function removalOf(
  site: Site,
  request: AttachRequest,
  added: readonly Added[],
  isOnPath: IsOnPath,
): Promise<Removal> {
  const isWholeName = added.some(({ name, version }) =>
    name === request.name && version === undefined
  );
  const label = isWholeName ? { name: request.name } : parseLabel(site, request);
  const lockers = added.filter((locker) => isNeedOf(locker, label));
  const isRecorded = lockers.length > 0 &&
    lockers.every((locker) => locker.tops.length || isMul(locker));
  const places = isRecorded
    ? []
    : await possiblePlaces(site, { ...request, name: label.name }, isOnPath)
      .catch((error) => lockers.length ? [] : Promise.reject(error));
  return {
    kind: "remove",
    label,
    mountpoints: places.flatMap(({ mountpoint }) => realPathsOf(site, mountpoint)),
    sources: places.filter(({ type }) => type === "LOC")
      .map(({ source = "" }) => trimSlashes(source)).filter(Boolean),
  };
}

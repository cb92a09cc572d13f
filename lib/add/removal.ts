import type { Platform } from "../arch/platform.ts";
import { placesOf, withoutRoot } from "../caller.ts";
import { belongsTo } from "../environment/belonging.ts";
import type { ReadVariable } from "../environment/edit.ts";
import type { Removal } from "../environment/editor.ts";
import { formatLabel } from "../environment/label.ts";
import type { Added } from "../environment/locker.ts";
import { SEARCH_VARIABLES } from "../environment/path_list.ts";
import { findEntries } from "../lookup/attached.ts";
import { resolve } from "../lookup/resolve.ts";
import { membersOf } from "../model/entry.ts";
import type { AttachRequest } from "../model/request.ts";
import type { Site } from "../site.ts";
import { parseLabel } from "./request.ts";

/** Tells whether a search path has a directory of a locker on one of `mountpoints`. */
export type IsOnPath = (mountpoints: string[]) => boolean;

/** An {@link IsOnPath} for the variables that `read` gives. */
export function searchPathsHold(platform: Platform, read: ReadVariable): IsOnPath {
  return (mountpoints) =>
    SEARCH_VARIABLES.some((variable) => {
      try {
        const value = read(variable) ?? "";
        return mountpoints.some((top) => value.includes(top)) &&
          value.split(":").some(belongsTo(platform, mountpoints, variable));
      } catch {
        // It is reported when its turn to be edited comes.
        return false;
      }
    });
}

/**
 * Where a locker is or may have been attached, without attaching it.
 * @param isOnPath Spares a lookup when the usual mountpoint is evidently the one.
 */
async function possibleMountpoints(
  site: Site,
  request: AttachRequest,
  isOnPath: IsOnPath,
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

/** What `add -r` of `request` takes out. Only a locker of which too little is known is looked up. */
export async function removalOf(
  site: Site,
  request: AttachRequest,
  added: readonly Added[],
  isOnPath: IsOnPath,
): Promise<Removal> {
  const label = added.find((locker) => formatLabel(locker) === request.name) ??
    parseLabel(site, request);
  const locker = added.find(({ name }) => name === label.name);
  if (locker?.tops.length || locker?.isSet) return { remove: label, mountpoints: [] };
  const mountpoints = await possibleMountpoints(site, { ...request, name: label.name }, isOnPath)
    .catch((error) => locker ? [] : Promise.reject(error));
  return { remove: label, mountpoints };
}

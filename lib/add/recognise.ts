import { candidatesFor, isDirectoryOf } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { placesOf, type Root, withoutRoot } from "../caller.ts";
import { findEntries } from "../lookup/attached.ts";
import { resolve } from "../lookup/resolve.ts";
import { membersOf } from "../model/entry.ts";
import type { AttachRequest } from "../model/request.ts";
import { ancestorsOf } from "../os/files.ts";
import type { Site } from "../site.ts";
import { namesOfType } from "../locker/layout.ts";
import { SEARCH_PATHS, SEARCH_VARIABLES, type SearchPath } from "../environment/path_list.ts";
import type { ReadVariable } from "../environment/added.ts";

/** Tells whether an element of `variable` belongs to a locker on one of `mountpoints`. */
export function belongsTo(
  platform: Platform,
  mountpoints: readonly string[],
  variable: SearchPath,
): (element: string) => boolean {
  const types = namesOfType(SEARCH_PATHS[variable]);
  const tops = new Set(mountpoints);
  return (spelt) => {
    const element = spelt.replace(/\/+$/, "");
    return ancestorsOf(element).some((top) =>
      tops.has(top) && types.some((type) => isDirectoryOf(top, type, element, platform))
    );
  };
}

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
export async function possibleMountpoints(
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

/** An element of `PATH` as `add -p` shows it: `{add NAME}`, with a star for a compatible platform. */
export function abbreviate(root: Root, platform: Platform, element: string): string {
  const [, name, path] = /^\/mit\/([^/]+)(\/.*)$/.exec(withoutRoot(root, element)) ?? [];
  const found = name &&
    candidatesFor(platform, { path: "", type: "bin" }).find((candidate) => candidate.path === path);
  return found ? `{add ${name}${found.sysname === platform.sysname ? "" : "*"}}` : element;
}

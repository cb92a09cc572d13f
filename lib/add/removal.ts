import type { Platform } from "../arch/platform.ts";
import { realPathsOf, withoutRoot } from "../caller.ts";
import type { ReadVariable } from "../environment/edit.ts";
import type { Removal } from "../environment/editor.ts";
import { type Added, isMul } from "../environment/locker.ts";
import { belongsTo } from "../environment/locker_roots.ts";
import { isVersionOf } from "../environment/needs.ts";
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

// Builds the step for `add -r`. If the list of added lockers lacks the locker's directories, this
// file works out where it may be attached, so that its directories can be removed by path.

/** Whether a path variable contains a directory of a locker on one of `mountpoints`. */
export type IsOnPath = (mountpoints: string[]) => boolean;

/** Returns an {@link IsOnPath} for the environment that `read` gives. */
export function createPathTest(platform: Platform, read: ReadVariable): IsOnPath {
  return (mountpoints) =>
    PATH_VARIABLES.some((variable) => {
      try {
        const value = read(variable) ?? "";
        // The substring test only saves time. `belongsTo` decides.
        return mountpoints.some((top) => value.includes(top)) &&
          value.split(":").some(belongsTo(platform, { tops: mountpoints, packages: [] }, variable));
      } catch {
        // An unreadable variable is reported later, when it is edited.
        return false;
      }
    });
}

/** A possible mountpoint, with the filesystem's other fields if they are known. */
type Place = Pick<Filesystem, "mountpoint"> & Partial<Filesystem>;

/** A `catch` handler that gives no places for a `MUL` member whose name no longer resolves. */
function ignoreUnknownName(error: unknown): Place[] {
  if (toLockerError(error).code !== ExitCode.badName) throw error;
  return [];
}

/**
 * Returns the mountpoints and sources that a locker has or may have had, without attaching it.
 * @param isOnPath Used to skip the lookup if `/mit/NAME` is already in a path variable.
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
      members.map((name) =>
        possiblePlaces(site, { name }, isOnPath, seen).catch(ignoreUnknownName)
      ),
    )).flat();
  if (mountpoint !== undefined) return [{ mountpoint }];

  const found: Place[] = explicit ? [] : [{ mountpoint: `/mit/${name}` }];
  // The name is looked up only if neither a path variable nor an attachtab shows where it is.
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

/** Returns the step for `add -r`. The name is looked up only if `added` lacks its directories. */
export async function removalOf(
  site: Site,
  request: AttachRequest,
  added: readonly Added[],
  isOnPath: IsOnPath,
): Promise<Removal> {
  // If a locker without a version was added under exactly this name, a slash in it is not split.
  const isWholeName = added.some(({ name, version }) =>
    name === request.name && version === undefined
  );
  const label = isWholeName ? { name: request.name } : parseLabel(site, request);
  const lockers = added.filter((locker) => isVersionOf(locker, label));
  const isRecorded = lockers.length > 0 &&
    lockers.every((locker) => locker.tops.length || isMul(locker));
  // A locker that is added can still be removed if the lookup fails.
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

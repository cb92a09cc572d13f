import type { Entry } from "./attachtab/entry.ts";
import { checkAllowed, checkMountpoint, dependsOnTrust } from "./config/policy.ts";
import { LockerError } from "./error.ts";
import { isLinkTo } from "./mount/loc.ts";
import { withoutRoot } from "./mount/mountpoint.ts";
import { FILESYSTEM_TYPES } from "./mount/types.ts";
import type { AttachRequest } from "./request.ts";
import type { Site } from "./site.ts";

/**
 * The entry of a locker for which `attach` would do nothing, provided that its source is there: a
 * link of the caller's that is in place, is still allowed, and needs no authentication. That is so
 * at most logins, and finding it out here takes a fraction of the time. Any doubt gives `undefined`.
 */
export function needingNothing(site: Site, request: AttachRequest): Entry | undefined {
  if (request.force || request.mode || dependsOnTrust(request)) return undefined;
  const entry = site.table.named(request.name);
  const type = entry && FILESYSTEM_TYPES.get(entry.type);
  if (!type || type.mounts || !entry.owners.includes(site.uid) || !isLinkTo(site, entry)) {
    return undefined;
  }
  const authenticates = entry.mode !== "n" && request.authenticate !== false &&
    request.reauthenticate !== false;
  if (authenticates && type.credential) return undefined;
  try {
    const petition = { request, type: entry.type, trusted: false, decisions: [] };
    checkAllowed(site.config, petition);
    checkMountpoint(site.config, petition, withoutRoot(site, entry.mountpoint));
    return entry;
  } catch (error) {
    if (!(error instanceof LockerError)) throw error;
  }
}

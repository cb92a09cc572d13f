import { basename, dirname, join } from "@std/path";
import { escapeName } from "../attachtab/entry.ts";
import { isExplicit, type Petition, requireTrust } from "../config/policy.ts";
import { ExitCode, LockerError } from "../error.ts";
import { ignoreMissing } from "../files.ts";
import type { Filesystem } from "../mount/filesystem_type.ts";
import { typeOf } from "../mount/types.ts";
import type { Site } from "../site.ts";

// What the helper refuses an untrusted user, beyond what attach.conf refuses everyone.

const MAX_LINKS = 40;

function refuse(mountpoint: string, reason: string): never {
  throw new LockerError(ExitCode.badMountpoint, `the mountpoint ${mountpoint} ${reason}`);
}

/** Refuses what only a trusted user may ask root to do. */
export function guardRequest({ request, trusted }: Petition, filesystem: Filesystem): void {
  requireTrust(trusted, {
    "-f": request.force,
    // The kernel's disk drivers, and fsck, are not safe against an image made to attack them.
    [`${filesystem.type} with -e or NAME@DOMAIN`]: isExplicit(request) && typeOf(filesystem).isDisk,
  });
}

/** Whoever can change a directory on the way can swap it for a link after it has been checked. */
function guardDirectory(mountpoint: string, directory: string, info: Deno.FileInfo): void {
  if (!info.isDirectory || info.uid !== 0 || (info.mode ?? 0o022) & 0o022) {
    refuse(
      mountpoint,
      `is reached through ${directory}, which is not a directory that only root can change`,
    );
  }
}

function look(site: Site, path: string): Promise<Deno.FileInfo | undefined> {
  return site.wait(path, Deno.lstat(path).catch(ignoreMissing));
}

/** Follows `mountpoint` to its parent, link by link, and refuses whatever a user has a hand in. */
async function walkToParent(site: Site, mountpoint: string): Promise<string> {
  const ahead = dirname(mountpoint).split("/");
  let directory = "/";
  for (let links = 0, name; (name = ahead.shift()) !== undefined;) {
    const next = join(directory, name);
    // A user's link may lead anywhere, and a user's server can claim that anything is root's.
    const entry = site.table.at(escapeName(next));
    if (entry && (!entry.named || entry.name.includes("@"))) {
      refuse(mountpoint, `is inside ${entry.name}, which a user chose`);
    }
    const info = await look(site, next);
    if (info?.isSymlink && links++ < MAX_LINKS) {
      const target = await Deno.readLink(next);
      ahead.unshift(...target.split("/"));
      if (target.startsWith("/")) directory = "/";
    } else {
      if (info) guardDirectory(mountpoint, next, info);
      directory = next;
    }
  }
  return directory;
}

/**
 * Refuses a mountpoint that root must not be made to use.
 * @param resolved The mountpoint as the rules saw it.
 * @param isAccepted A `mountpoint` rule matches it.
 */
export async function guardMountpoint(
  site: Site,
  { request }: Petition,
  mountpoint: string,
  resolved: string,
  isAccepted: boolean,
): Promise<void> {
  const isChosen = isExplicit(request) || request.mountpoint !== undefined;
  if (isChosen && !isAccepted && dirname(resolved) !== "/mit") {
    refuse(resolved, "is not directly under /mit, and no mountpoint rule accepts it");
  }
  if (join(await walkToParent(site, mountpoint), basename(mountpoint)) !== resolved) {
    refuse(mountpoint, "changed while it was being checked");
  }
}

/** Refuses a directory at the mountpoint, unless it is root's and is only to be mounted on. */
export async function guardVacancy(site: Site, filesystem: Filesystem): Promise<void> {
  const { mountpoint } = filesystem;
  const info = await look(site, mountpoint);
  if (!info?.isDirectory) return;
  if (!typeOf(filesystem).mounts) {
    refuse(mountpoint, "is a directory, which only a trusted user may replace");
  }
  guardDirectory(mountpoint, mountpoint, info);
}

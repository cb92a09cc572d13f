import { basename, dirname, join } from "@std/path";
import { escapeName } from "../attachtab/format.ts";
import { isChosenByOtherUser, wasSitesLink } from "../attachtab/links.ts";
import { withoutRoot } from "../caller.ts";
import { requireTrust, type RuleContext } from "../config/apply_rules.ts";
import { parseRecord } from "../lookup/parse_record.ts";
import { resolve } from "../lookup/resolve.ts";
import { isChosen } from "../model/entry.ts";
import { type Filesystem, isReadOnlyMode } from "../model/filesystem.ts";
import { isExplicit } from "../model/request.ts";
import { typeOf } from "../mount/types.ts";
import { badMountpointError, ExitCode, LockerError, settle } from "../os/error.ts";
import { lstat } from "../os/file_server.ts";
import { gidsOf } from "../os/users.ts";
import { isOnlyChangedBy, walkPath } from "../os/walk_path.ts";
import type { Site } from "../site.ts";

// What the helper refuses an untrusted user, beyond what attach.conf refuses everyone.

const READ = 4;
const SEARCH = 1;
// Where in a file's mode the bits of each class of user lie.
const GROUP = 3;
const OTHERS = 0;

function refuse(mountpoint: string, reason: string): never {
  throw badMountpointError(`the mountpoint ${mountpoint} ${reason}`);
}

/** Refuses what only a trusted user may ask root to do. */
export function guardRequest({ request, trusted }: RuleContext, filesystem: Filesystem): void {
  requireTrust(trusted, {
    "-f": request.force,
    // The kernel's disk drivers, and fsck, are not safe against an image made to attack them.
    [`${filesystem.type} with -e or NAME@DOMAIN`]: isExplicit(request) && typeOf(filesystem).isDisk,
  });
}

/** Refuses to make a disk writable that the site offers for reading. */
export function guardMode(recorded: Filesystem, options: readonly string[]): void {
  const isWidened = typeOf(recorded).isDisk && isReadOnlyMode(recorded.mode) &&
    options.includes("rw");
  requireTrust(false, { "this read-only disk for writing": isWidened });
}

/**
 * Whoever can change a directory can swap it for a link after it has been checked. And whatever
 * root found in one that is closed to the user would show in a message or a status.
 */
async function guardDirectory(
  site: Site,
  mountpoint: string,
  { path, info }: { path: string; info: Deno.FileInfo },
  access: number,
): Promise<void> {
  const way = `is reached through ${path}, which`;
  if (!isOnlyChangedBy(0, info)) {
    refuse(mountpoint, `${way} is not a directory that only root can change`);
  }
  const grants = (shift: number): boolean => ((info.mode ?? 0) >> shift & access) === access;
  const isMember = grants(OTHERS) !== grants(GROUP) &&
    (await gidsOf(site, site.uid)).includes(info.gid ?? -1);
  if (!grants(isMember ? GROUP : OTHERS)) refuse(mountpoint, `${way} is closed to you`);
}

/**
 * Follows `mountpoint` link by link, and stops at whatever another user has a hand in. That binds
 * every caller, as the site's records say nothing of it.
 * @param guarded Also stop at whatever is not root's alone, before looking into it.
 * @returns Where it really is.
 */
export async function guardPath(
  site: Site,
  mountpoint: string,
  { guarded }: { guarded: boolean },
): Promise<string> {
  const table = site.machineTable ?? site.table;
  const last = /\/\.{1,2}\/*$/.test(mountpoint) ? "." : basename(mountpoint);
  let directory = "/";
  for await (
    const { path, info } of walkPath(site, last === "." ? mountpoint : dirname(mountpoint))
  ) {
    // A user's link may lead anywhere, and a user's server can claim that anything is root's.
    const entry = table.at(escapeName(path));
    if (guarded && entry && isChosen(entry) || isChosenByOtherUser(table, path, site.uid)) {
      refuse(mountpoint, `is inside ${entry?.name ?? path}, which a user chose`);
    }
    if (guarded && info && !info.isSymlink) {
      await guardDirectory(site, mountpoint, { path, info }, SEARCH);
    }
    directory = path;
  }
  return join(directory, last);
}

/** Some volumes, such as those of macOS, take the spellings of a name for one. */
function caseFolded(path: string): string {
  return path.normalize().toLowerCase();
}

/** What the site's records put on `mountpoint`, as far as that can be found out. */
async function sitesFilesystemsOn(site: Site, mountpoint: string): Promise<Filesystem[]> {
  const named = await settle(resolve(site, basename(mountpoint)));
  if (named instanceof LockerError && named.code !== ExitCode.badName) throw named;
  const spellings = [mountpoint, withoutRoot(site, mountpoint)].map(caseFolded);
  const configured = [...site.config.filesystems.values()].flat().map(parseRecord);
  const lookedUp = named instanceof LockerError || named.own ? [] : named.records;
  return [...configured, ...lookedUp]
    .flatMap((record) => "filesystem" in record ? [record.filesystem] : [])
    .filter((filesystem) => spellings.includes(caseFolded(join(filesystem.mountpoint, "."))));
}

/**
 * Refuses a mountpoint of the user's choice, unless the site has left it free.
 * @param isAccepted A `mountpoint` rule matches it.
 */
export async function guardUserMountpoint(
  site: Site,
  { mountpoint, source }: Filesystem,
  { isAccepted }: { isAccepted: boolean },
): Promise<void> {
  if (!isAccepted && dirname(mountpoint) !== site.mit) {
    refuse(mountpoint, "is not directly under /mit, and no mountpoint rule accepts it");
  }
  const sites = await sitesFilesystemsOn(site, mountpoint);
  const isSites = sites.length > 0 || wasSitesLink(mountpoint);
  if (isSites && !sites.some((filesystem) => filesystem.source === source)) {
    refuse(mountpoint, "is that of a locker which the site defines");
  }
}

/** Refuses a directory at the mountpoint, unless it is root's and is only to be mounted on. */
export async function guardExistingDirectory(site: Site, filesystem: Filesystem): Promise<void> {
  const { mountpoint } = filesystem;
  const info = await lstat(site, mountpoint);
  if (!info?.isDirectory) return;
  if (!typeOf(filesystem).mounts) {
    refuse(mountpoint, "is a directory, which only a trusted user may replace");
  }
  await guardDirectory(site, mountpoint, { path: mountpoint, info }, READ);
}

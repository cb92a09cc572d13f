import { basename, dirname, join } from "@std/path";
import { escapeName } from "../attachtab/format.ts";
import { isChosenByOtherUser, isDetachedSiteSymlink } from "../attachtab/links.ts";
import { withoutRoot } from "../caller.ts";
import { requireTrust, type RuleContext } from "../config/apply_rules.ts";
import { parseRecord } from "../lookup/parse_record.ts";
import { resolve } from "../lookup/resolve.ts";
import { isUserChosen } from "../model/entry.ts";
import { type Filesystem, isReadOnlyMode } from "../model/filesystem.ts";
import { isExplicit } from "../model/request.ts";
import { typeOf } from "../mount/types.ts";
import { badMountpointError, ExitCode, LockerError, settle } from "../os/error.ts";
import { lstat } from "../os/file_server.ts";
import { gidsOf } from "../os/users.ts";
import { isOnlyChangedBy, walkPath } from "../os/walk_path.ts";
import type { Site } from "../site.ts";

// The security checks that the helper makes when it runs as root for an untrusted user. They are in
// addition to the rules of attach.conf, which apply to everyone.

// Permission bits: `r` and `x`.
const READ = 4;
const SEARCH = 1;
// How far to shift a file's mode to get the group's bits, or everyone else's.
const GROUP_SHIFT = 3;
const OTHERS_SHIFT = 0;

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

/** Refuses a writable mount of a disk whose record is read-only. Call it for untrusted users. */
export function guardMode(recorded: Filesystem, options: readonly string[]): void {
  const isMadeWritable = typeOf(recorded).isDisk && isReadOnlyMode(recorded.mode) &&
    options.includes("rw");
  requireTrust(false, { "this read-only disk for writing": isMadeWritable });
}

/**
 * Refuses a directory unless only root can change it and the user has `access` to it. Anyone who
 * can change a directory could swap in a symlink after the check. And in a directory that the user
 * cannot access, root's messages and exit status would reveal the contents.
 */
async function guardDirectory(
  site: Site,
  mountpoint: string,
  { path, info }: { path: string; info: Deno.FileInfo },
  access: number,
): Promise<void> {
  const reasonPrefix = `is reached through ${path}, which`;
  if (!isOnlyChangedBy(0, info)) {
    refuse(mountpoint, `${reasonPrefix} is not a directory that only root can change`);
  }
  const grants = (shift: number): boolean => ((info.mode ?? 0) >> shift & access) === access;
  // The user's groups are looked up only if membership would change the answer.
  const usesGroupBits = grants(OTHERS_SHIFT) !== grants(GROUP_SHIFT) &&
    (await gidsOf(site, site.uid)).includes(info.gid ?? -1);
  if (!grants(usesGroupBits ? GROUP_SHIFT : OTHERS_SHIFT)) {
    refuse(mountpoint, `${reasonPrefix} is closed to you`);
  }
}

/**
 * Resolves `mountpoint` one component at a time, and throws at any symlink or mount that another
 * user chose. That applies even to trusted callers, as a site record is not meant to lead there.
 * @param untrusted Also throw at a symlink or mount that this user chose, and before entering any
 * directory that is not under root's sole control or that the user may not search.
 * @returns The real path of the mountpoint.
 */
export async function guardPath(
  site: Site,
  mountpoint: string,
  { untrusted }: { untrusted: boolean },
): Promise<string> {
  const table = site.machineTable ?? site.table;
  // The last component is not followed, except in a path that ends in "/." or "/..".
  const last = /\/\.{1,2}\/*$/.test(mountpoint) ? "." : basename(mountpoint);
  let directory = "/";
  for await (
    const { path, info } of walkPath(site, last === "." ? mountpoint : dirname(mountpoint))
  ) {
    // A user's symlink may lead anywhere, and a user's server can claim that root owns any file.
    const entry = table.at(escapeName(path));
    if (untrusted && entry && isUserChosen(entry) || isChosenByOtherUser(table, path, site.uid)) {
      refuse(mountpoint, `is inside ${entry?.name ?? path}, which a user chose`);
    }
    if (untrusted && info && !info.isSymlink) {
      await guardDirectory(site, mountpoint, { path, info }, SEARCH);
    }
    directory = path;
  }
  return join(directory, last);
}

/** Folds case and Unicode form, because some filesystems, such as those of macOS, ignore both. */
function caseFolded(path: string): string {
  return path.normalize().toLowerCase();
}

/**
 * The filesystems that the site's records put on `mountpoint`. Hesiod cannot be listed, so only the
 * mountpoint's last component is looked up there.
 */
async function siteFilesystemsOn(site: Site, mountpoint: string): Promise<Filesystem[]> {
  const resolution = await settle(resolve(site, basename(mountpoint)));
  // `badName` means that no locker has this name. After any other failure, one might.
  if (resolution instanceof LockerError && resolution.code !== ExitCode.badName) throw resolution;
  const spellings = [mountpoint, withoutRoot(site, mountpoint)].map(caseFolded);
  const configured = [...site.config.filesystems.values()].flat().map(parseRecord);
  // `own` marks a locker that the caller defined, which is not the site's.
  const lookedUp = resolution instanceof LockerError || resolution.own ? [] : resolution.records;
  return [...configured, ...lookedUp]
    .flatMap((record) => "filesystem" in record ? [record.filesystem] : [])
    .filter((filesystem) => spellings.includes(caseFolded(join(filesystem.mountpoint, "."))));
}

/**
 * Refuses a mountpoint that the user chose, unless it is directly under `/mit` or accepted by a
 * rule, and the site does not use it for another source.
 * @param isAccepted A `mountpoint` rule explicitly allows the mountpoint.
 */
export async function guardUserMountpoint(
  site: Site,
  { mountpoint, source }: Filesystem,
  { isAccepted }: { isAccepted: boolean },
): Promise<void> {
  if (!isAccepted && dirname(mountpoint) !== site.mit) {
    refuse(mountpoint, "is not directly under /mit, and no mountpoint rule accepts it");
  }
  const siteFilesystems = await siteFilesystemsOn(site, mountpoint);
  const isReserved = siteFilesystems.length > 0 || isDetachedSiteSymlink(mountpoint);
  if (isReserved && !siteFilesystems.some((filesystem) => filesystem.source === source)) {
    refuse(mountpoint, "is that of a locker which the site defines");
  }
}

/**
 * Refuses an existing directory at the mountpoint if a symlink would replace it. A mount may cover
 * the directory if only root can change it and the user can read it.
 */
export async function guardExistingDirectory(site: Site, filesystem: Filesystem): Promise<void> {
  const { mountpoint } = filesystem;
  const info = await lstat(site, mountpoint);
  if (!info?.isDirectory) return;
  if (!typeOf(filesystem).mounts) {
    refuse(mountpoint, "is a directory, which only a trusted user may replace");
  }
  await guardDirectory(site, mountpoint, { path: mountpoint, info }, READ);
}

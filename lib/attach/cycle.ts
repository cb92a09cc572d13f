import { basename, dirname, join } from "@std/path";
import { resolve } from "../lookup/resolve.ts";
import type { LockerRecord } from "../model/record.ts";
import { typeOf } from "../mount/types.ts";
import { splitNonEmpty } from "../os/collections.ts";
import { badMountpointError, LockerError, settle } from "../os/error.ts";
import { readSymlink, trimSlashes } from "../os/files.ts";
import { runProgram } from "../os/program.ts";
import { MAX_LINKS } from "../os/walk_path.ts";
import type { Site } from "../site.ts";

// Detects a locker whose source is reached through its own mountpoint, directly or by way of other
// lockers. Any access to a mountpoint blocks until autofs's map has answered, so the map would
// deadlock if it accessed such a source.

/** The records that put `name` on `/mit/NAME`, together with any `ERR` or malformed records. */
export async function mappedRecords(site: Site, name: string): Promise<LockerRecord[]> {
  return (await resolve(site, name)).records.filter((record) =>
    "error" in record ||
    "filesystem" in record && trimSlashes(record.filesystem.mountpoint) === `/mit/${name}`
  );
}

/**
 * The path of the symlink `name` in attach.conf's `local-dir`, if there is one. It leads to a local
 * copy of the locker, and is not followed here.
 */
export function localLinkOf({ config }: Site, name: string): string | undefined {
  const link = `${config.localDir}/${name}`;
  return readSymlink(link) && link;
}

/**
 * Reads a symlink in a child process, which can be abandoned if the file server hangs. Returns ""
 * if `path` is not a symlink.
 */
async function readSymlinkInChild(site: Site, path: string): Promise<string> {
  const { stdout } = await runProgram(site, ["readlink", path], { what: path });
  return stdout.replace(/\n$/, "");
}

/**
 * Whether the source of every record for `mountpoint` is reached through `mountpoint` itself or
 * through one of `pending`. False if the lookup fails, or if the locker has another way to be
 * attached: a local copy, or a record of a type that is mounted.
 */
async function dependsOn(site: Site, mountpoint: string, pending: string[]): Promise<boolean> {
  const name = basename(mountpoint);
  const records = await settle(mappedRecords(site, name));
  if (records instanceof LockerError || localLinkOf(site, name)) return false;
  const filesystems = records.flatMap((record) => "filesystem" in record ? record.filesystem : []);
  for (const filesystem of filesystems) {
    if (typeOf(filesystem).mounts) return false;
    if (!await findCycle(site, filesystem.source, [...pending, mountpoint])) return false;
  }
  return filesystems.length > 0;
}

/**
 * Walks the components of `source`, following symlinks, and returns the first mountpoint that is in
 * `pending` or depends on one that is.
 * @param pending The mountpoints that are waiting for `source`, and so must not be accessed.
 */
async function findCycle(
  site: Site,
  source: string,
  pending: string[],
): Promise<string | undefined> {
  const components = splitNonEmpty(source, "/");
  let directory = "/";
  let symlinkCount = 0;
  while (components.length && symlinkCount <= MAX_LINKS) {
    const path = join(directory, components.shift() ?? "");
    if (pending.includes(path)) return path;
    const isLocker = path !== site.mit && dirname(path) === site.mit;
    if (isLocker && await dependsOn(site, path, pending)) return path;
    const target = await readSymlinkInChild(site, path);
    if (target) {
      symlinkCount++;
      components.unshift(...splitNonEmpty(target, "/"));
      if (target.startsWith("/")) directory = "/";
    } else directory = path;
  }
}

/** Throws if `source` is reached through `mountpoint`. The check never accesses `mountpoint`. */
export async function checkNoCycle(site: Site, source: string, mountpoint: string): Promise<void> {
  const cycleAt = await findCycle(site, source, [mountpoint]);
  if (!cycleAt) return;
  const place = cycleAt === mountpoint
    ? `its own mountpoint, ${mountpoint}`
    : `${cycleAt}, whose own source leads round in a circle`;
  throw badMountpointError(`${source} is reached through ${place}`);
}

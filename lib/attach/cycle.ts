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

// Whoever looks at a mountpoint that autofs is bringing waits for the map, and so would the map.

/** The site's own records that put `name` on `/mit/NAME`, and those that are malformed. */
export async function mappedRecords(site: Site, name: string): Promise<LockerRecord[]> {
  return (await resolve(site, name)).records.filter((record) =>
    "error" in record ||
    "filesystem" in record && trimSlashes(record.filesystem.mountpoint) === `/mit/${name}`
  );
}

/** The link of that name in `local-dir`, if there is one. It is not followed. */
export function localLinkOf({ config }: Site, name: string): string | undefined {
  const link = `${config.localDir}/${name}`;
  return readSymlink(link) && link;
}

/** A program reads the link, as that can be left behind on a server that is frozen. */
async function readSymlinkInChild(site: Site, path: string): Promise<string> {
  const { stdout } = await runProgram(site, ["readlink", path], { what: path });
  return stdout.replace(/\n$/, "");
}

/** Whether every record for `mountpoint` needs that, or one of `pending`, to be there first. */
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

/** The first mountpoint on the way to `source` that is one of `pending`, or depends on one. */
async function findCycle(
  site: Site,
  source: string,
  pending: string[],
): Promise<string | undefined> {
  const ahead = splitNonEmpty(source, "/");
  let directory = "/";
  let links = 0;
  while (ahead.length && links <= MAX_LINKS) {
    const path = join(directory, ahead.shift() ?? "");
    if (pending.includes(path)) return path;
    const isLocker = path !== site.mit && dirname(path) === site.mit;
    if (isLocker && await dependsOn(site, path, pending)) return path;
    const target = await readSymlinkInChild(site, path);
    if (target) {
      links++;
      ahead.unshift(...splitNonEmpty(target, "/"));
      if (target.startsWith("/")) directory = "/";
    } else directory = path;
  }
}

/** Throws if the way to `source` leads through `mountpoint`, at which it never looks. */
export async function checkNoCycle(site: Site, source: string, mountpoint: string): Promise<void> {
  const obstacle = await findCycle(site, source, [mountpoint]);
  if (!obstacle) return;
  const place = obstacle === mountpoint
    ? `its own mountpoint, ${mountpoint}`
    : `${obstacle}, whose own source leads round in a circle`;
  throw badMountpointError(`${source} is reached through ${place}`);
}

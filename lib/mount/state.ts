import { basename, dirname, join } from "@std/path";
import { escapeName } from "../attachtab/format.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { lstat } from "../os/file_server.ts";
import { isWithin } from "../os/files.ts";
import type { Site } from "../site.ts";
import { FILESYSTEM_TYPES } from "./types.ts";

// Reports what is at a mountpoint. A dry run changes nothing, yet its later requests must see what
// the earlier ones would have done. That is kept in `site.simulated`, which only this file reads.

/** What is at a mountpoint that does not lead to its source. The text is used in messages. */
export type Occupant =
  | "nothing"
  | "an empty directory"
  | "a link"
  | "a file"
  | "a directory with content";

/** The mountpoints that a dry run has attached so far. A real run has none. */
export function simulatedMountpoints({ simulated }: Site): string[] {
  return [...simulated?.keys() ?? []];
}

/**
 * Returns the attachtab's entry for `mountpoint`.
 * @param known An earlier reading of that entry, which spares another if it is still up to date.
 */
export function entryAt(
  { simulated, table }: Site,
  mountpoint: string,
  known?: Entry,
): Entry | undefined {
  return simulated?.get(mountpoint)?.entry ??
    (known && table.upToDate.has(known) ? known : table.at(escapeName(mountpoint)));
}

/** Whether the symlink or mount of `filesystem` exists. Always true for a `MUL`, which has none. */
export async function isInPlace(site: Site, filesystem: Filesystem): Promise<boolean> {
  const { type, source, mountpoint } = filesystem;
  const simulated = site.simulated?.get(mountpoint);
  if (simulated) return source === simulated.entry.source || source === simulated.linkTarget;
  return await FILESYSTEM_TYPES.get(type)?.isInPlace(site, filesystem) ?? true;
}

/** Returns the kind of file that is at `mountpoint`. */
export async function occupantOf(site: Site, mountpoint: string): Promise<Occupant> {
  // A dry run may have attached something at or below this path.
  if (simulatedMountpoints(site).some((path) => isWithin(path, mountpoint))) {
    return "a directory with content";
  }
  const info = await lstat(site, mountpoint);
  if (!info) return "nothing";
  if (!info.isDirectory) return info.isSymlink ? "a link" : "a file";
  const entries = await site.wait(mountpoint, Array.fromAsync(Deno.readDir(mountpoint)));
  return entries.length ? "a directory with content" : "an empty directory";
}

/** Resolves `..` and symlinks as the kernel would, as far as the path exists. */
export async function resolveDirectory(site: Site, path: string): Promise<string> {
  if (path === "/") return path;
  // The kernel cannot see simulated symlinks, so if any exist, resolve one component at a time.
  if (!site.simulated?.size) {
    return await Deno.realPath(path).catch(() => resolveParent(site, path));
  }
  const last = await resolveParent(site, path);
  return site.simulated.get(last)?.linkTarget ?? await Deno.realPath(last).catch(() => last);
}

/** Like {@link resolveDirectory}, but does not follow a symlink in the last component. */
export async function resolveParent(site: Site, path: string): Promise<string> {
  const name = basename(path);
  const parent = await resolveDirectory(site, dirname(path));
  // After "missing/..", the path may be back at a symlink that exists.
  return name === ".." ? await resolveDirectory(site, dirname(parent)) : join(parent, name);
}

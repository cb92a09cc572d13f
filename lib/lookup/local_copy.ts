import { resolve as resolvePath } from "@std/path";
import { whyInvalid } from "../model/request.ts";
import { ifAccessible } from "../os/file_errors.ts";
import { namesIn, readSymlink } from "../os/files.ts";
import type { Site } from "../site.ts";

/**
 * Returns a locker's copy on the local disk, if it has one. That is the directory that the symlink
 * `name` in attach.conf's `local-dir` points to.
 */
export function localCopyOf(site: Site, name: string): string | undefined {
  const { localDir } = site.config;
  const names = site.once("local copies", () => new Set(ifAccessible(() => namesIn(localDir))));
  if (!names.has(name)) return undefined;
  const target = readSymlink(`${localDir}/${name}`);
  const copy = target && resolvePath(localDir, target);
  return copy && !whyInvalid(copy) && ifAccessible(() => Deno.statSync(copy))?.isDirectory
    ? copy
    : undefined;
}

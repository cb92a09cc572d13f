import { resolve as resolvePath } from "@std/path";
import { whyInvalid } from "../model/request.ts";
import { ifAccessible } from "../os/file_errors.ts";
import { namesIn, readSymlink } from "../os/files.ts";
import type { Site } from "../site.ts";

/** The local copy of a locker: the directory that the symlink `name` in `local-dir` points to. */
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

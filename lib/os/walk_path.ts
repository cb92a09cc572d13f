import { join } from "@std/path";
import { lstat } from "./file_server.ts";
import type { System } from "./system.ts";

/** How many symlinks Linux follows in one path. */
export const MAX_LINKS = 40;

/** One name that the kernel looks up on the way to a path. */
export interface PathComponent {
  /** Without links, but for its last component. */
  path: string;
  info: Deno.FileInfo | undefined;
  /** The directory that holds it. */
  parent: Deno.FileInfo | undefined;
}

/** Follows an absolute path link by link. Nothing is looked at before its stop is asked for. */
export async function* walkPath(system: System, path: string): AsyncGenerator<PathComponent, void> {
  const ahead = path.split("/");
  let directory = "/";
  let links = 0;
  while (ahead.length) {
    const here = join(directory, ahead.shift() ?? "");
    const info = await lstat(system, here);
    yield { path: here, info, parent: await lstat(system, directory) };
    if (info?.isSymlink && links < MAX_LINKS) {
      links++;
      const target = await system.wait(here, Deno.readLink(here));
      ahead.unshift(...target.split("/"));
      if (target.startsWith("/")) directory = "/";
    } else {
      directory = here;
    }
  }
}

/** Whether nobody but root and `uid` can change the directory that `info` describes. */
export function isOnlyChangedBy(uid: number | null, info: Deno.FileInfo | undefined): boolean {
  if (!info?.isDirectory) return false;
  const isOwned = info.uid === 0 || info.uid === uid;
  const othersMayWrite = ((info.mode ?? 0o022) & 0o022) !== 0;
  return isOwned && !othersMayWrite;
}

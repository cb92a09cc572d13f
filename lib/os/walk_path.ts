import { join } from "@std/path";
import { lstat } from "./file_server.ts";
import type { System } from "./system.ts";

// Resolves a path one component at a time, so that callers can check who controls each component.

/** How many symlinks Linux follows in one path. */
export const MAX_LINKS = 40;

/** One component that the kernel looks up while it resolves a path. */
export interface PathComponent {
  /** An absolute path in which only the last component may be a symlink. */
  path: string;
  info: Deno.FileInfo | undefined;
  /** The `lstat` of the directory in which the component was looked up. */
  parent: Deno.FileInfo | undefined;
}

/**
 * Yields each component of an absolute path, including the components of symlink targets. It is
 * lazy, so a caller that stops early never touches the rest of the path.
 */
export async function* walkPath(system: System, path: string): AsyncGenerator<PathComponent, void> {
  const remaining = path.split("/");
  let directory = "/";
  let linksFollowed = 0;
  while (remaining.length) {
    // `join` handles "", "." and "..", which is safe because `directory` has no symlinks.
    const current = join(directory, remaining.shift() ?? "");
    const info = await lstat(system, current);
    yield { path: current, info, parent: await lstat(system, directory) };
    if (info?.isSymlink && linksFollowed < MAX_LINKS) {
      linksFollowed++;
      const target = await system.wait(current, Deno.readLink(current));
      remaining.unshift(...target.split("/"));
      if (target.startsWith("/")) directory = "/";
    } else {
      // After too many symlinks the walk just goes on, and any later use of the path gives ELOOP.
      directory = current;
    }
  }
}

/** Whether nobody but root and `uid` can change the directory that `info` describes. */
export function isOnlyChangedBy(uid: number | null, info: Deno.FileInfo | undefined): boolean {
  if (!info?.isDirectory) return false;
  const isOwned = info.uid === 0 || info.uid === uid;
  // An unknown mode counts as writable by everyone.
  const groupOrOthersMayWrite = ((info.mode ?? 0o777) & 0o022) !== 0;
  return isOwned && !groupOrOthersMayWrite;
}

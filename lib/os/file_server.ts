import { settle } from "./error.ts";
import {
  ifAccessible,
  ifPossible,
  ignoreInaccessible,
  ignoreMissing,
  ignoreMissingOrLoop,
  isPermissionDenied,
} from "./file_errors.ts";
import { probe } from "./probe_process.ts";
import type { System } from "./system.ts";
import { createFallback, createLimiter } from "./waiting.ts";

// Calls on paths whose server may hang. Each has a time limit, and there are two more dangers:
//
// - A hung call keeps one of Deno's 32 threads for files, so enough of them would block all others.
// - A call on a frozen AFS server cannot be killed, and keeps this process from exiting.
//
// The answer to both is to let a probe process make the call first (probe_process.ts). That is slow,
// so it is used only where AFS is mounted, or while direct calls are stuck waiting for a thread.

// Together these stay below the 32 threads, so hung direct calls leave some for the probed ones.
const limitDirectCalls = createLimiter(16);
const limitProbedCalls = createLimiter(8);

const directOrProbed = createFallback();

/** Any path may lead into AFS through a symlink, so this is all that can be known in advance. */
function isAfsMounted({ once }: System): boolean {
  const look = (): boolean => Deno.statSync("/afs").dev !== Deno.statSync("/").dev;
  return once("has AFS", () => ifPossible(look) ?? false);
}

/**
 * Runs `call`, which accesses the absolute `path`, under the time limit.
 * @param probePath What a probe is to access first. With a slash at its end, it reads the directory.
 */
export function askServer<T>(
  system: System,
  path: string,
  call: () => Promise<T>,
  probePath = path,
): Promise<T> {
  let answer: Promise<T> | undefined;
  const callOnce = (): Promise<T> => answer ??= call();
  const probed = (): Promise<T> => probe(probePath).then(() => limitProbedCalls(callOnce));
  // This resolves when the call starts, as a probe cannot help one that has its thread.
  const direct = (): Promise<void> =>
    new Promise((onStart) =>
      settle(limitDirectCalls(() => {
        onStart();
        return callOnce();
      }))
    );
  const started = isAfsMounted(system) ? probed() : directOrProbed(direct, probed);
  return system.wait(path, started.then(callOnce));
}

/** The entries of a directory. It is `null` if they may not be read, and `undefined` for no directory. */
export type DirectoryEntries = Deno.DirEntry[] | null | undefined;

/** For `catch` after reading the directory `path`. */
function unreadableDirectory(path: string, error: unknown): null | undefined {
  if (!isPermissionDenied(error)) return ignoreMissing(error);
  // The permission may be lacking on a directory above it. Its server has just answered.
  return ifAccessible(() => Deno.statSync(path))?.isDirectory ? null : undefined;
}

/** Reads up to `limit` entries of the directory at `path`. */
export function readDirectory(
  system: System,
  path: string,
  limit = Infinity,
): Promise<DirectoryEntries> {
  const read = async (): Promise<DirectoryEntries> => {
    const entries: Deno.DirEntry[] = [];
    // `Deno.open` would resolve the path on the main thread, and hang there.
    for await (const entry of Deno.readDir(path)) {
      entries.push(entry);
      if (entries.length === limit) break;
    }
    return entries;
  };
  return askServer(system, path, read, `${path}/`).catch((error) =>
    unreadableDirectory(path, error)
  );
}

/** Reads a directory without a time limit. It is for one whose server has just answered. */
export function readDirectorySync(path: string): DirectoryEntries {
  try {
    return [...Deno.readDirSync(path)];
  } catch (error) {
    return unreadableDirectory(path, error);
  }
}

/**
 * Whether `path` is a directory, even one that cannot be read. `stat` may be answered from a cache,
 * but this reaches the server, so a blocking call on `path` is safe just afterwards.
 */
export async function reachDirectory(system: System, path: string): Promise<boolean> {
  return await readDirectory(system, path, 1) !== undefined;
}

/** `stat` under the time limit. Errors pass on. */
export function stat(system: System, path: string): Promise<Deno.FileInfo> {
  return askServer(system, path, () => Deno.stat(path));
}

/** Whether `path` is a directory, or a symlink to one, that the caller can access. */
export async function isDirectory(system: System, path: string): Promise<boolean> {
  return (await stat(system, path).catch(ignoreInaccessible))?.isDirectory ?? false;
}

/** `lstat` of a mountpoint or a directory above one, under the time limit. */
export function lstat({ wait }: System, path: string): Promise<Deno.FileInfo | undefined> {
  return wait(path, Deno.lstat(path).catch(ignoreMissingOrLoop));
}

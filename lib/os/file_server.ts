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

// File operations with a time limit, for paths whose NFS or AFS server may hang. A time limit alone
// leaves two problems:
//
// - A hung call occupies one of Deno's 32 file I/O threads, so enough of them block all other
//   calls.
// - A call to a frozen AFS server cannot be killed, and keeps this process from exiting.
//
// Both are avoided by letting a probe process access the path first (probe_process.ts). Probing is
// slow, so it is used only if AFS is mounted, or while direct calls are stuck waiting for a thread.

// The two limits add up to less than 32, so hung direct calls leave threads for the probed calls.
const limitDirectCalls = createLimiter(16);
const limitProbedCalls = createLimiter(8);

// Also tries the probed route if a direct call that had to queue has not ended after 100 to 200 ms.
const directOrProbed = createFallback();

/** Whether /afs is mounted. If so, every path is probed, because any symlink may lead into AFS. */
function isAfsMounted({ once }: System): boolean {
  const isMountpoint = (): boolean => Deno.statSync("/afs").dev !== Deno.statSync("/").dev;
  return once("has AFS", () => ifPossible(isMountpoint) ?? false);
}

/**
 * Runs `call`, which accesses the absolute `path`, under the time limit.
 * @param probePath The path to probe first. A trailing slash makes the probe read the directory.
 */
export function askServer<T>(
  system: System,
  path: string,
  call: () => Promise<T>,
  probePath = path,
): Promise<T> {
  // The direct and the probed route may race, but only the first to get its turn runs `call`.
  let result: Promise<T> | undefined;
  const callOnce = (): Promise<T> => result ??= call();
  const probed = (): Promise<T> => probe(probePath).then(() => limitProbedCalls(callOnce));
  if (isAfsMounted(system)) return system.wait(path, probed());
  const direct = limitDirectCalls(callOnce);
  // If the call has got a thread at once, a probe could not help it.
  if (result) return system.wait(path, direct);
  const ended = settle(direct);
  // When either route has ended, `call` has been made, so this `callOnce` only fetches its result.
  return system.wait(path, directOrProbed(() => ended, probed).then(callOnce));
}

/** A directory's entries: `null` if permission is denied, `undefined` if it is not a directory. */
export type DirectoryEntries = Deno.DirEntry[] | null | undefined;

/** Converts an error from reading the directory `path` to `null` or `undefined`, or rethrows it. */
function handleReadError(path: string, error: unknown): null | undefined {
  if (!isPermissionDenied(error)) return ignoreMissing(error);
  // Permission may have been denied on an ancestor, in which case `path` counts as missing. A
  // blocking `stat` is safe here, because the server has just answered.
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
    // `Deno.readDir` is used even just to reach the server. `Deno.open` cannot do that job, because
    // it resolves the path on the main thread, where a hang would also stop the time limit.
    for await (const entry of Deno.readDir(path)) {
      entries.push(entry);
      if (entries.length === limit) break;
    }
    return entries;
  };
  return askServer(system, path, read, `${path}/`).catch((error) => handleReadError(path, error));
}

/**
 * Reads a directory with blocking I/O and no time limit. Use it only if the server just answered.
 */
export function readDirectorySync(path: string): DirectoryEntries {
  try {
    return [...Deno.readDirSync(path)];
  } catch (error) {
    return handleReadError(path, error);
  }
}

/**
 * Whether `path` is a directory, readable or not. Unlike `stat`, which may be answered from a
 * cache, this contacts the server, so blocking I/O on `path` is safe just afterwards.
 */
export async function reachDirectory(system: System, path: string): Promise<boolean> {
  return await readDirectory(system, path, 1) !== undefined;
}

/** `stat` under the time limit. Rejects on any error, including a missing file. */
export function stat(system: System, path: string): Promise<Deno.FileInfo> {
  return askServer(system, path, () => Deno.stat(path));
}

/** Whether `path` is a directory, or a symlink to one, that the caller can access. */
export async function isDirectory(system: System, path: string): Promise<boolean> {
  return (await stat(system, path).catch(ignoreInaccessible))?.isDirectory ?? false;
}

/**
 * `lstat` under the time limit, for a mountpoint or one of its ancestors. There is no probe, which
 * would follow a symlink at `path` and so wait for a server that `lstat` does not contact.
 */
export function lstat({ wait }: System, path: string): Promise<Deno.FileInfo | undefined> {
  return wait(path, Deno.lstat(path).catch(ignoreMissingOrLoop));
}

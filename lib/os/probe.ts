import { isOutOfReach } from "./error.ts";
import { errnoOf, ifPossible, ignoreMissing } from "./files.ts";
import { scout } from "./scout.ts";
import type { System } from "./system.ts";

// Deno has 32 threads for work on files, and a hung server keeps one for each question put to it.
const MAX_AT_ONCE = 24;

let unanswered = 0;
let hasAfs: boolean | undefined;

/** Any path may lead into AFS by a link, so all are scouted on a machine that has it mounted. */
function needsScout(): boolean {
  hasAfs ??= ifPossible(() => Deno.statSync("/afs").dev !== Deno.statSync("/").dev) ?? false;
  return hasAfs || unanswered >= MAX_AT_ONCE;
}

/**
 * Asks a file server about the absolute `path`. However many servers hang, others are served, and
 * the process can end.
 * @param reads Whether `ask` reads the directory there.
 */
export function askServer<T>(
  { wait }: System,
  path: string,
  ask: () => Promise<T>,
  reads = false,
): Promise<T> {
  if (needsScout()) return wait(path, scout(reads ? `${path}/` : path).then(ask));
  unanswered++;
  return wait(path, ask().finally(() => unanswered--));
}

async function statsAsDirectory(path: string): Promise<boolean> {
  try {
    return (await Deno.stat(path)).isDirectory;
  } catch (error) {
    if (isOutOfReach(error)) throw error;
    return false;
  }
}

async function opensAsDirectory(path: string): Promise<boolean> {
  try {
    // `Deno.open` would resolve the path on the main thread, and hang there.
    for await (const _ of Deno.readDir(path)) break;
    return true;
  } catch (error) {
    if (isOutOfReach(error)) throw error;
    // The refusal may come from a directory on the way.
    return errnoOf(error) === "EACCES" && await statsAsDirectory(path);
  }
}

/**
 * Whether `path` leads to a directory, even one that cannot be read. Its server is asked, where
 * `stat` may be answered from a cache, so a blocking call on it is safe just afterwards.
 */
export function reach(system: System, path: string): Promise<boolean> {
  const reads = true;
  return askServer(system, path, () => opensAsDirectory(path), reads);
}

/** Whether `path` leads to a directory that the caller can see. */
export function isDirectory(system: System, path: string): Promise<boolean> {
  return askServer(system, path, () => statsAsDirectory(path));
}

/** What is at `path` itself, if anything. */
export function lookAt({ wait }: System, path: string): Promise<Deno.FileInfo | undefined> {
  return wait(path, Deno.lstat(path).catch(ignoreMissing));
}

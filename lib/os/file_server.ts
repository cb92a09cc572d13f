import {
  ifAccessible,
  ifPossible,
  ignoreInaccessible,
  ignoreMissing,
  isMissing,
  isPermissionDenied,
} from "./files.ts";
import { scout } from "./probe_process.ts";
import type { System } from "./system.ts";
import { createLimiter, whenSlow } from "./waiting.ts";

// Deno has 32 threads for work on files, and a hung server keeps one for each question put to it.
// So some are kept for questions that a scout has had answered. Each may also take a descriptor.
const unscouted = createLimiter(16);
const afterScout = createLimiter(8);

/** Whether hung servers seem to have all the threads for unscouted questions. */
let isJammed = false;
let hasAfs: boolean | undefined;

/** Any path may lead into AFS by a link, so all are scouted on a machine that has it mounted. */
function needsScout(): boolean {
  hasAfs ??= ifPossible(() => Deno.statSync("/afs").dev !== Deno.statSync("/").dev) ?? false;
  return hasAfs || isJammed;
}

function askAfterScout<T>(ask: () => Promise<T>, errand: string): Promise<T> {
  return scout(errand).then(() => afterScout(ask));
}

/** A scout costs more than a short queue, so it is sent only if no thread comes free soon. */
function askInTurn<T>(ask: () => Promise<T>, errand: string): Promise<T> {
  let answer: Promise<T> | undefined;
  const askOnce = (): Promise<T> => answer ??= ask();
  const inTurn = unscouted(askOnce).finally(() => isJammed = false);
  if (answer) return inTurn;
  return new Promise((resolve, reject) => {
    const stop = whenSlow(() => {
      if (answer) return;
      isJammed = true;
      askAfterScout(askOnce, errand).then(resolve, reject);
    });
    inTurn.finally(stop).then(resolve, reject);
  });
}

/**
 * Asks a file server about the absolute `path`. While some servers hang, others are served, and the
 * process can end.
 * @param errand What a scout is to look at first. With a slash at its end, it reads the directory.
 */
export function askServer<T>(
  { wait }: System,
  path: string,
  ask: () => Promise<T>,
  errand = path,
): Promise<T> {
  return wait(path, needsScout() ? askAfterScout(ask, errand) : askInTurn(ask, errand));
}

async function statsAsDirectory(path: string): Promise<boolean> {
  return (await Deno.stat(path).catch(ignoreInaccessible))?.isDirectory ?? false;
}

/** Up to `limit` entries of a directory; `null` if it cannot be read, and none if it is no directory. */
async function entriesAt(path: string, limit: number): Promise<Deno.DirEntry[] | null | undefined> {
  const entries: Deno.DirEntry[] = [];
  try {
    // `Deno.open` would resolve the path on the main thread, and hang there.
    for await (const entry of Deno.readDir(path)) {
      entries.push(entry);
      if (entries.length === limit) break;
    }
    return entries;
  } catch (error) {
    if (isMissing(error)) return undefined;
    if (!isPermissionDenied(error)) throw error;
    // The refusal may come from a directory on the way.
    return await statsAsDirectory(path) ? null : undefined;
  }
}

/** The entries of the directory at `path`, if there is one; `null` if it cannot be read. */
export function readDirectory(
  system: System,
  path: string,
  limit = Infinity,
): Promise<Deno.DirEntry[] | null | undefined> {
  return askServer(system, path, () => entriesAt(path, limit), `${path}/`);
}

/** The same without a time limit, for what was a directory a moment ago. */
export function readDirectorySync(path: string): Deno.DirEntry[] | null | undefined {
  try {
    return [...Deno.readDirSync(path)];
  } catch (error) {
    if (isMissing(error)) return undefined;
    if (!isPermissionDenied(error)) throw error;
    return ifAccessible(() => Deno.statSync(path)) ? null : undefined;
  }
}

/**
 * Whether `path` leads to a directory, even one that cannot be read. Its server is asked, where
 * `stat` may be answered from a cache, so a blocking call on it is safe just afterwards.
 */
export async function reachDirectory(system: System, path: string): Promise<boolean> {
  return await readDirectory(system, path, 1) !== undefined;
}

/** Whether `path` leads to a directory that the caller can see. */
export function isDirectory(system: System, path: string): Promise<boolean> {
  return askServer(system, path, () => statsAsDirectory(path));
}

/** What is at `path` itself, if anything. */
export function lstat({ wait }: System, path: string): Promise<Deno.FileInfo | undefined> {
  return wait(path, Deno.lstat(path).catch(ignoreMissing));
}

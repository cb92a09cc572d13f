import { isOutOfReach } from "./error.ts";
import { errnoOf, ignoreMissing } from "./files.ts";
import { runProgram } from "./program.ts";
import type { System } from "./system.ts";
import { everyTick } from "./waiting.ts";

// Deno has 32 threads for work on files, and a hung server keeps one for each question put to it.
const MAX_AT_ONCE = 24;

let unanswered = 0;
let answers = 0;
const queue = new Set<() => void>();

/** Waits for a thread. False if those that are taken seem to be stuck. */
function awaitThread(): Promise<boolean> {
  return new Promise((resolve) => {
    let seen = -1;
    const end = (isFree: boolean): void => (stop(), queue.delete(admit), resolve(isFree));
    const admit = (): void => end(true);
    const stop = everyTick(() => seen === answers ? end(false) : seen = answers);
    queue.add(admit);
  });
}

async function askInTurn<T>(system: System, path: string, ask: () => Promise<T>): Promise<T> {
  if (unanswered < MAX_AT_ONCE) unanswered++;
  else if (!await awaitThread()) {
    // A process can do the waiting instead, and be killed.
    await runProgram(system, ["sh", "-c", 'test -d "$0" && exec < "$0"', path], { what: path });
    return await ask();
  }
  try {
    return await ask();
  } finally {
    answers++;
    // The thread passes straight to the next in line.
    const [admit] = queue;
    if (admit) admit();
    else unanswered--;
  }
}

/** Asks a file server about the absolute `path`. However many servers hang, others are served. */
export function askServer<T>(system: System, path: string, ask: () => Promise<T>): Promise<T> {
  return system.wait(path, askInTurn(system, path, ask));
}

function statsAsDirectory(path: string): Promise<boolean> {
  return Deno.stat(path).then(
    (info) => info.isDirectory,
    (error) => isOutOfReach(error) && Promise.reject(error),
  );
}

/**
 * Whether `path` leads to a directory, even one that cannot be read. Its server is asked, where
 * `stat` may be answered from a cache, so a blocking call on it is safe just afterwards.
 */
export function reach(system: System, path: string): Promise<boolean> {
  return askServer(system, path, async () => {
    try {
      // `Deno.open` would resolve the path on the main thread, and hang there.
      for await (const _ of Deno.readDir(path)) break;
      return true;
    } catch (error) {
      if (isOutOfReach(error)) throw error;
      // The refusal may come from a directory on the way.
      return errnoOf(error) === "EACCES" && await statsAsDirectory(path);
    }
  });
}

/** Whether `path` leads to a directory that the caller can see. */
export function isDirectory(system: System, path: string): Promise<boolean> {
  return askServer(system, path, () => statsAsDirectory(path));
}

/** What is at `path` itself, if anything. */
export function lookAt({ wait }: System, path: string): Promise<Deno.FileInfo | undefined> {
  return wait(path, Deno.lstat(path).catch(ignoreMissing));
}

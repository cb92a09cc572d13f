import { type Definition, recordOf, type Resolution } from "../model/record.ts";
import { whyInvalid } from "../model/request.ts";
import { absolutePath, hasBaseDirectory } from "../os/environment.ts";
import { badNameError, ExitCode, needsAllowAll, settle, toLockerError } from "../os/error.ts";
import { ifAccessible } from "../os/file_errors.ts";
import { isDirectory, reachDirectory } from "../os/file_server.ts";
import { trimSlashes } from "../os/files.ts";
import type { Site } from "../site.ts";

// Finds lockers in the search path: the directories of LOCKER_PATH and of `locker-path` lines.

/** A directory whose subdirectories are lockers. */
export interface SearchDirectory {
  /** Absolute, and without a slash at the end, so `/` is the empty string. */
  path: string;
  /** Where the directory was configured: `LOCKER_PATH`, or `FILE:LINE` in an attach.conf. */
  where: string;
  /** True if the caller configured the directory, false if the machine's attach.conf did. */
  own: boolean;
  /**
   * Set once the directory has been listed: whether each entry is a directory or a symlink to one.
   * This avoids a second wait for a dead server. A name that is not here may still exist, as an
   * automounter creates names on demand.
   */
  listed?: ReadonlyMap<string, boolean | Promise<boolean>>;
}

/** The directories of `LOCKER_PATH`. Relative ones are skipped if the working directory is gone. */
function environmentDirectories({ env }: Site): Definition[] {
  return (env.LOCKER_PATH ?? "").split(":")
    .filter((path) => path && hasBaseDirectory(env, path))
    .map((path) => ({ text: absolutePath(env, path), where: "LOCKER_PATH" }));
}

/** `LOCKER_PATH`, then the user's `locker-path` lines, then the machine's. */
export function searchPathOf(site: Site): SearchDirectory[] {
  return site.once("search path", () => {
    const own = [...environmentDirectories(site), ...site.ownLockerPath];
    const directories = new Map<string, SearchDirectory>();
    for (const definition of [...own, ...site.config.lockerPath]) {
      const path = trimSlashes(definition.text);
      if (directories.has(path)) continue;
      directories.set(path, { path, where: definition.where, own: own.includes(definition) });
    }
    return [...directories.values()];
  });
}

/**
 * Yields the directories of the search path whose servers respond, in order. All are checked in
 * parallel, and only once.
 */
async function* respondingDirectories(site: Site): AsyncGenerator<SearchDirectory, void> {
  const ifResponding = async (directory: SearchDirectory): Promise<SearchDirectory | undefined> => {
    const { path, where } = directory;
    try {
      await reachDirectory(site, path || "/");
      return directory;
    } catch (error) {
      const { code, message } = toLockerError(error);
      // A directory is skipped only if its server is unreachable or Deno refuses the path, as under
      // /proc. After any other error it is kept, so that each lookup in it fails instead of
      // silently giving a locker of the same name from a later directory.
      if (code !== ExitCode.unreachable && !needsAllowAll(error)) return directory;
      site.warn(`passing over ${path} in ${where}: ${message}`);
    }
  };
  for (const answer of site.once("answering", () => searchPathOf(site).map(ifResponding))) {
    const directory = await answer;
    if (directory) yield directory;
  }
}

/** The directories of the search path whose servers respond. */
export function liveDirectories(site: Site): Promise<SearchDirectory[]> {
  return Array.fromAsync(respondingDirectories(site));
}

/** The directories called `name` in the search path, in its order. */
export async function* directoriesCalled(
  site: Site,
  name: string,
): AsyncGenerator<SearchDirectory, void> {
  if (name.includes("/")) return;
  for await (const directory of respondingDirectories(site)) {
    const path = `${directory.path}/${name}`;
    if (!await (directory.listed?.get(name) ?? isDirectory(site, path))) continue;
    const flaw = whyInvalid(path);
    if (flaw) {
      throw badNameError(`its directory in ${directory.where} ${flaw}`);
    }
    yield { ...directory, path };
  }
}

/** Builds a `LOC` record that puts the directory `path` on `/mit/NAME`. */
export function lockerAt(name: string, { path, where, own }: SearchDirectory): Resolution {
  const filesystem = { type: "LOC", source: path, mode: "w", mountpoint: `/mit/${name}` } as const;
  return { records: [{ ...recordOf(filesystem, where), isSearched: true }], own };
}

/** Looks a name up in the search path. */
export async function inSearchPath(site: Site, name: string): Promise<Resolution | undefined> {
  for await (const directory of directoriesCalled(site, name)) return lockerAt(name, directory);
}

/** The lockers in one of the {@link liveDirectories}. */
export function lockersUnder(site: Site, directory: SearchDirectory): Promise<string[]> {
  const { path } = directory;
  return site.once(`lockers in ${path}`, async () => {
    const listed = new Map<string, boolean | Promise<boolean>>();
    for (const entry of ifAccessible(() => [...Deno.readDirSync(path || "/")]) ?? []) {
      if (entry.name.startsWith(".") || whyInvalid(entry.name)) continue;
      listed.set(entry.name, entry.isDirectory || isDirectory(site, `${path}/${entry.name}`));
    }
    directory.listed = listed;
    // An entry whose `stat` fails counts as a locker, so that its error is reported later.
    const answers = await Promise.all(
      Array.from(listed.values(), (answer) => settle(Promise.resolve(answer))),
    );
    return [...listed.keys()].filter((_, index) => answers[index] !== false);
  });
}

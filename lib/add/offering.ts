import { isCompatibleOnly } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { searchLocker } from "../arch/search.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { ifPossible, namesIn } from "../os/files.ts";
import { isDirectory, reach } from "../os/probe.ts";
import type { Site } from "../site.ts";
import { SEARCH_PATHS, SEARCH_VARIABLES, type SearchPath } from "./path_list.ts";

/** What an attached locker has for a platform. */
export interface Offering {
  directories: { [Variable in SearchPath]?: string };
  /** Whether its programs were built for a compatible platform rather than this one. */
  compatible: boolean;
}

/** Throws if `directory` would fall apart in a search path. */
export function checkFitsPath(directory: string): void {
  if (directory.includes(":")) {
    throw new LockerError(
      ExitCode.failure,
      `${directory} has a colon in it, so it cannot go on a search path`,
    );
  }
}

/** Finds the directories that `add` takes from the locker at `mountpoint`. */
export async function offeringOf(
  site: Site,
  platform: Platform,
  mountpoint: string,
): Promise<Offering> {
  const found = await searchLocker(
    platform,
    mountpoint,
    Object.values(SEARCH_PATHS),
    (path) => reach(site, path),
  );
  if (!found) throw new LockerError(ExitCode.noSource, `${mountpoint} leads to no directory`);
  const offering: Offering = { directories: {}, compatible: false };
  for (const [index, variable] of SEARCH_VARIABLES.entries()) {
    const candidate = found[index];
    if (!candidate) continue;
    checkFitsPath(candidate.path);
    offering.directories[variable] = candidate.path;
    if (variable === "PATH") offering.compatible = isCompatibleOnly(platform, candidate);
  }
  return offering;
}

/** What more can be said of the locker at `top`, which has no programs for this platform. */
export async function hintAbout(site: Site, top: string): Promise<string | undefined> {
  if (await isDirectory(site, `${top}/bin`)) return `to use its plain bin/, run: add ${top}/bin`;
  return ifPossible(() => namesIn(top)) ? undefined : "you may not read the locker";
}

/** What `add -w` has to say about a locker, if anything. */
export async function warningAbout(
  site: Site,
  mountpoint: string,
  offering: Offering,
): Promise<string | undefined> {
  if (offering.compatible) return `using compatibility for ${mountpoint}`;
  if (offering.directories.PATH) return undefined;
  const hint = await hintAbout(site, mountpoint);
  return `${mountpoint} has no binary directory${hint ? `; ${hint}` : ""}`;
}

import type { Platform } from "../arch/platform.ts";
import type { Label } from "./label.ts";
import type { Added } from "./locker.ts";
import { belongsTo, type LockerRoots, type VersionRoot } from "./locker_roots.ts";
import { PATH_VARIABLES } from "./path_list.ts";
import type { Variables } from "./variables.ts";

// The record may be lost, and an old PATH may come back. So a directory is also known by its name.

/** The directories that hold the versions of `locker`. */
export function versionParents({ tops, version }: Added): string[] {
  return version === undefined ? [] : tops.map((top) => top.slice(0, -`/${version}`.length));
}

/** Where `label` lies in each directory of `searchPath`. */
export function rootsInSearchPath(searchPath: readonly string[], label: Label): VersionRoot[] {
  return searchPath.map((path) => ({ path: `${path}/${label.name}`, wanted: label.version }));
}

/** Takes the directories of `traces` off the search paths, but for those that an added locker gives. */
export function removeByDirectory(
  variables: Variables,
  platform: Platform,
  traces: LockerRoots,
): void {
  for (const variable of PATH_VARIABLES) {
    const belongs = belongsTo(platform, traces, variable);
    variables.editUnowned(variable, ({ edits }) => {
      const given = new Set(edits.map(({ value }) => value));
      return { remove: (element) => !given.has(element) && belongs(element) };
    });
  }
}

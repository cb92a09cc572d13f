import type { Platform } from "../arch/platform.ts";
import type { Label } from "./label.ts";
import type { Added } from "./locker.ts";
import { belongsTo, type LockerRoots, type VersionRoot } from "./locker_roots.ts";
import { PATH_VARIABLES } from "./path_list.ts";
import type { Variables } from "./variables.ts";

// Removes a locker's directories from the path variables by their paths, without using the record.
// The record may be lost, or an old PATH may have been restored, as by a virtualenv's `deactivate`.

/** Returns the directories that contain the versions of `locker`: `/sw/gcc` for `/sw/gcc/12`. */
export function versionParents({ tops, version }: Added): string[] {
  return version === undefined ? [] : tops.map((top) => top.slice(0, -`/${version}`.length));
}

/** Returns the root that `label` would have in each directory of `searchPath`. */
export function rootsInSearchPath(searchPath: readonly string[], label: Label): VersionRoot[] {
  return searchPath.map((path) => ({ path: `${path}/${label.name}`, wanted: label.version }));
}

/**
 * Removes the directories under `roots` from the path variables, unless an added locker's edit put
 * them there.
 */
export function removeByDirectory(
  variables: Variables,
  platform: Platform,
  roots: LockerRoots,
): void {
  for (const variable of PATH_VARIABLES) {
    const belongs = belongsTo(platform, roots, variable);
    variables.editUnowned(variable, ({ edits }) => {
      const stillUsed = new Set(edits.map(({ value }) => value));
      return { remove: (element) => !stillUsed.has(element) && belongs(element) };
    });
  }
}

import type { Platform } from "../arch/platform.ts";
import { belongsTo, type Package, type Traces } from "./belonging.ts";
import type { Label } from "./label.ts";
import type { Added } from "./locker.ts";
import { SEARCH_VARIABLES } from "./path_list.ts";
import type { Variables } from "./variables.ts";

// The record may be lost, and an old PATH may come back. So a directory is also known by its name.

/** The directories that hold the versions of `locker`. */
export function homesOf({ tops, version }: Added): string[] {
  return version === undefined ? [] : tops.map((top) => top.slice(0, -`/${version}`.length));
}

/** Where `label` lies in each directory of `searchPath`. */
export function inSearchPath(searchPath: readonly string[], label: Label): Package[] {
  return searchPath.map((path) => ({ home: `${path}/${label.name}`, wanted: label.version }));
}

/** Takes the directories of `traces` off the search paths, but for those that an added locker gives. */
export function sweep(variables: Variables, platform: Platform, traces: Traces): void {
  for (const variable of SEARCH_VARIABLES) {
    const belongs = belongsTo(platform, traces, variable);
    variables.editOutright(variable, ({ edits }) => {
      const given = new Set(edits.map(({ value }) => value));
      return { remove: (element) => !given.has(element) && belongs(element) };
    });
  }
}

import type { Platform } from "../arch/platform.ts";
import { belongsTo, belongsToPackage } from "./belonging.ts";
import type { Label } from "./label.ts";
import type { Added } from "./locker.ts";
import { SEARCH_VARIABLES } from "./path_list.ts";
import type { Variables } from "./variables.ts";

// The record may be lost, and an old PATH may come back. So a directory is also known by its name.

/** Where the directories of a locker may be. */
export interface Traces {
  /** Tops with a directory for each platform. */
  tops: string[];
  /** Directories that may be a prefix or have versions, and which of those versions are meant. */
  packages: { home: string; wanted?: string | undefined }[];
}

/** The directories that hold the versions of `locker`. */
export function homesOf({ tops, version }: Added): string[] {
  return version === undefined ? [] : tops.map((top) => top.slice(0, -`/${version}`.length));
}

/** Where `label` lies in each directory of `searchPath`. */
export function inSearchPath(searchPath: readonly string[], label: Label): Traces["packages"] {
  return searchPath.map((path) => ({ home: `${path}/${label.name}`, wanted: label.version }));
}

/** Takes the directories of `traces` off the search paths, but for those that an added locker gives. */
export function sweep(variables: Variables, platform: Platform, { tops, packages }: Traces): void {
  for (const variable of SEARCH_VARIABLES) {
    const tests = [
      belongsTo(platform, tops, variable),
      ...packages.map((one) => belongsToPackage(platform, one, variable)),
    ];
    variables.editOutright(variable, ({ edits }) => {
      const given = new Set(edits.map(({ value }) => value));
      return { remove: (element) => !given.has(element) && tests.some((test) => test(element)) };
    });
  }
}

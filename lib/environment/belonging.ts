import { isDirectoryOf } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { ancestorsOf, isWithin } from "../os/files.ts";
import { satisfies } from "./label.ts";
import { SEARCH_PATHS, type SearchPath } from "./path_list.ts";

/** How many levels below a locker a version may lie. */
export const MAX_DEPTH = 4;

/** The names under which a directory of `type` is looked for. For manuals, `share` is the last resort. */
export function namesOfType(type: string): string[] {
  return type === "man" || type === "info" ? [type, `share/${type}`] : [type];
}

/** Tells by its text whether an element of `variable` belongs to a locker on one of `mountpoints`. */
export function belongsTo(
  platform: Platform,
  mountpoints: readonly string[],
  variable: SearchPath,
): (element: string) => boolean {
  const types = namesOfType(SEARCH_PATHS[variable]);
  const tops = new Set(mountpoints);
  return (spelt) => {
    const element = spelt.replace(/\/+$/, "");
    return ancestorsOf(element).some((top) =>
      tops.has(top) && types.some((type) => isDirectoryOf(top, type, element, platform))
    );
  };
}

/**
 * The same for a prefix that lies in `home`, or for any of its versions.
 * @param wanted Only for the versions that satisfy this.
 */
export function belongsToPackage(
  platform: Platform,
  { home, wanted }: { home: string; wanted?: string | undefined },
  variable: SearchPath,
): (element: string) => boolean {
  const types = namesOfType(SEARCH_PATHS[variable]);
  const isVersion = (top: string): boolean => {
    if (top === home) return wanted === undefined;
    const version = top.slice(home.length + 1);
    const names = version.split("/");
    return isWithin(top, home) && names.length <= MAX_DEPTH && !names.includes("..") &&
      satisfies(version, wanted);
  };
  return (spelt) => {
    if (!spelt.startsWith(`${home}/`)) return false;
    const element = spelt.replace(/\/+$/, "");
    const isOfType = (top: string, type: string): boolean =>
      element === `${top}/${type}` || isDirectoryOf(top, type, element, platform);
    return ancestorsOf(element).filter(isVersion)
      .some((top) => types.some((type) => isOfType(top, type)));
  };
}

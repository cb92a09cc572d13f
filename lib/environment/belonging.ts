import { isDirectoryOf } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { ancestorsOf } from "../os/files.ts";
import { SEARCH_PATHS, type SearchPath } from "./path_list.ts";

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

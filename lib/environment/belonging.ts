import { isDirectoryOf } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { ancestorsOf } from "../os/files.ts";
import { satisfies } from "./label.ts";
import { SEARCH_PATHS, type SearchPath } from "./path_list.ts";

/** How many levels below a locker a version may lie. */
export const MAX_DEPTH = 4;

/** The names under which a directory of `type` is looked for. For manuals, `share` is the last resort. */
export function namesOfType(type: string): string[] {
  return type === "man" || type === "info" ? [type, `share/${type}`] : [type];
}

/** A directory that may be a prefix or have versions, and which of those versions are meant. */
export interface Package {
  home: string;
  wanted?: string | undefined;
}

/** Where the directories of a locker may be. */
export interface Traces {
  /** Tops with a directory for each platform. */
  tops: readonly string[];
  packages: readonly Package[];
}

function isPartOf(top: string, { home, wanted }: Package): boolean {
  if (!top.startsWith(`${home}/`)) return top === home && wanted === undefined;
  const version = top.slice(home.length + 1);
  const names = version.split("/");
  return names.length <= MAX_DEPTH && !names.includes("..") && satisfies(version, wanted);
}

/** Tells by its text whether an element of `variable` is one of the directories of `traces`. */
export function belongsTo(
  platform: Platform,
  traces: Traces,
  variable: SearchPath,
): (element: string) => boolean {
  const types = namesOfType(SEARCH_PATHS[variable]);
  const tops = new Set(traces.tops);
  return (spelt) => {
    const element = spelt.replace(/\/+$/, "");
    const packages = traces.packages.filter(({ home }) => element.startsWith(`${home}/`));
    return ancestorsOf(element).some((top) => {
      const isPackage = packages.some((one) => isPartOf(top, one));
      const isOfType = (type: string): boolean =>
        isPackage && element === `${top}/${type}` || isDirectoryOf(top, type, element, platform);
      return (isPackage || tops.has(top)) && types.some(isOfType);
    });
  };
}

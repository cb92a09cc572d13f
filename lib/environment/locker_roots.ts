import { isDirectoryOf } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { ancestorsOf, trimSlashes } from "../os/files.ts";
import { satisfies } from "./label.ts";
import { DIRECTORY_TYPES, type PathVariable } from "./path_list.ts";

/** How many levels below a locker a version may lie. */
export const MAX_DEPTH = 4;

/** The names under which a directory of `type` is looked for. For manuals, `share` is the last resort. */
export function namesOfType(type: string): string[] {
  return type === "man" || type === "info" ? [type, `share/${type}`] : [type];
}

/** A directory that may be a prefix or have versions, and which of those versions are meant. */
export interface VersionRoot {
  path: string;
  wanted?: string | undefined;
}

/** Where the directories of a locker may be. */
export interface LockerRoots {
  /** Tops with a directory for each platform. */
  tops: readonly string[];
  packages: readonly VersionRoot[];
}

function isPartOf(top: string, { path, wanted }: VersionRoot): boolean {
  if (!top.startsWith(`${path}/`)) return top === path && wanted === undefined;
  const version = top.slice(path.length + 1);
  const names = version.split("/");
  return names.length <= MAX_DEPTH && !names.includes("..") && satisfies(version, wanted);
}

/** Tells by its text whether an element of `variable` is one of the directories of `traces`. */
export function belongsTo(
  platform: Platform,
  traces: LockerRoots,
  variable: PathVariable,
): (element: string) => boolean {
  const types = namesOfType(DIRECTORY_TYPES[variable]);
  const tops = new Set(traces.tops);
  return (spelt) => {
    const element = trimSlashes(spelt);
    const packages = traces.packages.filter(({ path }) => element.startsWith(`${path}/`));
    return ancestorsOf(element).some((top) => {
      const isPackage = packages.some((one) => isPartOf(top, one));
      const isOfType = (type: string): boolean =>
        isPackage && element === `${top}/${type}` || isDirectoryOf(top, type, element, platform);
      return (isPackage || tops.has(top)) && types.some(isOfType);
    });
  };
}

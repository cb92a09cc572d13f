import { isDirectoryOf } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { ancestorsOf, trimSlashes } from "../os/files.ts";
import { versionMatches } from "./label.ts";
import { DIRECTORY_TYPES, type PathVariable } from "./path_list.ts";

// Recognises a locker's bin, man and info directories from their paths alone, without any I/O.

/** The maximum depth of a version's directory below the locker's root. */
export const MAX_DEPTH = 4;

/** Returns the paths to try for a directory of `type`, in order: `man`, then `share/man`. */
export function namesOfType(type: string): string[] {
  return type === "man" || type === "info" ? [type, `share/${type}`] : [type];
}

/** A directory that may be a prefix or contain versions. */
export interface VersionRoot {
  path: string;
  /** If set, only the versions that match this count, and the directory itself does not. */
  wanted?: string | undefined;
}

/** Where the directories of a locker may be. */
export interface LockerRoots {
  /** Root directories with a subdirectory for each platform, such as `arch/SYSNAME/bin`. */
  tops: readonly string[];
  /** Roots in which a plain `bin` counts too, either directly or inside a version. */
  packages: readonly VersionRoot[];
}

/** Whether `top` is the given root itself, or could be one of its wanted versions. */
function isRootOrVersion(top: string, { path, wanted }: VersionRoot): boolean {
  if (!top.startsWith(`${path}/`)) return top === path && wanted === undefined;
  const version = top.slice(path.length + 1);
  const names = version.split("/");
  return names.length <= MAX_DEPTH && !names.includes("..") && versionMatches(version, wanted);
}

/** Returns a test for whether an element of `variable` is a locker directory under `roots`. */
export function belongsTo(
  platform: Platform,
  roots: LockerRoots,
  variable: PathVariable,
): (element: string) => boolean {
  const types = namesOfType(DIRECTORY_TYPES[variable]);
  const tops = new Set(roots.tops);
  return (rawElement) => {
    const element = trimSlashes(rawElement);
    const packages = roots.packages.filter(({ path }) => element.startsWith(`${path}/`));
    // Try each ancestor of the element as the root of a locker or version.
    return ancestorsOf(element).some((top) => {
      const isPackage = packages.some((one) => isRootOrVersion(top, one));
      const isOfType = (type: string): boolean =>
        isPackage && element === `${top}/${type}` || isDirectoryOf(top, type, element, platform);
      return (isPackage || tops.has(top)) && types.some(isOfType);
    });
  };
}

import { candidatesFor, isSysname, MACHTYPES } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { unique } from "../os/collections.ts";
import { ifPossible } from "../os/file_errors.ts";
import { isDirectorySync, namesIn, tryReadSymlink, tryStat } from "../os/files.ts";

// Builds the table that `athdir --check` prints: which directories a locker has for each platform.

/** The directories that a locker has for one platform. */
export interface PlatformRow {
  /** A sysname or an old machine type. `undefined` is the root, which serves every platform. */
  platform: string | undefined;
  /** The target of `arch/SYSNAME`, if that is a symlink. */
  link: string | undefined;
  /** The path of each type of directory. */
  directories: Map<string, string>;
}

const STANDARD_TYPES = ["bin", "lib", "etc", "man", "info", "include"];

/** Returns the sorted names in `directory`, without hidden ones, or [] if it cannot be read. */
export function visibleNames(directory: string): string[] {
  return (ifPossible(() => namesIn(directory)) ?? []).filter((name) => name[0] !== ".").sort();
}

// Stands in for a missing sysname or machine type. No real path contains a NUL, so the candidate
// paths that were built from it are easy to skip.
const NONE = "\0";

/**
 * Returns the row for a sysname or a machine type, or with neither, the platform-independent row.
 */
function platformRowOf(
  top: string,
  types: string[],
  asked: { sysname?: string; machtype?: string },
): PlatformRow {
  const platform = asked.sysname ?? asked.machtype;
  const kind = platform === undefined ? "independent" : "dependent";
  const { sysname = NONE, machtype = NONE } = asked;
  const directories = new Map<string, string>();
  for (const type of types) {
    const found = candidatesFor({ sysname, machtype, compatible: [] }, { path: top, type, kind })
      .find(({ path }) => !path.includes(NONE) && isDirectorySync(path));
    if (found) directories.set(type, found.path);
  }
  const link = platform && tryReadSymlink(`${top}/arch/${platform}`);
  return { platform, link, directories };
}

/**
 * Lists the locker's directories as `athdir` would find them. `types` are the table's columns, and
 * always include `bin`. `shelves` are its rows: one for each platform in `arch/`, even an empty
 * one, and then those of the old-style platforms and the root that have any directory.
 */
export function surveyLocker(
  platform: Platform,
  top: string,
): { types: string[]; shelves: PlatformRow[] } {
  const inArch = visibleNames(`${top}/arch`)
    .filter((name) => !tryStat(`${top}/arch/${name}`)?.isFile);
  const namesBelow = inArch.flatMap((sysname) => visibleNames(`${top}/arch/${sysname}`));
  const types = unique([...STANDARD_TYPES, ...namesBelow.sort()]).filter((type) => type !== "arch");

  const atTop = visibleNames(top).filter((name) =>
    isSysname(name, platform) && !inArch.includes(name)
  );
  const shelves = [
    ...inArch.map((sysname) => platformRowOf(top, types, { sysname })),
    ...[
      ...atTop.map((sysname) => platformRowOf(top, types, { sysname })),
      ...MACHTYPES.map((machtype) => platformRowOf(top, types, { machtype })),
      platformRowOf(top, types, {}),
    ].filter(({ directories }) => directories.size),
  ];
  const isPresent = (type: string): boolean =>
    shelves.some(({ directories }) => directories.has(type));
  return { types: types.filter((type) => type === "bin" || isPresent(type)), shelves };
}

import { candidatesFor, isSysname, MACHTYPES } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { unique } from "../os/collections.ts";
import { ifPossible } from "../os/file_errors.ts";
import { isDirectorySync, namesIn, tryStat } from "../os/files.ts";

/** The directories that a locker has for one platform. */
export interface PlatformRow {
  /** A sysname or an old machine type; `undefined` for the top, which serves every platform. */
  platform: string | undefined;
  /** Where `arch/SYSNAME` leads, if that is a link. */
  link: string | undefined;
  /** The path of each type of directory. */
  directories: Map<string, string>;
}

const USUAL_TYPES = ["bin", "lib", "etc", "man", "info", "include"];

/** The names in `directory` but the hidden ones, in order; none if it cannot be read. */
export function visibleNames(directory: string): string[] {
  return (ifPossible(() => namesIn(directory)) ?? []).filter((name) => name[0] !== ".").sort();
}

// The layouts that are not asked about are known by this mark, which no path can hold.
const NONE = "\0";

/** What the locker has for a sysname, for a machine type, or with neither for every platform. */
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
  const link = platform && ifPossible(() => Deno.readLinkSync(`${top}/arch/${platform}`));
  return { platform, link, directories };
}

/** Which types of directory the locker at `top` has for which platforms, as `athdir` sees it. */
export function surveyLocker(
  platform: Platform,
  top: string,
): { types: string[]; shelves: PlatformRow[] } {
  const inArch = visibleNames(`${top}/arch`)
    .filter((name) => !tryStat(`${top}/arch/${name}`)?.isFile);
  const others = inArch.flatMap((sysname) => visibleNames(`${top}/arch/${sysname}`));
  const types = unique([...USUAL_TYPES, ...others.sort()]).filter((type) => type !== "arch");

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

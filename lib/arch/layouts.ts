import { ifAccessible } from "../os/file_errors.ts";
import type { Platform } from "./platform.ts";

// The search behind `athdir`: where a locker keeps its `bin`, `man` and other directories for a
// platform. In a layout, `%p` is the locker's path, `%t` the directory type, `%s` a sysname and
// `%m` the machine type.

/** Whether a directory's content depends on the platform. */
export type LayoutKind = "dependent" | "independent";

/** Which directory of a locker to find, and how. */
export interface DirectoryQuery {
  /** The locker's top directory. */
  path?: string | undefined;
  /** `bin`, `man`, `lib` or any other name. */
  type?: string | undefined;
  /** A layout to try first, written with `%p`, `%t`, `%s` and `%m`. */
  format?: string | undefined;
  /** Only layouts of this kind. */
  kind?: LayoutKind | undefined;
  /** Try every layout, even those that are not normally used for `type`. */
  everyLayout?: boolean | undefined;
  /** Return where the directory belongs by convention, without checking that it exists. */
  conventional?: boolean | undefined;
}

/** A place where a directory may be. */
export interface CandidatePath {
  path: string;
  /** The sysname in the path, if it has one. */
  sysname?: string | undefined;
  /** False if the path still has a `%p` or `%t` that the query did not give. */
  complete: boolean;
}

interface PathTemplate {
  format: string;
  kind?: LayoutKind;
  /** Whether the layout is used for a directory type. The default is every type. */
  suits?: (type: string | undefined) => boolean;
}

const holdsPrograms = (type = ""): boolean => ["bin", "lib", "etc"].includes(type);

const TEMPLATES: PathTemplate[] = [
  { format: "%p/arch/%s/%t", kind: "dependent" },
  { format: "%p/%s/%t", kind: "dependent", suits: holdsPrograms },
  { format: "%p/%m%t", kind: "dependent", suits: holdsPrograms },
  { format: "%p/%t", kind: "independent", suits: (type) => !holdsPrograms(type) },
];

/**
 * Returns the layouts to try, best first. A `conventional` query is limited to one kind, which by
 * default depends on the type. If it gives the kind itself, as `athdir -c -i` does, that kind's
 * layouts are used even for a type that they do not suit.
 */
function templatesFor(query: DirectoryQuery): PathTemplate[] {
  const { type, format, conventional } = query;
  const defaultKind = type === "man" || type === "include" ? "independent" : "dependent";
  const kind = query.kind ?? (conventional ? defaultKind : undefined);
  const anyType = query.everyLayout || (conventional && query.kind);
  const layouts = TEMPLATES.filter((layout) =>
    (!kind || layout.kind === kind) && (anyType || (layout.suits?.(type) ?? true))
  );
  return format === undefined ? layouts : [{ format }, ...layouts];
}

/** Expands `%p`, `%t` and `%m` in `piece`. A placeholder that has no value is left as it is. */
function expandPlaceholders(piece: string, values: Record<string, string | undefined>): string {
  return piece.split("%").reduce((text, rest) => {
    const value = values[rest.charAt(0)];
    return value === undefined ? `${text}%${rest}` : text + value + rest.slice(1);
  });
}

/** Returns every path where the directory may be, best first. The paths are not normalised. */
export function candidatesFor(platform: Platform, query: DirectoryQuery): CandidatePath[] {
  const sysnames = [platform.sysname, ...platform.compatible];
  const values = { p: query.path, t: query.type, m: platform.machtype };
  return templatesFor(query).flatMap(({ format }): CandidatePath[] => {
    const lacksPath = query.path === undefined && format.includes("%p");
    const lacksType = query.type === undefined && format.includes("%t");
    const complete = !lacksPath && !lacksType;
    // The text around each `%s` is the same for every sysname, so it is expanded only once.
    const pieces = format.split("%s").map((piece) => expandPlaceholders(piece, values));
    if (pieces.length === 1) return [{ path: pieces.join(), complete }];
    return sysnames.map((sysname) => ({ path: pieces.join(sysname), sysname, complete }));
  });
}

/** Whether `candidate` is for one of the compatible sysnames rather than the platform's own. */
export function isCompatibleOnly(platform: Platform, { sysname }: CandidatePath): boolean {
  return sysname !== undefined && sysname !== platform.sysname;
}

/** The directory that `query` asks for, if the locker has one for `platform`. */
export function findDirectory(platform: Platform, query: DirectoryQuery): string | undefined {
  return candidatesFor(platform, query).find(({ path, complete }) =>
    complete && (query.conventional || ifAccessible(() => Deno.statSync(path)))
  )?.path;
}

/** The machine types that old lockers name their directories after. */
export const MACHTYPES = [
  "linux",
  "darwin",
  "sun4",
  "sgi",
  "inbsd",
  "decmips",
  "rsaix",
  "vax",
  "rt",
];

/**
 * Matches a sysname, which is CPU_SYSTEM, as in `amd64_rhel9` and `sun4x_59`. Old CPU names such as
 * `alpha` and `rt` look like ordinary words, so their system part must contain two digits. Two
 * lookalikes are excluded: uname's `x86_64`, and `amd64_deb12`, whose sysname is `amd64_deb120`.
 */
const SYSNAME = new RegExp(
  "^(?!x86_64|\\w*_deb(?:\\d|1[1-9])$)(?:(?:amd64|arm64|i386|ppc\\w*|riscv64|s390x?)_[a-z]\\w*|" +
    "(?:alpha|arm|hp\\d*|pmax|rs|rt|sgi|sun\\d\\w*|vax|x86)_(?:[a-z]\\w*)?\\d\\d\\w*|pmax_ul4)$",
);

/** Whether `name` is a sysname of `platform`, or looks like that of any other. */
export function isSysname(name: string, platform?: Platform): boolean {
  return name === platform?.sysname || platform?.compatible.includes(name) || SYSNAME.test(name);
}

/** Whether `path` is the directory of `type` in the locker at `top`, for any platform at all. */
export function isDirectoryOf(
  top: string,
  type: string,
  path: string,
  platform: Platform,
): boolean {
  if (!path.startsWith(`${top}/`)) return false;
  const [first = "", second = ""] = path.slice(top.length + 1).split("/");
  // Outside arch/, only a name like a sysname counts: scripts/bin belongs to no platform.
  const outsideArch = isSysname(first, platform) ? first : platform.sysname;
  const sysname = first === "arch" ? second : outsideArch;
  return MACHTYPES.some((machtype) =>
    candidatesFor({ ...platform, sysname, machtype }, { path: top, type })
      .some((candidate) => candidate.path === path)
  );
}

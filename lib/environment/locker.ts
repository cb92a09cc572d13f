import type { AttachRequest } from "../model/request.ts";
import { type LockerError, toLockerError } from "../os/error.ts";
import type { Edit } from "./edit.ts";
import type { Label } from "./label.ts";

// The types that describe a locker: as read from its files (Contents, Locker), as recorded in the
// environment (Added), and as reported to the user (Report, Failure).

/** The options of `add` that change what a locker does. */
export interface AddFlags {
  /** `-f`: put the locker's directories at the front of the path variables. */
  front?: boolean | undefined;
  /** `-l`: also put its headers and libraries on CPATH, LD_LIBRARY_PATH and the like. */
  libraries?: boolean | undefined;
  /** `--env`: accept the locker, so that its locker.conf and versions count. */
  accept?: boolean | undefined;
}

/** The options needed to find and read a locker again later. */
export interface FindOptions extends AddFlags {
  /** The directory where the locker was found. It is used instead of a new lookup of the name. */
  foundAt?: string | undefined;
  /** The options of `attach`. */
  options?: Omit<AttachRequest, "name"> | undefined;
  /** Attaching the locker requires authentication. */
  needsTokens?: boolean | undefined;
}

/** An added locker, as recorded in the environment. */
export interface Added extends Label, FindOptions {
  /** The user asked for the locker by name, so it stays even if no other locker needs it. */
  named?: boolean;
  /** The user asked for this version. */
  pinned?: boolean;
  /** The locker is a `MUL`, and `needs` lists its members. See {@link isMul}. */
  isSet?: boolean;
  /** Part of the locker's record was lost, so some of its edits may be impossible to undo. */
  isPartial?: boolean;
  /**
   * The platform that the locker was read for, or empty if its edits are the same on every
   * platform. It is undefined in a record that an older release wrote.
   */
  sysname?: string | undefined;
  /** Other labels for the same version, such as those of symlinks to its directory. */
  aliases?: Label[];
  /**
   * The locker's root directories (for a version, that version's directory), such as `/sw/gcc/12`.
   * The first is the root that the locker is used from. The others are other paths to the locker,
   * such as the path through its mountpoint. Empty for a `MUL`, or if the record was lost.
   */
  tops: string[];
  needs: Label[];
  conflicts: Label[];
}

/** The boolean fields of {@link Added}. */
export type Flag = {
  [Key in keyof Added]-?: Added[Key] extends boolean | undefined ? Key : never;
}[keyof Added];

/**
 * Every flag, with its letter in the stored record and the scope in which it stays set:
 *
 * - `locker`: as long as any version of the locker is added.
 * - `version`: as long as this version is added.
 * - `reading`: until the locker is read again.
 */
export const FLAGS = [
  ["named", "n", "locker"],
  ["pinned", "p", "version"],
  ["isSet", "m", "reading"],
  ["needsTokens", "t", "reading"],
  ["front", "f", "version"],
  ["libraries", "l", "version"],
  ["accept", "e", "version"],
  ["isPartial", "x", "version"],
] as const;

/** This is a type error if a flag of {@link Added} has no row in {@link FLAGS}. */
type _EveryFlagHasRow<Missing extends never = Exclude<Flag, typeof FLAGS[number][0]>> = Missing;

/** Whether `locker` is a `MUL`: a name that only stands for other lockers. */
export function isMul({ isSet = false }: Added): boolean {
  return isSet;
}

/**
 * What a locker offers this machine: programs for this platform (`native`), programs for a
 * `compatible` platform, only man or info pages (`manuals`), or nothing. A locker with no programs
 * is also `native` if it has needs or edits other variables.
 */
export type Support = "native" | "compatible" | "manuals" | "none";

/** What was read from the files of a locker or version. */
export interface Contents
  extends
    Label,
    Required<Pick<Added, "isSet" | "sysname" | "aliases" | "tops" | "needs" | "conflicts">> {
  edits: Edit[];
  warnings: string[];
  about?: string | undefined;
  support: Support;
  /** The locker is a prefix or a version, or has an accepted locker.conf. */
  isPackage: boolean;
  /** Why the locker has no programs, or what to try instead, if that is known. */
  hint?: string | undefined;
}

/** A locker that has been read, and is ready to be added. */
export interface Locker extends Contents, FindOptions {
  /** A warning that the locker has no programs, or with `--warn`, only compatible ones. */
  remark?: string | undefined;
  /** The members, if the locker is a `MUL`. */
  members?: Found[];
}

/** The result of looking up and reading a locker. */
export type Found = Locker | Failure;

/** Returns a `MUL` whose members are `needs`. It makes no edits of its own. */
export function mulLocker(name: string, needs: Label[]): Locker {
  return {
    name,
    needs,
    isSet: true,
    isPackage: false,
    support: "none",
    sysname: "",
    aliases: [],
    conflicts: [],
    tops: [],
    edits: [],
    warnings: [],
  };
}

/** The messages for the user about one locker. */
export interface Report {
  name: string;
  error?: LockerError;
  warnings: string[];
  /** Tells which version was chosen, or which version was replaced. */
  notice?: string | undefined;
  /** A warning whose text already names the locker, so it is printed without `name`. */
  remark?: string | undefined;
  /** The edits that the locker made. */
  edits?: Edit[];
}

/** The report of a locker that cannot be added. */
export interface Failure {
  name: string;
  error: LockerError;
  warnings: string[];
}

/** Returns a {@link Failure} for `name` from a caught error. */
export function failureOf(name: string, thrown: unknown, warnings: string[] = []): Failure {
  return { name, warnings, error: toLockerError(thrown) };
}

/**
 * Returns the lockers in `found`, without failures, and with each `MUL` replaced by its members.
 */
export function lockersIn(found: readonly Found[]): Locker[] {
  return found.flatMap((one) => {
    if ("error" in one) return [];
    return one.members ? lockersIn(one.members) : [one];
  });
}

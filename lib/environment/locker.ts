import type { AttachRequest } from "../model/request.ts";
import { type LockerError, toLockerError } from "../os/error.ts";
import type { Edit } from "./edit.ts";
import type { Label } from "./label.ts";

/** The options of `add` that change what a locker does. */
export interface AddFlags {
  /** `-f` */
  front?: boolean | undefined;
  /** `-l` */
  libraries?: boolean | undefined;
  /** `--env` */
  accept?: boolean | undefined;
}

/** What it takes to find and read a locker again. */
export interface FindOptions extends AddFlags {
  /** The directory in which to find it, whatever its name then stands for. */
  foundAt?: string | undefined;
  /** The options of `attach`. */
  options?: Omit<AttachRequest, "name"> | undefined;
  /** Attaching it takes authentication. */
  needsTokens?: boolean | undefined;
}

/** A locker that is added: what the environment remembers of it. */
export interface Added extends Label, FindOptions {
  /** The user asked for it, so it stays when nothing else holds it. */
  named?: boolean;
  /** The user asked for this version. */
  pinned?: boolean;
  /** It is a `MUL`, and `needs` are its members. `mod.ts` has this name; our code uses {@link isMul}. */
  isSet?: boolean;
  /** Some of what it did has been lost from the environment's record. */
  isPartial?: boolean;
  /** The platform for which it was read, or empty if it is the same on all. Old records do not tell. */
  sysname?: string | undefined;
  /** The other names of its version's directory. */
  aliases?: Label[];
  /** The directories that are its own. The first is the one that is used. */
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

/** Whose programs this machine gets. `manuals`: no programs, but pages. */
export type Support = "native" | "compatible" | "manuals" | "none";

/** What the files of a locker or version say. */
export interface Contents
  extends
    Label,
    Required<Pick<Added, "isSet" | "sysname" | "aliases" | "tops" | "needs" | "conflicts">> {
  edits: Edit[];
  warnings: string[];
  about?: string | undefined;
  support: Support;
  /** It is a prefix or a version, or has an accepted locker.conf. */
  isPackage: boolean;
  /** Why it has no programs, if more can be said. */
  hint?: string | undefined;
}

/** A locker that has been read, and is ready to be added. */
export interface Locker extends Contents, FindOptions {
  /** What `-w` has to say, or why it adds nothing. */
  remark?: string | undefined;
  /** For a `MUL`. */
  members?: Found[];
}

/** What has come of looking for a locker. */
export type Found = Locker | Failure;

/** The `MUL` called `name`, which holds `needs` and does nothing else. */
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

/** What there is to say of one locker. */
export interface Report {
  name: string;
  error?: LockerError;
  warnings: string[];
  /** Which version it took, or whose place. */
  notice?: string | undefined;
  /** A warning that names the locker itself. */
  remark?: string | undefined;
  /** What it did. */
  edits?: Edit[];
}

/** The report of a locker that cannot be added. */
export interface Failure {
  name: string;
  error: LockerError;
  warnings: string[];
}

/** The report that `name` cannot be added, because of what was `thrown`. */
export function failureOf(name: string, thrown: unknown, warnings: string[] = []): Failure {
  return { name, warnings, error: toLockerError(thrown) };
}

/** Those of `found` that can be added, with each `MUL` replaced by its members. */
export function lockersIn(found: readonly Found[]): Locker[] {
  return found.flatMap((one) => {
    if ("error" in one) return [];
    return one.members ? lockersIn(one.members) : [one];
  });
}

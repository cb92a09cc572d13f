import type { LockerError } from "../os/error.ts";
import type { Entry } from "./entry.ts";
import type { Filesystem } from "./filesystem.ts";

// A record is what a locker's name stands for, such as `AFS /afs/example.org/gnu w /mit/gnu`.
// Records come from attach.conf, the search path or Hesiod.

/** How deep `MUL` records may nest. */
export const MAX_NESTING = 8;

/** The text of one filesystem record, and where it was found. */
export interface Definition {
  text: string;
  where: string;
}

/** A parsed record: a filesystem, the members of a `MUL`, or an error. */
export type LockerRecord =
  & Definition
  & {
    /** The optional number at the end of the record. Lower numbers are tried first. */
    priority?: number;
    /** The record was made for a directory in the search path. */
    isSearched?: boolean;
  }
  & (
    | { filesystem: Filesystem }
    | { members: string[] }
    /** An `ERR` record, or one that is malformed. */
    | { error: LockerError }
  );

/** The result of looking up a name. */
export interface Resolution {
  /** In the order in which they are tried. */
  records: LockerRecord[];
  /** The caller defined the name, in `LOCKER_PATH` or a personal attach.conf. */
  own?: boolean;
  /** The attachtab entry, if the name is attached and its mount or symlink is still there. */
  attached?: Entry;
}

/** Sorts records by priority, lowest first. Records without a priority come last. */
export function inPriorityOrder(records: LockerRecord[]): LockerRecord[] {
  const rank = (record: LockerRecord): number => record.priority ?? Number.MAX_VALUE;
  return records.toSorted((a, b) => rank(a) - rank(b));
}

/** Builds a record, including its text, from a filesystem. */
export function recordOf(filesystem: Filesystem, where: string): LockerRecord {
  const { type, source, mode, mountpoint } = filesystem;
  return { filesystem, where, text: `${type} ${source} ${mode} ${mountpoint}` };
}

import type { LockerError } from "../os/error.ts";
import type { Entry } from "./entry.ts";
import type { Filesystem } from "./filesystem.ts";

/** How deep `MUL` records may nest. */
export const MAX_NESTING = 8;

/** The text of one filesystem record, and where it was found. */
export interface Definition {
  text: string;
  where: string;
}

/** What a record means, and where it was found. */
export type LockerRecord =
  & Definition
  & {
    priority?: number;
    /** It stands for a directory of the search path. */
    isSearched?: boolean;
  }
  & (
    | { filesystem: Filesystem }
    | { members: string[] }
    /** An `ERR` record, or one that is malformed. */
    | { error: LockerError }
  );

/** What a name stands for. */
export interface Resolution {
  /** In the order in which they are tried. */
  records: LockerRecord[];
  /** The caller defined it, in `LOCKER_PATH` or a personal attach.conf. */
  own?: boolean;
  /** It is attached and in place, as this entry says. */
  attached?: Entry;
}

/** Records in the order in which they are tried: lowest priority first, and those without last. */
export function inPriorityOrder(records: LockerRecord[]): LockerRecord[] {
  const rank = (record: LockerRecord): number => record.priority ?? Number.MAX_VALUE;
  return records.toSorted((a, b) => rank(a) - rank(b));
}

/** The record for a filesystem that was not read from text. */
export function recordOf(filesystem: Filesystem, where: string): LockerRecord {
  const { type, source, mode, mountpoint } = filesystem;
  return { filesystem, where, text: `${type} ${source} ${mode} ${mountpoint}` };
}

import { LockerError } from "../os/error.ts";
import type { Edit } from "../locker/locker_conf.ts";
import type { Added } from "./added.ts";

/** A locker that is ready to be added. */
export interface Locker extends Added {
  edits: Edit[];
  warnings: string[];
  /** What `-w` has to say, or why it adds nothing. */
  remark?: string | undefined;
  /** Why it has no programs, if more can be said. */
  hint?: string | undefined;
  isPackage?: boolean;
  /** For a `MUL`. */
  members?: Found[];
}

/** A locker, or why it cannot be added. */
export type Found = Locker | { name: string; error: LockerError; warnings: string[] };

/** The lockers among `found` that can be added, with each `MUL` replaced by its members. */
export function lockersIn(found: readonly Found[]): Locker[] {
  return found.flatMap((one) => "error" in one ? [] : one.members ? lockersIn(one.members) : [one]);
}

import { ExitCode, LockerError } from "../error.ts";
import { afs } from "./afs.ts";
import type { Filesystem, FilesystemType } from "./filesystem_type.ts";
import { loc } from "./loc.ts";
import { nfs } from "./nfs.ts";
import { rvd } from "./rvd.ts";
import { ufs } from "./ufs.ts";

/** The types that can be attached. `MUL` and `ERR` are kinds of record, not filesystems. */
export const FILESYSTEM_TYPES: ReadonlyMap<string, FilesystemType> = new Map([
  ["AFS", afs],
  ["LOC", loc],
  ["NFS", nfs],
  ["UFS", ufs],
  ["RVD", rvd],
]);

/** The types that an entry can have, and so that a rule can be asked about. */
export const ENTRY_TYPES: readonly string[] = [...FILESYSTEM_TYPES.keys(), "MUL"];

/** The operations for `filesystem`. */
export function typeOf({ type }: Filesystem): FilesystemType {
  const found = FILESYSTEM_TYPES.get(type);
  if (!found) throw new LockerError(ExitCode.badName, `${type} is not a filesystem type`);
  return found;
}

import type { Filesystem, TYPE_NAMES } from "../model/filesystem.ts";
import { badNameError } from "../os/error.ts";
import { afs } from "./afs.ts";
import type { FilesystemType } from "./filesystem_type.ts";
import { loc } from "./loc.ts";
import { nfs } from "./nfs.ts";
import { rvd } from "./rvd.ts";
import { ufs } from "./ufs.ts";

const BY_NAME: Record<typeof TYPE_NAMES[number], FilesystemType> = {
  AFS: afs,
  LOC: loc,
  NFS: nfs,
  UFS: ufs,
  RVD: rvd,
};

/** The implementation of each type of filesystem, by its upper-case name. */
export const FILESYSTEM_TYPES: ReadonlyMap<string, FilesystemType> = new Map(
  Object.entries(BY_NAME),
);

/** Returns the implementation of a filesystem's type. Throws if the type is unknown. */
export function typeOf({ type }: Filesystem): FilesystemType {
  const found = FILESYSTEM_TYPES.get(type);
  if (!found) throw badNameError(`${type} is not a filesystem type`);
  return found;
}

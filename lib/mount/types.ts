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

/** What each type of filesystem does. */
export const FILESYSTEM_TYPES: ReadonlyMap<string, FilesystemType> = new Map(
  Object.entries(BY_NAME),
);

/** The operations for `filesystem`. */
export function typeOf({ type }: Filesystem): FilesystemType {
  const found = FILESYSTEM_TYPES.get(type);
  if (!found) throw badNameError(`${type} is not a filesystem type`);
  return found;
}

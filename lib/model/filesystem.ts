/**
 * How a filesystem is accessed, and what happens if authentication fails:
 * - `r`: read-only; a failure is a warning.
 * - `w`: read-write; a failure is an error.
 * - `n`: read-only; authentication is skipped.
 * - `m`: read-write; a failure is a warning.
 */
export type Mode = "r" | "w" | "n" | "m";

/** Whether a mount in `mode` cannot be written to. */
export function isReadOnlyMode(mode: Mode): boolean {
  return mode === "r" || mode === "n";
}

/** Something to attach, and where. */
export interface Filesystem {
  /** In upper case, such as `AFS`. */
  type: string;
  source: string;
  mode: Mode;
  mountpoint: string;
}

/**
 * The types that can be attached. `LOC` is a local directory, `UFS` a disk or an image, and `RVD` a
 * remote disk. `MUL` and `ERR` are kinds of record, not filesystems.
 */
export const TYPE_NAMES = ["AFS", "LOC", "NFS", "UFS", "RVD"] as const;

/**
 * The types that an attachtab entry can have, which are also the types that rules are matched to.
 */
export const ENTRY_TYPES: readonly string[] = [...TYPE_NAMES, "MUL"];

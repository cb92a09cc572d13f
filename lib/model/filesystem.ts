/** Read-only, read-write, read-only without authentication, or read-write if it may fail. */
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

/** The types that can be attached. `MUL` and `ERR` are kinds of record, not filesystems. */
export const TYPE_NAMES = ["AFS", "LOC", "NFS", "UFS", "RVD"] as const;

/** The types that an entry can have, and so that a rule can be asked about. */
export const ENTRY_TYPES: readonly string[] = [...TYPE_NAMES, "MUL"];

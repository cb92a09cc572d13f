/** Something that a check found. */
export interface Finding {
  /** Only an error fails the check. */
  severity: "error" | "warning";
  /** A path, or `FILE:LINE`. */
  where: string;
  what: string;
  /** How to mend it. */
  remedy: string;
}

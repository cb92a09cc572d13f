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

/** A finding that fails the check. */
export function error(where: string, what: string, remedy: string): Finding {
  return { severity: "error", where, what, remedy };
}

/** A finding that may be as it was meant. */
export function warning(where: string, what: string, remedy: string): Finding {
  return { severity: "warning", where, what, remedy };
}

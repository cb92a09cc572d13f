/** A problem that a `--check` command found. */
export interface Finding {
  /** Only an error fails the check. */
  severity: "error" | "warning";
  /** A path, or `FILE:LINE`. */
  where: string;
  what: string;
  /** How to fix the problem. */
  remedy: string;
}

/** Creates a finding that fails the check. */
export function error(where: string, what: string, remedy: string): Finding {
  return { severity: "error", where, what, remedy };
}

/** Creates a finding that may be intentional, and so does not fail the check. */
export function warning(where: string, what: string, remedy: string): Finding {
  return { severity: "warning", where, what, remedy };
}

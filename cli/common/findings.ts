import type { Finding } from "../../lib/model/finding.ts";
import { paintFor } from "./colour.ts";
import { printable, type Terminal } from "./terminal.ts";

/** Prints what a check of `subject` found, and returns the exit status. */
export function printFindings(terminal: Terminal, subject: string, findings: Finding[]): number {
  const paint = paintFor(Deno.stdout);
  for (const { severity, where, what, remedy } of findings) {
    const label = paint(severity, severity === "error" ? "red" : "yellow");
    terminal.out(
      `${printable(where)}: ${label}: ${printable(what)}\n  to mend it: ${printable(remedy)}`,
    );
  }
  if (!findings.length) terminal.out(printable(`No problems in ${subject}`));
  return findings.some(({ severity }) => severity === "error") ? 1 : 0;
}

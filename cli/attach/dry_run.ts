import type { DryRunAttempt } from "../../lib/attach/dry_run.ts";
import { formatCommand } from "../../lib/shell/quoting.ts";
import { printable } from "../common/terminal.ts";

function dryRunLines(
  { name, record, rules, commands, filesystem, error }: DryRunAttempt,
  next?: DryRunAttempt,
): string[] {
  const lines = [
    `${name}: ${record.text}`,
    `  from   ${record.where}`,
    ...rules.map((rule) => `  rule   ${rule}`),
    ...commands.map((command) => `  run    ${formatCommand(command)}`),
  ];
  if (filesystem) {
    lines.push(`  gives  ${filesystem.mountpoint}${commands.length ? "" : ", as it is"}`);
  }
  // The failure of a name's last record is not shown here, because it is reported as an error.
  if (error && next?.name === name) lines.push(`  fails  ${error.message}`);
  return lines;
}

/** What `--dry-run` prints for the records of one item. */
export function dryRunText(attempts: DryRunAttempt[]): string {
  const lines = attempts.flatMap((attempt, index) => dryRunLines(attempt, attempts[index + 1]));
  return lines.map(printable).join("\n");
}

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
  // The last failure of a name is reported as a real run reports it.
  if (error && next?.name === name) lines.push(`  fails  ${error.message}`);
  return lines;
}

/** What `--dry-run` prints for the records of one item. */
export function dryRunText(trials: DryRunAttempt[]): string {
  const lines = trials.flatMap((trial, index) => dryRunLines(trial, trials[index + 1]));
  return lines.map(printable).join("\n");
}

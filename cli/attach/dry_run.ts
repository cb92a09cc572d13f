import { formatCommand } from "../../lib/shell/quoting.ts";
import { rehearse, type Site, type Trial } from "../../mod.ts";
import type { Job } from "./options.ts";
import { type JobResult, lookUp } from "./jobs.ts";
import { printable } from "../common/terminal.ts";

/** As `runJobs`, but nothing is done. */
export async function* rehearseJobs(
  site: Site,
  jobs: readonly Job[],
): AsyncGenerator<JobResult<Job>, void> {
  const rehearsals = rehearse(
    site,
    jobs.filter(({ lookup }) => !lookup).map(({ request }) => request),
  );
  for (const job of jobs) {
    yield job.lookup
      ? await lookUp(site, job)
      : { job, outcomes: [], ...(await rehearsals.next()).value };
  }
}

/** What `--dry-run` prints for the records of one job. */
export function trialsText(trials: Trial[]): string {
  return trials.flatMap(({ name, record, rules, commands, filesystem, error }, index) => [
    `${name}: ${record.text}`,
    `  from   ${record.where}`,
    ...rules.map((rule) => `  rule   ${rule}`),
    ...commands.map((command) => `  run    ${formatCommand(command)}`),
    ...filesystem
      ? [`  gives  ${filesystem.mountpoint}${commands.length ? "" : ", as it is"}`]
      : [],
    // The last failure of a name is reported as a real run reports it.
    ...error && trials[index + 1]?.name === name ? [`  fails  ${error.message}`] : [],
  ]).map(printable).join("\n");
}

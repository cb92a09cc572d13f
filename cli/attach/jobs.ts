import { settle } from "../../lib/os/error.ts";
import {
  attach,
  type AttachOutcome,
  LockerError,
  type LockerRecord,
  rehearse,
  resolve,
  type Site,
  type Trial,
} from "../../mod.ts";
import type { Job } from "./options.ts";
import { printable } from "../common/terminal.ts";

/** What came of one job: the outcomes of attaching, or the records of a lookup. */
export interface JobResult<T> {
  job: T;
  outcomes: AttachOutcome[];
  records?: LockerRecord[];
  /** Under `--dry-run`. */
  trials?: Trial[];
}

/** Only looks the name of `job` up. */
export async function lookUp<T extends Job>(site: Site, job: T): Promise<JobResult<T>> {
  const found = await settle(resolve(site, job.request));
  return found instanceof LockerError
    ? { job, outcomes: [{ name: job.request.name, error: found, warnings: [] }] }
    : { job, outcomes: [], records: found.records };
}

/** What `-l` prints. */
export function lookupText({ request }: Job, records: LockerRecord[]): string {
  return [`${request.name} resolves to:`, ...records.map(({ text }) => printable(text))].join("\n");
}

/** Does `jobs` side by side, or only tries them, and yields the result of each in order. */
export async function* runJobs(
  site: Site,
  jobs: readonly Job[],
  { isDryRun }: { isDryRun: boolean },
): AsyncGenerator<JobResult<Job>, void> {
  const lookups = jobs.map((job) => job.lookup && lookUp(site, job));
  const requests = jobs.filter(({ lookup }) => !lookup).map(({ request }) => request);
  const results = isDryRun ? rehearse(site, requests) : attach(site, requests);
  const next = async (): Promise<Omit<JobResult<Job>, "job">> => {
    const { value = [] } = await results.next();
    return Array.isArray(value) ? { outcomes: value } : value;
  };
  for (const [index, job] of jobs.entries()) {
    yield await lookups[index] || { job, ...await next() };
  }
}

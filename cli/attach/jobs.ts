import { settle } from "../../lib/os/error.ts";
import {
  attach,
  type AttachOutcome,
  changeSubscriptions,
  type Filesystem,
  LockerError,
  type LockerRecord,
  resolve,
  type Site,
  type Trial,
} from "../../mod.ts";
import type { Job } from "./options.ts";
import { printable, type Terminal } from "../common/terminal.ts";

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

/** Does `jobs` side by side, yields the result of each in order, and then subscribes to Zephyr. */
export async function* runJobs<T extends Job>(
  site: Site,
  jobs: readonly T[],
  terminal: Terminal,
): AsyncGenerator<JobResult<T>, void> {
  const lookups = jobs.map((job) => job.lookup && lookUp(site, job));
  const attaches = attach(site, jobs.filter(({ lookup }) => !lookup).map(({ request }) => request));
  const subscriptions: Filesystem[] = [];
  for (const [index, job] of jobs.entries()) {
    const result = await lookups[index] || { job, outcomes: (await attaches.next()).value ?? [] };
    if (job.zephyr !== false) {
      subscriptions.push(...result.outcomes.flatMap(({ filesystem }) => filesystem ?? []));
    }
    yield result;
  }
  terminal.warn(await changeSubscriptions(site, "subscribe", subscriptions));
}

import type { AttachOutcome } from "../../lib/attach/attach.ts";
import type { DryRunAttempt } from "../../lib/attach/dry_run.ts";
import { attach, dryRun } from "../../lib/helper/attach.ts";
import { resolve } from "../../lib/lookup/resolve.ts";
import type { LockerRecord } from "../../lib/model/record.ts";
import { LockerError, settle } from "../../lib/os/error.ts";
import type { Site } from "../../lib/site.ts";
import { printable } from "../common/terminal.ts";
import type { AttachItem } from "./options.ts";

/** What came of one job: the outcomes of attaching, or the records of a lookup. */
export interface ItemResult<T> {
  job: T;
  outcomes: AttachOutcome[];
  records?: LockerRecord[];
  /** Under `--dry-run`. */
  trials?: DryRunAttempt[];
}

/** Only looks the name of `job` up. */
export async function lookUpItem<T extends AttachItem>(site: Site, job: T): Promise<ItemResult<T>> {
  const found = await settle(resolve(site, job.request));
  return found instanceof LockerError
    ? { job, outcomes: [{ name: job.request.name, error: found, warnings: [] }] }
    : { job, outcomes: [], records: found.records };
}

/** What `-l` prints. */
export function lookupText({ request }: AttachItem, records: LockerRecord[]): string {
  return [`${request.name} resolves to:`, ...records.map(({ text }) => printable(text))].join("\n");
}

/** Does `jobs` side by side, or only tries them, and yields the result of each in order. */
export async function* runItems(
  site: Site,
  jobs: readonly AttachItem[],
  { isDryRun }: { isDryRun: boolean },
): AsyncGenerator<ItemResult<AttachItem>, void> {
  const lookups = jobs.map((job) => job.lookup && lookUpItem(site, job));
  const requests = jobs.filter(({ lookup }) => !lookup).map(({ request }) => request);
  const results = isDryRun ? dryRun(site, requests) : attach(site, requests);
  const next = async (): Promise<Omit<ItemResult<AttachItem>, "job">> => {
    const { value = [] } = await results.next();
    return Array.isArray(value) ? { outcomes: value } : value;
  };
  for (const [index, job] of jobs.entries()) {
    yield await lookups[index] || { job, ...await next() };
  }
}

import type { AttachOutcome } from "../../lib/attach/attach.ts";
import type { DryRunAttempt } from "../../lib/attach/dry_run.ts";
import { attach, dryRun } from "../../lib/helper/attach.ts";
import { resolve } from "../../lib/lookup/resolve.ts";
import type { LockerRecord } from "../../lib/model/record.ts";
import { LockerError, settle } from "../../lib/os/error.ts";
import type { Site } from "../../lib/site.ts";
import { printable } from "../common/terminal.ts";
import type { AttachItem } from "./options.ts";

// Runs the items of an `attach` command line. An item is one name with its options.

/** The result of one item: the outcomes of attaching, or the records of a lookup. */
export interface ItemResult<T> {
  item: T;
  outcomes: AttachOutcome[];
  records?: LockerRecord[];
  /** The records that were tried. Set only with `--dry-run`. */
  trials?: DryRunAttempt[];
}

/** Looks up the name of `item` without attaching it, for `-l`. */
export async function lookUpItem<T extends AttachItem>(
  site: Site,
  item: T,
): Promise<ItemResult<T>> {
  const found = await settle(resolve(site, item.request));
  return found instanceof LockerError
    ? { item, outcomes: [{ name: item.request.name, error: found, warnings: [] }] }
    : { item, outcomes: [], records: found.records };
}

/** What `-l` prints. */
export function lookupText({ request }: AttachItem, records: LockerRecord[]): string {
  return [`${request.name} resolves to:`, ...records.map(({ text }) => printable(text))].join("\n");
}

/** Looks up, attaches or dry-runs `items` in parallel, and yields their results in order. */
export async function* runItems(
  site: Site,
  items: readonly AttachItem[],
  { isDryRun }: { isDryRun: boolean },
): AsyncGenerator<ItemResult<AttachItem>, void> {
  const lookups = items.map((item) => item.lookup && lookUpItem(site, item));
  const requests = items.filter(({ lookup }) => !lookup).map(({ request }) => request);
  const results = isDryRun ? dryRun(site, requests) : attach(site, requests);
  const next = async (): Promise<Omit<ItemResult<AttachItem>, "item">> => {
    const { value = [] } = await results.next();
    // attach yields an array of outcomes, and dryRun an object with `outcomes` and `trials`.
    return Array.isArray(value) ? { outcomes: value } : value;
  };
  for (const [index, item] of items.entries()) {
    // An item without -l has no lookup, and takes the next of `results`.
    yield await lookups[index] || { item, ...await next() };
  }
}

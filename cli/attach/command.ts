import { automapEntry } from "../../lib/attach/automap.ts";
import { changeSubscriptions } from "../../lib/attach/zephyr.ts";
import type { Filesystem } from "../../lib/model/filesystem.ts";
import { LockerError, settle } from "../../lib/os/error.ts";
import type { Site } from "../../lib/site.ts";
import type { Command } from "../common/main.ts";
import { unusedOptionsWarning } from "../common/options.ts";
import { openSiteFor, revoke } from "../common/site.ts";
import { exitStatus, type Terminal } from "../common/terminal.ts";
import { checkFiles } from "./check.ts";
import { dryRunText } from "./dry_run.ts";
import { type ItemResult, lookupText, runItems } from "./items.ts";
import { attachedJson, dryRunJson, formatJson, lookupJson } from "./json.ts";
import { printListing, printNames } from "./listing.ts";
import {
  ATTACH_OPTIONS,
  type AttachArguments,
  type AttachItem,
  parseAttachArguments,
} from "./options.ts";

function printResult(
  site: Site,
  terminal: Terminal,
  { item, outcomes, records, trials }: ItemResult<AttachItem>,
): void {
  // `records` is set for -l, and `trials` (the records that were tried) for --dry-run.
  if (records) terminal.out(lookupText(item, records));
  if (trials?.length) terminal.out(dryRunText(trials));
  const defaultReport = site.config.verbose ? "verbose" : "quiet";
  const report = trials ? "quiet" : item.report ?? defaultReport;
  for (const outcome of outcomes) {
    terminal.report(outcome);
    if (!outcome.filesystem) continue;
    const { source, mountpoint } = outcome.filesystem;
    if (report === "path") terminal.out(mountpoint);
    if (report === "verbose") {
      terminal.out(
        `${terminal.program}: ${source} attached to ${mountpoint} for filesystem ${outcome.name}`,
      );
    }
  }
}

function resultJson(
  site: Site,
  { item, outcomes, records, trials }: ItemResult<AttachItem>,
): object[] {
  if (records) return records.map((record) => lookupJson(site, item.request.name, record));
  if (trials) return trials.map(dryRunJson);
  return outcomes.flatMap(({ name, filesystem }) =>
    filesystem ? [attachedJson(name, filesystem)] : []
  );
}

async function attachAll(
  site: Site,
  terminal: Terminal,
  { items, task, json }: AttachArguments,
): Promise<number> {
  const errors: (LockerError | undefined)[] = [];
  const objects: object[] = [];
  const subscriptions: Filesystem[] = [];
  const isDryRun = task === "--dry-run";
  for await (const result of runItems(site, items, { isDryRun })) {
    if (!isDryRun && result.item.zephyr !== false) {
      subscriptions.push(...result.outcomes.flatMap(({ filesystem }) => filesystem ?? []));
    }
    errors.push(...result.outcomes.map(({ error }) => error));
    if (json) {
      for (const outcome of result.outcomes) terminal.report(outcome);
      objects.push(...resultJson(site, result));
    } else printResult(site, terminal, result);
  }
  terminal.warn(await changeSubscriptions(site, "subscribe", subscriptions));
  if (json) terminal.out(formatJson(objects));
  return exitStatus(errors, items.length);
}

async function printMapEntry(site: Site, terminal: Terminal, name: string): Promise<number> {
  const entry = await settle(automapEntry(site, name));
  if (entry instanceof LockerError) {
    terminal.log(name, entry.message);
    return entry.code;
  }
  terminal.out(entry);
  return 0;
}

/** `attach` */
export const command: Command = {
  summary: "Attach lockers, or list what is attached. Options apply to the names after them.",
  usage: [
    "[[OPTION ...] NAME ...] ...",
    "-l NAME ...",
    "-H HOST ...",
    "--check [FILE ...]",
    "--automap NAME",
  ],
  options: ATTACH_OPTIONS,

  async run(words, terminal) {
    const args = parseAttachArguments(words);
    const { items, task, operands, debug } = args;
    if (items.length) terminal.warn(unusedOptionsWarning(args.unused));
    // With no names, `every` is true, so a listing and the other tasks give up writing too.
    if (task === "--dry-run" || items.every(({ lookup }) => lookup)) revoke("write");
    if (task === "--names") revoke("net");
    if (task === "--check") return await checkFiles(terminal, operands);
    const site = await openSiteFor(terminal, debug);
    if (task === "--names") return await printNames(site, terminal, operands.join());
    if (task === "--automap") return await printMapEntry(site, terminal, operands.at(-1) ?? "");
    const status = items.length ? await attachAll(site, terminal, args) : 0;
    if (items.length && task !== "-H") return status;
    // With no names, or with -H, list what is attached.
    return await printListing(site, terminal, args) || status;
  },
};

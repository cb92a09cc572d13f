import { settle } from "../lib/error.ts";
import {
  attach,
  type AttachOutcome,
  changeSubscriptions,
  type Filesystem,
  LockerError,
  resolve,
  type Site,
} from "../mod.ts";
import { ATTACH_OPTIONS, type Job, parseAttachArguments } from "./attach_options.ts";
import { printListing, printNames } from "./listing.ts";
import type { Command } from "./main.ts";
import { openSiteFor } from "./site.ts";
import { exitStatus, printable, type Terminal } from "./terminal.ts";

/**
 * Does `jobs` side by side, yields the outcomes of each in order, and then subscribes to Zephyr.
 * @param print Takes the text of a lookup.
 */
export async function* runJobs<T extends Job>(
  site: Site,
  jobs: readonly T[],
  terminal: Terminal,
  print: (text: string) => void,
): AsyncGenerator<[T, AttachOutcome[]], void> {
  const lookups = jobs.map(({ lookup, request }) => lookup && settle(resolve(site, request)));
  const attaches = attach(site, jobs.filter(({ lookup }) => !lookup).map(({ request }) => request));
  const subscriptions: Filesystem[] = [];
  for (const [index, job] of jobs.entries()) {
    const { name } = job.request;
    const found = await lookups[index];
    if (found instanceof LockerError) {
      yield [job, [{ name, error: found, warnings: [] }]];
    } else if (found) {
      print(
        [`${name} resolves to:`, ...found.records.map(({ text }) => printable(text))].join("\n"),
      );
    } else {
      const outcomes = (await attaches.next()).value ?? [];
      if (job.zephyr !== false) {
        subscriptions.push(...outcomes.flatMap(({ filesystem }) => filesystem ?? []));
      }
      yield [job, outcomes];
    }
  }
  terminal.warn(await changeSubscriptions(site, "subscribe", subscriptions));
}

async function attachAll(site: Site, jobs: readonly Job[], terminal: Terminal): Promise<number> {
  const errors: (LockerError | undefined)[] = [];
  for await (const [job, outcomes] of runJobs(site, jobs, terminal, (text) => terminal.out(text))) {
    const report = job.report ?? (site.config.verbose ? "verbose" : "quiet");
    for (const outcome of outcomes) {
      terminal.report(outcome);
      errors.push(outcome.error);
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
  return exitStatus(errors, jobs.length);
}

/** `attach` */
export const command: Command = {
  summary: "Attach lockers, or list what is attached. Options apply to the names after them.",
  usage: ["[[OPTION ...] NAME ...] ...", "-l NAME ...", "-H HOST ..."],
  options: ATTACH_OPTIONS,

  async run(args, terminal) {
    const { jobs, hosts, names, debug } = parseAttachArguments(args);
    const site = openSiteFor(terminal, debug);
    if (names !== undefined) {
      return await printNames(site, terminal, names);
    }
    const status = jobs.length ? await attachAll(site, jobs, terminal) : 0;
    if (jobs.length && !hosts) return status;
    return await printListing(site, terminal, hosts) || status;
  },
};

import { settle } from "../lib/error.ts";
import { attach, type AttachOutcome, LockerError, resolve, type Site } from "../mod.ts";
import { ATTACH_OPTIONS, type Job, parseAttachArguments } from "./attach_options.ts";
import type { Command } from "./main.ts";
import { openSiteFor } from "./site.ts";
import { exitStatus, printable, type Terminal } from "./terminal.ts";

/** Does `jobs` side by side, and yields the outcomes of each in order. Lookups go to `print`. */
export async function* runJobs(
  site: Site,
  jobs: readonly Job[],
  print: (text: string) => void,
): AsyncGenerator<[Job, AttachOutcome[]], void> {
  const lookups = jobs.map(({ lookup, request }) => lookup && settle(resolve(site, request)));
  const attaches = attach(site, jobs.filter(({ lookup }) => !lookup).map(({ request }) => request));
  for (const [index, job] of jobs.entries()) {
    const { name } = job.request;
    const found = await lookups[index];
    if (!found) yield [job, (await attaches.next()).value ?? []];
    else if (found instanceof LockerError) yield [job, [{ name, error: found, warnings: [] }]];
    else {print([
        `${name} resolves to:`,
        ...found.records.map(({ text }) => printable(text)),
      ].join("\n"));}
  }
}

async function attachAll(site: Site, jobs: readonly Job[], terminal: Terminal): Promise<number> {
  const errors: (LockerError | undefined)[] = [];
  for await (const [job, outcomes] of runJobs(site, jobs, (text) => terminal.out(text))) {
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
  usage: ["[[OPTION ...] NAME ...] ...", "-l NAME ..."],
  options: ATTACH_OPTIONS,

  async run(args, terminal) {
    const { jobs, debug } = parseAttachArguments(args);
    const site = openSiteFor(terminal, debug);
    if (jobs.length) return await attachAll(site, jobs, terminal);
    const { printListing } = await import("./listing.ts");
    await printListing(site, terminal);
    return 0;
  },
};

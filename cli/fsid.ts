import {
  callersTargets,
  dropAuthentication,
  renewAuthentication,
  type Target,
} from "../lib/attach/reauthenticate.ts";
import { LockerError, settle } from "../lib/os/error.ts";
import type { Site } from "../lib/site.ts";
import type { Command } from "./common/main.ts";
import {
  flag,
  nameFlag,
  type Option,
  parseOptions,
  unusedOptionsWarning,
  usageError,
} from "./common/options.ts";
import { openSiteFor } from "./common/site.ts";
import { exitStatus, printable } from "./common/terminal.ts";

interface FsidOptions {
  action: "map" | "unmap" | "purge";
  kind: Target["kind"];
  verbose?: boolean;
  all?: boolean;
  debug?: boolean;
}

type FsidItem = FsidOptions & Target;

const OPTIONS: Option<FsidOptions>[] = [
  nameFlag("v verbose", "say what was done (default)", { verbose: true }),
  nameFlag("q quiet", "say only what went wrong", { verbose: false }),
  flag("d debug", "explain each step on standard error", { debug: true }),
  nameFlag("m map", "authenticate (default)", { action: "map" }),
  nameFlag("u unmap", "discard the tokens", { action: "unmap" }),
  flag("p purge", "accepted; there is nothing to purge", { action: "purge" }),
  flag("r purgeuser", "accepted; there is nothing to purge", { action: "purge" }),
  nameFlag("f filsys", "names are filesystems (default)", { kind: "filesystem" }),
  nameFlag("h host", "names are file servers", { kind: "host" }),
  nameFlag("c cell", "names are AFS cells", { kind: "cell" }),
  flag("a all", "all your filesystems, and FSID_EXTRA_CELLS", { all: true }),
];

/** `run` resolves to whether it did anything. The message is `done` if so, or else `needless`. */
const ACTIONS = {
  map: { run: renewAuthentication, done: "mapped", needless: "needs no authentication" },
  unmap: { run: dropAuthentication, done: "unmapped", needless: "has no tokens to discard" },
  purge: { run: () => Promise.resolve(false), done: "", needless: "has nothing to purge" },
};

/**
 * Starts the items, and returns a promise for each. Consecutive items with the same action run in
 * parallel. A different action waits for them, so that -m and -u on one cell keep their order.
 */
function startInOrder(site: Site, items: FsidItem[]): Promise<boolean | LockerError>[] {
  let batch: Promise<unknown>[] = [];
  let previousBatch: Promise<unknown> = Promise.resolve();
  return items.map((item, index) => {
    if (item.action !== items[index - 1]?.action) {
      previousBatch = Promise.all(batch);
      batch = [];
    }
    const result = settle(previousBatch.then(() => ACTIONS[item.action].run(site, item)));
    batch.push(result);
    return result;
  });
}

/** `fsid` and `nfsid` */
export const command: Command = {
  summary:
    "Authenticate to filesystems again, or drop that. Options apply to the names after them.",
  usage: ["[[OPTION ...] NAME ...] ...", "[OPTION ...] -a"],
  options: OPTIONS,

  async run(args, terminal) {
    const state: FsidOptions = { action: "map", kind: "filesystem" };
    const items: FsidItem[] = [];
    const { unused } = parseOptions(args, OPTIONS, state, (name) => items.push({ ...state, name }));
    if (items.length && !state.all) terminal.warn(unusedOptionsWarning(unused));
    if (!items.length && !state.all && state.action !== "purge") {
      usageError("a name or -a is needed");
    }
    const site = await openSiteFor(terminal, state.debug);
    if (state.all) items.push(...callersTargets(site).map((target) => ({ ...state, ...target })));
    // A purge needs no name. This stand-in only gives the message a subject.
    if (!items.length && state.action === "purge") items.push({ ...state, name: "this machine" });

    const results = startInOrder(site, items);
    const errors: LockerError[] = [];
    for (const [index, { name, action, verbose = site.config.verbose }] of items.entries()) {
      const result = await results[index];
      if (result instanceof LockerError) {
        terminal.log(name, result.message);
        errors.push(result);
      } else if (verbose) {
        const { done, needless } = ACTIONS[action];
        terminal.out(printable(`${terminal.program}: ${name} ${result ? done : needless}`));
      }
    }
    return exitStatus(errors, items.length);
  },
};

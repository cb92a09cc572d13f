import type { DetachOutcome } from "../lib/attach/detach.ts";
import { changeSubscriptions, usesZephyr } from "../lib/attach/zephyr.ts";
import { detach } from "../lib/helper/detach.ts";
import { entriesOf } from "../lib/lookup/attached.ts";
import type { Entry } from "../lib/model/entry.ts";
import { ENTRY_TYPES } from "../lib/model/filesystem.ts";
import type { DetachRequest } from "../lib/model/request.ts";
import { suggestionFor } from "../lib/model/suggest.ts";
import type { LockerError } from "../lib/os/error.ts";
import type { Site } from "../lib/site.ts";
import type { Command } from "./common/main.ts";
import {
  flag,
  ignored,
  nameFlag,
  type Option,
  parseOptions,
  unusedOptionsWarning,
  usageError,
  valueOption,
} from "./common/options.ts";
import { openSiteFor } from "./common/site.ts";
import { exitStatus, printable, type Terminal } from "./common/terminal.ts";

/** One name or host on the command line, with the options that were in force there. */
interface DetachItem extends DetachRequest {
  verbose?: boolean;
  zephyr?: boolean;
}

interface DetachOptions extends DetachItem {
  all?: boolean;
  namesAreHosts?: boolean;
  debug?: boolean;
}

function chooseType(state: DetachOptions, type: string): void {
  state.type = type.toUpperCase();
  if (!ENTRY_TYPES.includes(state.type)) usageError(`${type} is not a filesystem type`);
}

const OPTIONS: Option<DetachOptions>[] = [
  nameFlag("v verbose", "say what was detached (default)", { verbose: true }),
  nameFlag("q quiet", "say only what went wrong", { verbose: false }),
  flag("d debug", "explain each step on standard error", { debug: true }),
  flag("a all", "detach everything that is not locked", { all: true }),
  nameFlag("H host", "detach all that the hosts which follow serve", { namesAreHosts: true }),
  { names: "t type", value: "TYPE", help: "with -a, only filesystems of TYPE", apply: chooseType },
  nameFlag("x noexplicit", "names are lockers or mountpoints (default)", { explicit: false }),
  nameFlag("e explicit", "names are sources, as given to attach -e", { explicit: true }),
  nameFlag("z zephyr", "end subscriptions to notices (default)", { zephyr: true }),
  nameFlag("h nozephyr", "keep the subscriptions", { zephyr: false }),
  ignored("y unmap", "accepted; tokens are never discarded"),
  ignored("n nomap", "accepted; tokens are never discarded"),
  nameFlag("O override", "detach despite locks and owners (trusted users)", { override: true }),
  nameFlag("C clean", "drop owners who no longer exist", { clean: true }),
  {
    ...valueOption<DetachOptions>(
      "U user",
      "USER",
      "detach on behalf of USER (trusted users)",
      "user",
    ),
    forNames: true,
  },
];

/** The message for each {@link DetachOutcome.result} other than "detached". */
const NOTICES = {
  absent: "not attached",
  released: "stays attached for its other owners",
  foreign: "stays attached: it is the machine's, not yours",
};

function parseItems(
  args: string[],
  terminal: Terminal,
): { items: DetachItem[]; debug: boolean | undefined } {
  const state: DetachOptions = {};
  const items: DetachItem[] = [];
  const { unused } = parseOptions(args, OPTIONS, state, (word) => {
    items.push(state.namesAreHosts ? { ...state, host: word } : { ...state, name: word });
  });
  if (items.length && !state.all) terminal.warn(unusedOptionsWarning(unused));
  // An item with no name or host stands for all filesystems, as with -a, or -C without names.
  if (state.all || (state.clean && !items.length)) items.push(state);
  if (!items.length) usageError("a name, a mountpoint, a host or -a is needed");
  return { items, debug: state.debug };
}

function printOutcome(
  site: Site,
  terminal: Terminal,
  { name, result }: DetachOutcome,
  { verbose }: { verbose: boolean },
): void {
  if (result === "detached") {
    if (verbose) terminal.out(printable(`${terminal.program}: ${name} detached`));
  } else if (result === "absent") {
    // `once` caches the list, so that several unknown names share one reading of the attachtabs.
    const attached = site.once("attached", () => entriesOf(site).entries.map(({ name }) => name));
    const suggestion = suggestionFor(name, attached);
    terminal.log(name, suggestion ? `${NOTICES.absent}; ${suggestion}` : NOTICES.absent);
  } else if (result === "foreign" || (result === "released" && verbose)) {
    terminal.log(name, NOTICES[result]);
  }
}

/** Ends the Zephyr subscriptions for `gone`, except those that the user's other lockers need. */
async function unsubscribe(site: Site, terminal: Terminal, gone: Entry[]): Promise<void> {
  if (!gone.length || !usesZephyr(site)) return;
  const kept = entriesOf(site).entries.filter(({ owners }) => owners.includes(site.uid));
  terminal.warn(await changeSubscriptions(site, "unsubscribe", gone, kept));
}

/** `detach` */
export const command: Command = {
  summary: "Detach lockers. Options apply to the names after them.",
  usage: ["[[OPTION ...] NAME|MOUNTPOINT ...] ...", "[OPTION ...] -a", "[OPTION ...] -H HOST ..."],
  options: OPTIONS,

  async run(args, terminal) {
    const { items, debug } = parseItems(args, terminal);
    const site = await openSiteFor(terminal, debug);
    const errors: (LockerError | undefined)[] = [];
    const gone: Entry[] = [];
    // detach yields one list of outcomes for each item, in order.
    const remainingItems = items.values();
    for await (const outcomes of detach(site, items)) {
      const { verbose = site.config.verbose, zephyr = true } = remainingItems.next().value ?? {};
      if (zephyr) gone.push(...outcomes.flatMap(({ gone }) => gone ?? []));
      for (const outcome of outcomes) {
        terminal.report(outcome);
        printOutcome(site, terminal, outcome, { verbose });
        errors.push(outcome.error);
      }
    }
    await unsubscribe(site, terminal, gone);
    // One item, such as -a, may cover several filesystems, and then counts as several arguments.
    return exitStatus(errors, Math.max(items.length, errors.length));
  },
};

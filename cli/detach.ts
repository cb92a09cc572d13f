import { usesZephyr } from "../lib/attach/zephyr.ts";
import { entriesOf } from "../lib/lookup/attached.ts";
import { ENTRY_TYPES } from "../lib/model/filesystem.ts";
import { suggestionFor } from "../lib/model/suggest.ts";
import {
  changeSubscriptions,
  detach,
  type DetachRequest,
  type Entry,
  type LockerError,
} from "../mod.ts";
import type { Command } from "./common/main.ts";
import { idleWarning, type Option, parseOptions, usageError } from "./common/options.ts";
import { openSiteFor } from "./common/site.ts";
import { exitStatus, printable } from "./common/terminal.ts";

interface Job extends DetachRequest {
  verbose?: boolean;
  zephyr?: boolean;
}

interface State extends Job {
  all?: boolean;
  namesAreHosts?: boolean;
  debug?: boolean;
}

function chooseType(state: State, type: string): void {
  state.type = type.toUpperCase();
  if (!ENTRY_TYPES.includes(state.type)) usageError(`${type} is not a filesystem type`);
}

const OPTIONS: Option<State>[] = [
  {
    names: "v verbose",
    forNames: true,
    help: "say what was detached (default)",
    apply: (s) => s.verbose = true,
  },
  {
    names: "q quiet",
    forNames: true,
    help: "say only what went wrong",
    apply: (s) => s.verbose = false,
  },
  { names: "d debug", help: "explain each step on standard error", apply: (s) => s.debug = true },
  { names: "a all", help: "detach everything that is not locked", apply: (s) => s.all = true },
  {
    names: "H host",
    forNames: true,
    help: "detach all that the hosts which follow serve",
    apply: (s) => s.namesAreHosts = true,
  },
  { names: "t type", value: "TYPE", help: "with -a, only filesystems of TYPE", apply: chooseType },
  {
    names: "x noexplicit",
    forNames: true,
    help: "names are lockers or mountpoints (default)",
    apply: (s) => s.explicit = false,
  },
  {
    names: "e explicit",
    forNames: true,
    help: "names are sources, as given to attach -e",
    apply: (s) => s.explicit = true,
  },
  {
    names: "z zephyr",
    forNames: true,
    help: "end subscriptions to notices (default)",
    apply: (s) => s.zephyr = true,
  },
  {
    names: "h nozephyr",
    forNames: true,
    help: "keep the subscriptions",
    apply: (s) => s.zephyr = false,
  },
  { names: "y unmap", help: "accepted; tokens are never discarded", apply() {} },
  { names: "n nomap", help: "accepted; tokens are never discarded", apply() {} },
  {
    names: "O override",
    forNames: true,
    help: "detach despite locks and owners (trusted users)",
    apply: (s) => s.override = true,
  },
  {
    names: "C clean",
    forNames: true,
    help: "drop owners who no longer exist",
    apply: (s) => s.clean = true,
  },
  {
    names: "U user",
    forNames: true,
    value: "USER",
    help: "detach on behalf of USER (trusted users)",
    apply: (s, v) => s.user = v,
  },
];

const NOTICES = {
  absent: "not attached",
  released: "stays attached for its other owners",
  foreign: "stays attached: it is the machine's, not yours",
};

/** `detach` */
export const command: Command = {
  summary: "Detach lockers. Options apply to the names after them.",
  usage: ["[[OPTION ...] NAME|MOUNTPOINT ...] ...", "[OPTION ...] -a", "[OPTION ...] -H HOST ..."],
  options: OPTIONS,

  async run(args, terminal) {
    const state: State = {};
    const jobs: Job[] = [];
    const { idle } = parseOptions(
      args,
      OPTIONS,
      state,
      (name) => jobs.push({ ...state, [state.namesAreHosts ? "host" : "name"]: name }),
    );
    if (jobs.length && !state.all) terminal.warn(idleWarning(idle));
    if (state.all || state.clean && !jobs.length) jobs.push(state);
    if (!jobs.length) usageError("a name, a mountpoint, a host or -a is needed");

    const site = await openSiteFor(terminal, state.debug);
    const errors: (LockerError | undefined)[] = [];
    const gone: Entry[] = [];
    const pending = jobs.values();
    for await (const outcomes of detach(site, jobs)) {
      const { verbose = site.config.verbose, zephyr = true } = pending.next().value ?? {};
      if (zephyr) gone.push(...outcomes.flatMap(({ gone }) => gone ?? []));
      for (const outcome of outcomes) {
        const { name, result } = outcome;
        terminal.report(outcome);
        errors.push(outcome.error);
        if (result === "detached") {
          if (verbose) terminal.out(printable(`${terminal.program}: ${name} detached`));
        } else if (result && (verbose || result !== "released")) {
          const attached = (): string[] => entriesOf(site).entries.map(({ name }) => name);
          const near = result === "absent" && suggestionFor(name, site.once("attached", attached));
          terminal.complain(name, near ? `${NOTICES[result]}; ${near}` : NOTICES[result]);
        }
      }
    }
    if (gone.length && usesZephyr(site)) {
      const kept = entriesOf(site).entries.filter(({ owners }) => owners.includes(site.uid));
      terminal.warn(await changeSubscriptions(site, "unsubscribe", gone, kept));
    }
    return exitStatus(errors, Math.max(jobs.length, errors.length));
  },
};

import { settle } from "../lib/os/error.ts";
import {
  callersTargets,
  dropAuthentication,
  LockerError,
  renewAuthentication,
  type Target,
} from "../mod.ts";
import type { Command } from "./common/main.ts";
import { idleWarning, type Option, parseOptions, usageError } from "./common/options.ts";
import { openSiteFor } from "./common/site.ts";
import { exitStatus, printable } from "./common/terminal.ts";

interface State {
  action: "map" | "unmap" | "purge";
  kind: Target["kind"];
  verbose?: boolean;
  all?: boolean;
  debug?: boolean;
}

const OPTIONS: Option<State>[] = [
  {
    names: "v verbose",
    forNames: true,
    help: "say what was done (default)",
    apply: (s) => s.verbose = true,
  },
  {
    names: "q quiet",
    forNames: true,
    help: "say only what went wrong",
    apply: (s) => s.verbose = false,
  },
  { names: "d debug", help: "explain each step on standard error", apply: (s) => s.debug = true },
  {
    names: "m map",
    forNames: true,
    help: "authenticate (default)",
    apply: (s) => s.action = "map",
  },
  {
    names: "u unmap",
    forNames: true,
    help: "discard the tokens",
    apply: (s) => s.action = "unmap",
  },
  {
    names: "p purge",
    help: "accepted; there is nothing to purge",
    apply: (s) => s.action = "purge",
  },
  {
    names: "r purgeuser",
    help: "accepted; there is nothing to purge",
    apply: (s) => s.action = "purge",
  },
  {
    names: "f filsys",
    forNames: true,
    help: "names are filesystems (default)",
    apply: (s) => s.kind = "filesystem",
  },
  {
    names: "h host",
    forNames: true,
    help: "names are file servers",
    apply: (s) => s.kind = "host",
  },
  { names: "c cell", forNames: true, help: "names are AFS cells", apply: (s) => s.kind = "cell" },
  {
    names: "a all",
    help: "all your filesystems, and FSID_EXTRA_CELLS",
    apply: (s) => s.all = true,
  },
];

const ACTIONS = {
  map: { run: renewAuthentication, done: "mapped", needless: "needs no authentication" },
  unmap: { run: dropAuthentication, done: "unmapped", needless: "has no tokens to discard" },
  purge: { run: () => Promise.resolve(false), done: "", needless: "has nothing to purge" },
};

/** `fsid` and `nfsid` */
export const command: Command = {
  summary:
    "Authenticate to filesystems again, or drop that. Options apply to the names after them.",
  usage: ["[[OPTION ...] NAME ...] ...", "[OPTION ...] -a"],
  options: OPTIONS,

  async run(args, terminal) {
    const state: State = { action: "map", kind: "filesystem" };
    const jobs: (State & Target)[] = [];
    const { idle } = parseOptions(args, OPTIONS, state, (name) => jobs.push({ ...state, name }));
    if (jobs.length && !state.all) terminal.warn(idleWarning(idle));
    if (!jobs.length && !state.all && state.action !== "purge") {
      usageError("a name or -a is needed");
    }
    const site = await openSiteFor(terminal, state.debug);
    if (state.all) jobs.push(...callersTargets(site).map((target) => ({ ...state, ...target })));
    if (!jobs.length && state.action === "purge") jobs.push({ ...state, name: "this machine" });

    // Jobs run side by side, but -m and -u on one cell must keep their order.
    let earlier: Promise<unknown>[] = [];
    let barrier: Promise<unknown> = Promise.resolve();
    const results = jobs.map((job, index) => {
      if (job.action !== jobs[index - 1]?.action) [barrier, earlier] = [Promise.all(earlier), []];
      const result = settle(barrier.then(() => ACTIONS[job.action].run(site, job)));
      earlier.push(result);
      return result;
    });

    const errors: LockerError[] = [];
    for (const [index, { name, action, verbose = site.config.verbose }] of jobs.entries()) {
      const result = await results[index];
      if (result instanceof LockerError) {
        terminal.complain(name, result.message);
        errors.push(result);
      } else if (verbose) {
        terminal.out(
          printable(
            `${terminal.program}: ${name} ${ACTIONS[action][result ? "done" : "needless"]}`,
          ),
        );
      }
    }
    return exitStatus(errors, jobs.length);
  },
};

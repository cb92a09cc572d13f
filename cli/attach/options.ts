import type { AttachRequest } from "../../mod.ts";
import { idleWarning, type Option, parseOptions, usageError } from "../common/options.ts";

/** One name on the command line, with the options that were in force there. */
export interface Job {
  request: AttachRequest;
  /** What a success prints; attach.conf's `verbose` decides if no option does. */
  report?: "verbose" | "quiet" | "path";
  lookup?: boolean;
  /** False for `-h`. */
  zephyr?: boolean;
}

/** The arguments of `attach`. */
export interface AttachArguments {
  jobs: Job[];
  debug?: boolean;
  json?: boolean;
  /** The option that asks for something other than attaching. */
  task?: "-H" | "--automap" | "--names" | "--check" | "--dry-run";
  /** The hosts of `-H`, the value of `--names` or `--automap`, or the files of `--check`. */
  operands: string[];
  /** The options that no name follows, and a warning of them if there are names. */
  unused: string[];
  idle?: string | undefined;
}

interface State extends AttachArguments, Omit<Job, "request"> {
  options: Omit<AttachRequest, "name">;
}

function sets(names: string, help: string, options: State["options"]): Option<State> {
  return { names, help, forNames: true, apply: (state) => Object.assign(state.options, options) };
}

function takes(
  names: string,
  value: string,
  help: string,
  key: "mountpoint" | "type" | "mountOptions" | "user",
): Option<State> {
  return { names, value, help, forNames: true, apply: (state, text) => state.options[key] = text };
}

function choose(state: State, task: NonNullable<State["task"]>): void {
  if ((state.task ?? task) !== task) usageError(`${state.task} and ${task} exclude each other`);
  state.task = task;
}

/** The options of `attach`, which `add -a` takes too. */
export const ATTACH_OPTIONS: Option<State>[] = [
  {
    names: "v verbose",
    forNames: true,
    help: "say what was attached (default)",
    apply: (s) => s.report = "verbose",
  },
  {
    names: "q quiet",
    forNames: true,
    help: "say only what went wrong",
    apply: (s) => s.report = "quiet",
  },
  {
    names: "p printpath",
    forNames: true,
    help: "print only the mountpoint",
    apply: (s) => s.report = "path",
  },
  {
    names: "l lookup",
    forNames: true,
    help: "print the records; attach nothing",
    apply: (s) => s.lookup = true,
  },
  { names: "d debug", help: "explain each step on standard error", apply: (s) => s.debug = true },
  sets("f force", "look up and attach again; replace a link", { force: true }),
  sets("y map", "authenticate (default)", { authenticate: true }),
  sets("n nomap", "do not authenticate", { authenticate: false, reauthenticate: false }),
  sets("g remap", "authenticate even if attached (default)", { reauthenticate: true }),
  sets("a noremap", "do not authenticate if attached", { reauthenticate: false }),
  {
    names: "z zephyr",
    forNames: true,
    help: "subscribe to the server's notices (default)",
    apply: (s) => s.zephyr = true,
  },
  { names: "h nozephyr", forNames: true, help: "do not subscribe", apply: (s) => s.zephyr = false },
  sets("r readonly", "attach the next name read-only", { mode: "r" }),
  sets("w write", "attach the next name read-write", { mode: "w" }),
  takes("m mountpoint", "DIR", "attach the next name on DIR", "mountpoint"),
  sets("x noexplicit", "names are lockers to look up (default)", { explicit: false }),
  sets("e explicit", "names are sources, such as HOST:/DIR", { explicit: true }),
  takes("t type", "TYPE", "the type of explicit sources (NFS)", "type"),
  takes("o mountoptions", "OPTIONS", "options for mount", "mountOptions"),
  sets("N nosetuid nosuid", "ignore set-uid bits", { setuid: false }),
  sets("S setuid suid", "honour set-uid bits (trusted users)", { setuid: true }),
  sets("O override", "pass over attach.conf's rules (trusted users)", { override: true }),
  sets("F skipfsck", "do not check a disk before mounting it", { skipFsck: true }),
  sets("L lock", "let only detach -O detach it (trusted users)", { lock: true }),
  sets("M master", "use the source even if there is a local copy", { master: true }),
  takes("U user", "USER", "attach on behalf of USER (trusted users)", "user"),
  {
    names: "H host",
    help: "list what is attached from the hosts that follow",
    apply: (s) => choose(s, "-H"),
  },
  {
    names: "dry-run",
    help: "show what would be done, and why; change nothing",
    apply: (s) => choose(s, "--dry-run"),
  },
  { names: "json", help: "print JSON", apply: (s) => s.json = true },
  {
    names: "check",
    help: "check attach.conf, or the files that follow",
    apply: (s) => choose(s, "--check"),
  },
  {
    names: "automap",
    value: "NAME",
    help: "print the autofs map entry for /mit/NAME",
    apply: (s, v) => (choose(s, "--automap"), s.operands.push(v)),
  },
  {
    names: "names",
    value: "known|attached",
    help: "print names, for completion; no network",
    apply: (s, v) => (choose(s, "--names"), s.operands.push(v)),
  },
];

/** Reads the arguments of `attach`. */
export function parseAttachArguments(args: readonly string[]): AttachArguments {
  const state: State = { jobs: [], operands: [], unused: [], options: {} };
  const { idle } = parseOptions(args, ATTACH_OPTIONS, state, (name) => {
    if (state.task === "-H" || state.task === "--check") return void state.operands.push(name);
    const { options, report, lookup = false, zephyr = true } = state;
    state.jobs.push({ request: { ...options, name }, lookup, zephyr, ...report && { report } });
    state.options = { ...options, mountpoint: undefined, mode: undefined };
  });
  if (state.options.mountpoint !== undefined) {
    usageError("-m must come before the name that it is for");
  }
  const { task, jobs, operands, json } = state;
  if (task === "-H" && !operands.length) usageError("-H needs a host");
  if (task === "--dry-run" && !jobs.length) usageError("--dry-run needs a name");
  if (task === "--check" || task === "--names" || task === "--automap") {
    if (jobs.length || json) {
      usageError(`${task} does not go with ${json ? "--json" : "other names"}`);
    }
  }
  if (state.lookup && !jobs.length) usageError("-l needs a name");
  if (task === "-H" && json && jobs.length) usageError("--json takes names or -H, not both");
  return { ...state, unused: idle, idle: jobs.length ? idleWarning(idle) : undefined };
}

import type { AttachRequest } from "../../mod.ts";
import {
  flag,
  idleWarning,
  nameFlag,
  type Option,
  parseOptions,
  usageError,
} from "../common/options.ts";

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

/** A flag that sets fields of the requests that follow. */
function sets(names: string, help: string, options: State["options"]): Option<State> {
  return { names, help, forNames: true, apply: (state) => Object.assign(state.options, options) };
}

/** An option whose argument goes into the requests that follow. */
function takes(
  names: string,
  value: string,
  help: string,
  key: "mountpoint" | "type" | "mountOptions" | "user",
): Option<State> {
  return { names, value, help, forNames: true, apply: (state, text) => state.options[key] = text };
}

type Task = NonNullable<AttachArguments["task"]>;

/** An option that chooses `task`. Its argument, if it takes one, is an operand. */
function chooses(names: string, help: string, task: Task, value?: string): Option<State> {
  return {
    names,
    ...value && { value },
    help,
    apply(state, operand) {
      if (state.task && state.task !== task) {
        usageError(`${state.task} and ${task} exclude each other`);
      }
      state.task = task;
      if (value) state.operands.push(operand);
    },
  };
}

/** The options of `attach`, which `add -a` takes too. */
export const ATTACH_OPTIONS: Option<State>[] = [
  nameFlag("v verbose", "say what was attached (default)", { report: "verbose" }),
  nameFlag("q quiet", "say only what went wrong", { report: "quiet" }),
  nameFlag("p printpath", "print only the mountpoint", { report: "path" }),
  nameFlag("l lookup", "print the records; attach nothing", { lookup: true }),
  flag("d debug", "explain each step on standard error", { debug: true }),
  sets("f force", "look up and attach again; replace a link", { force: true }),
  sets("y map", "authenticate (default)", { authenticate: true }),
  sets("n nomap", "do not authenticate", { authenticate: false, reauthenticate: false }),
  sets("g remap", "authenticate even if attached (default)", { reauthenticate: true }),
  sets("a noremap", "do not authenticate if attached", { reauthenticate: false }),
  nameFlag("z zephyr", "subscribe to the server's notices (default)", { zephyr: true }),
  nameFlag("h nozephyr", "do not subscribe", { zephyr: false }),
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
  chooses("H host", "list what is attached from the hosts that follow", "-H"),
  chooses("dry-run", "show what would be done, and why; change nothing", "--dry-run"),
  flag("json", "print JSON", { json: true }),
  chooses("check", "check attach.conf, or the files that follow", "--check"),
  chooses("automap", "print the autofs map entry for /mit/NAME", "--automap", "NAME"),
  {
    ...chooses("names", "print names, for completion; no network", "--names", "known|attached"),
    internal: true,
  },
];

function addJob(state: State, name: string): void {
  const { options, report, lookup = false, zephyr = true } = state;
  state.jobs.push({ request: { ...options, name }, lookup, zephyr, ...report && { report } });
  // These two hold for one name only.
  state.options = { ...options, mountpoint: undefined, mode: undefined };
}

function checkCombination({ options, task, jobs, operands, json, lookup }: State): void {
  if (options.mountpoint !== undefined) usageError("-m must come before the name that it is for");
  if (task === "-H" && !operands.length) usageError("-H needs a host");
  if (task === "--dry-run" && !jobs.length) usageError("--dry-run needs a name");
  if (task === "--check" || task === "--names" || task === "--automap") {
    if (json) usageError(`${task} does not go with --json`);
    if (jobs.length) usageError(`${task} does not go with other names`);
  }
  if (lookup && !jobs.length) usageError("-l needs a name");
  if (task === "-H" && json && jobs.length) usageError("--json takes names or -H, not both");
}

/** Reads the arguments of `attach`. */
export function parseAttachArguments(args: readonly string[]): AttachArguments {
  const state: State = { jobs: [], operands: [], unused: [], options: {} };
  const { idle } = parseOptions(args, ATTACH_OPTIONS, state, (word) => {
    if (state.task === "-H" || state.task === "--check") state.operands.push(word);
    else addJob(state, word);
  });
  checkCombination(state);
  return { ...state, unused: idle, idle: state.jobs.length ? idleWarning(idle) : undefined };
}

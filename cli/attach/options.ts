import type { AttachRequest } from "../../lib/model/request.ts";
import { flag, nameFlag, type Option, parseOptions, usageError } from "../common/options.ts";

/** One name on the command line, with the options that were in force there. */
export interface AttachItem {
  request: AttachRequest;
  /** What to print on success. If no option sets this, attach.conf's `verbose` decides. */
  report?: "verbose" | "quiet" | "path";
  /** True for `-l`: print the records, and attach nothing. */
  lookup?: boolean;
  /** Whether to subscribe to the file server's Zephyr notices. False for `-h`. */
  zephyr?: boolean;
}

/** The arguments of `attach`. */
export interface AttachArguments {
  items: AttachItem[];
  debug?: boolean;
  json?: boolean;
  /** The option that asks for something other than attaching. */
  task?: "-H" | "--automap" | "--names" | "--check" | "--dry-run";
  /** The hosts of `-H`, the value of `--names` or `--automap`, or the files of `--check`. */
  operands: string[];
  /** Options that had no effect, because no name follows them. */
  unused: string[];
}

interface AttachParserState extends AttachArguments, Omit<AttachItem, "request"> {
  /** The fields that the request for the next name will get. */
  options: Omit<AttachRequest, "name">;
}

/** A flag that sets fields of the requests that follow. */
function requestFlag(
  names: string,
  help: string,
  options: AttachParserState["options"],
): Option<AttachParserState> {
  return { names, help, forNames: true, apply: (state) => Object.assign(state.options, options) };
}

/** An option whose argument goes into the requests that follow. */
function requestOption(
  names: string,
  value: string,
  help: string,
  key: "mountpoint" | "type" | "mountOptions" | "user",
): Option<AttachParserState> {
  return { names, value, help, forNames: true, apply: (state, text) => state.options[key] = text };
}

type AttachTask = NonNullable<AttachArguments["task"]>;

/** An option that chooses `task`. Its argument, if it takes one, is an operand. */
function taskOption(
  names: string,
  help: string,
  task: AttachTask,
  value = "",
): Option<AttachParserState> {
  return {
    names,
    value,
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
export const ATTACH_OPTIONS: Option<AttachParserState>[] = [
  nameFlag("v verbose", "say what was attached (default)", { report: "verbose" }),
  nameFlag("q quiet", "say only what went wrong", { report: "quiet" }),
  nameFlag("p printpath", "print only the mountpoint", { report: "path" }),
  nameFlag("l lookup", "print the records; attach nothing", { lookup: true }),
  flag("d debug", "explain each step on standard error", { debug: true }),
  requestFlag("f force", "look up and attach again; replace a link", { force: true }),
  requestFlag("y map", "authenticate (default)", { authenticate: true }),
  requestFlag("n nomap", "do not authenticate", { authenticate: false, reauthenticate: false }),
  requestFlag("g remap", "authenticate even if attached (default)", { reauthenticate: true }),
  requestFlag("a noremap", "do not authenticate if attached", { reauthenticate: false }),
  nameFlag("z zephyr", "subscribe to the server's notices (default)", { zephyr: true }),
  nameFlag("h nozephyr", "do not subscribe", { zephyr: false }),
  requestFlag("r readonly", "attach the next name read-only", { mode: "r" }),
  requestFlag("w write", "attach the next name read-write", { mode: "w" }),
  requestOption("m mountpoint", "DIR", "attach the next name on DIR", "mountpoint"),
  requestFlag("x noexplicit", "names are lockers to look up (default)", { explicit: false }),
  requestFlag("e explicit", "names are sources, such as HOST:/DIR", { explicit: true }),
  requestOption("t type", "TYPE", "the type of explicit sources (NFS)", "type"),
  requestOption("o mountoptions", "OPTIONS", "options for mount", "mountOptions"),
  requestFlag("N nosetuid nosuid", "ignore set-uid bits", { setuid: false }),
  requestFlag("S setuid suid", "honour set-uid bits (trusted users)", { setuid: true }),
  requestFlag("O override", "pass over attach.conf's rules (trusted users)", { override: true }),
  requestFlag("F skipfsck", "do not check a disk before mounting it", { skipFsck: true }),
  requestFlag("L lock", "let only detach -O detach it (trusted users)", { lock: true }),
  requestFlag("M master", "use the source even if there is a local copy", { master: true }),
  requestOption("U user", "USER", "attach on behalf of USER (trusted users)", "user"),
  taskOption("H host", "list what is attached from the hosts that follow", "-H"),
  taskOption("dry-run", "show what would be done, and why; change nothing", "--dry-run"),
  flag("json", "print JSON", { json: true }),
  taskOption("check", "check attach.conf, or the files that follow", "--check"),
  taskOption("automap", "print the autofs map entry for /mit/NAME", "--automap", "NAME"),
  // Only completion passes this, so its help is empty, which hides it.
  taskOption("names", "", "--names", "known|attached"),
];

function addItem(state: AttachParserState, name: string): void {
  const { options, report, lookup = false, zephyr = true } = state;
  state.items.push({ request: { ...options, name }, lookup, zephyr, ...report && { report } });
  // The mountpoint (-m) and the mode (-r, -w) apply to one name only.
  state.options = { ...options, mountpoint: undefined, mode: undefined };
}

function checkAttachOptions(
  { options, task, items, operands, json, lookup }: AttachParserState,
): void {
  if (options.mountpoint !== undefined) usageError("-m must come before the name that it is for");
  if (task === "-H" && !operands.length) usageError("-H needs a host");
  if (task === "--dry-run" && !items.length) usageError("--dry-run needs a name");
  if (task === "--check" || task === "--names" || task === "--automap") {
    if (json) usageError(`${task} does not go with --json`);
    if (items.length) usageError(`${task} does not go with other names`);
  }
  if (lookup && !items.length) usageError("-l needs a name");
  if (task === "-H" && json && items.length) usageError("--json takes names or -H, not both");
}

/** Reads the arguments of `attach`. */
export function parseAttachArguments(args: readonly string[]): AttachArguments {
  const state: AttachParserState = { items: [], operands: [], unused: [], options: {} };
  const { unused } = parseOptions(args, ATTACH_OPTIONS, state, (word) => {
    if (state.task === "-H" || state.task === "--check") state.operands.push(word);
    else addItem(state, word);
  });
  checkAttachOptions(state);
  return { ...state, unused };
}

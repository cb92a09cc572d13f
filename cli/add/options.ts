import { type AddRequest, isPathname } from "../../lib/add/request.ts";
import { classicBourne } from "../../lib/shell/bourne.ts";
import type { Shell } from "../../lib/shell/shell.ts";
import { SHELLS } from "../../lib/shell/shells.ts";
import { type AttachArguments, type AttachItem, parseAttachArguments } from "../attach/options.ts";
import {
  flag,
  ignored,
  nameFlag,
  type Option,
  parseOptions,
  unusedOptionsWarning,
  usageError,
  valueOption,
} from "../common/options.ts";

/** One locker or pathname on the command line. */
export type AddItem = AttachItem & AddRequest;

interface Answer {
  lines?: string[];
  status?: number;
}

/** The arguments of `add`. The manner is that for the names that follow. */
export interface AddArguments extends Omit<AddRequest, "request">, Pick<AttachArguments, "debug"> {
  items: AddItem[];
  shell?: Shell | undefined;
  shellName?: string;
  /** `-b` was given, even if the function of another shell is the caller. */
  isBourne?: boolean;
  /** Whether the caller is the function or alias of `--init`. */
  viaInit?: boolean;
  /** The shell of a script that has inherited `add`, when that must print the code of another. */
  relay?: Shell | undefined;
  /** A warning of options that came too late. */
  idle?: string | undefined;
  init?: string;
  /** The code of `init` is for a start-up file of the machine's. */
  isStatic?: boolean;
  print?: boolean;
  list?: boolean;
  show?: boolean;
  check?: boolean;
  json?: boolean;
  purge?: boolean;
  refresh?: boolean;
  save?: string;
  restore?: string;
  capture?: string;
  import?: string;
  /** The arguments of `module`. */
  module?: string[];
  /** What one of its words only asks. */
  question?: () => Answer | Promise<Answer>;
  /** If any of it fails, nothing changes. */
  isAllOrNothing?: boolean;
  names?: string;
  athenaPath?: string;
}

/** The shell called `name`. */
export function shellNamed(name: string): Shell {
  return SHELLS.get(name) ??
    usageError(`the shell must be one of ${[...SHELLS.keys()].join(", ")}`);
}

function preferBourne(state: AddArguments): void {
  state.shell ??= classicBourne;
  state.shellName ??= "sh";
  state.isBourne = true;
}

/** The options of `add`. */
export const ADD_OPTIONS: Option<AddArguments>[] = [
  nameFlag("f front", "add at the front of the path", { front: true }),
  nameFlag("r remove", "take off the path; do not detach", { remove: true }),
  nameFlag("w warn", "warn of lockers not built for this platform", { warn: true }),
  flag("p print", "show the path, with lockers abbreviated", { print: true }),
  nameFlag("l libraries", "also add headers and libraries", { libraries: true }),
  nameFlag("env", "accept the locker, and so read its locker.conf", { accept: true }),
  flag("purge", "take out all that is added", { purge: true }),
  flag("refresh", "add again all that is added", { refresh: true }),
  flag("list", "show the known lockers, or those that match a word", { list: true }),
  flag("show", "say what would change, and why; change nothing", { show: true }),
  flag("check", "try every version of the names, or of the search path", { check: true }),
  flag("json", "print the variables that would change, as JSON", { json: true }),
  valueOption("save", "FILE", "write what is added to a file to source", "save"),
  {
    names: "restore",
    value: "RECORD",
    help: "add what was saved; such a file runs this",
    internal: true,
    apply: (s, v) => s.restore = (s.restore ?? "") + v,
  },
  valueOption("capture", "COMMAND", "print a locker.conf for what COMMAND does in bash", "capture"),
  valueOption("import", "DIR", "turn modulefiles into lockers in DIR, and check them", "import"),
  {
    ...flag("module", "take the remaining arguments as module does", { module: [] }),
    final: true,
  },
  { ...valueOption("names", "START", "print names, for completion", "names"), internal: true },
  { ...flag("a attachopts", "pass the remaining arguments to attach", {}), final: true },
  { names: "b bourne", help: "print Bourne shell code, not csh", apply: preferBourne },
  valueOption("P path", "LIST", "edit athena_path, whose value is LIST, not PATH", "athenaPath"),
  ignored("q quiet"),
  {
    names: "init",
    value: "SHELL",
    help: "print the code that defines add in SHELL",
    apply(s, name) {
      // Its caller evaluates what it prints, so the function must not do that in the caller's place.
      if (s.viaInit) s.relay = s.shell;
      Object.assign(s, { shell: shellNamed(name), shellName: name, init: name });
    },
  },
  {
    ...flag("static", "with --init, only define add; setup passes this", { isStatic: true }),
    internal: true,
  },
  {
    names: "shell",
    value: "SHELL",
    help: "print code for the add that --init defines",
    internal: true,
    apply: (s, name) =>
      Object.assign(s, { shell: shellNamed(name), shellName: name, viaInit: true }),
  },
  {
    names: "inherited",
    help: "the function of --init passes this in a bash script",
    internal: true,
    apply: (s) => Object.assign(s, { relay: s.shell, shell: undefined, viaInit: false }),
  },
];

const TASKS = [
  "list",
  "show",
  "check",
  "json",
  "save",
  "capture",
  "import",
  "names",
  "init",
] as const;

/** What is done to the added lockers, before any name. */
const STARTS = ["purge", "refresh"] as const;

/** Throws if the options of `state` do not go together. */
export function checkCombination(state: AddArguments): void {
  const { items } = state;
  const tasks = TASKS.filter((task) => state[task] !== undefined);
  const starts = STARTS.filter((start) => state[start]);
  const editsNothing = ["list", "check", "capture", "import", "names"].includes(tasks.join());
  for (const [one, other] of [tasks, editsNothing ? [...tasks, ...starts] : starts]) {
    if (other) usageError(`--${one} and --${other} exclude each other`);
  }
  if (state.list && items.length > 1) usageError("--list takes one word");
  if (state.capture !== undefined && items.length) {
    usageError("--capture takes one COMMAND; put it in quotes");
  }
  if (state.show && !items.length && !starts.length) usageError("--show needs a name");
  if (new Set(items.map(({ request }) => isPathname(request))).size > 1) {
    usageError("lockers and pathnames cannot be mixed in one command");
  }
}

/** Reads the arguments of `add` into `state`, which keeps what was read before an error. */
export function parseAddArguments(args: readonly string[], state: AddArguments): void {
  const addItem = (job: AttachItem): void => {
    const { front, remove, warn, libraries, accept } = state;
    state.items.push({ ...job, front, remove, warn, libraries, accept });
  };
  const addName = (name: string): void => addItem({ request: { name } });
  const { rest, idle } = parseOptions(args, ADD_OPTIONS, state, addName);
  if (!state.shell && state.relay) {
    Object.assign(state, { shell: state.relay, relay: undefined, viaInit: true });
  }
  if (state.module) {
    state.module = rest;
    return;
  }
  const { jobs, task, json, debug = false, idle: passed, unused } = parseAttachArguments(rest);
  if (state.items.length) {
    state.idle = jobs.length ? passed : unusedOptionsWarning([...idle, ...unused]);
  }
  if (task || json) usageError(`-a cannot pass on ${task ?? "--json"}; run attach itself`);
  jobs.forEach(addItem);
  state.debug = debug;
  checkCombination(state);
}

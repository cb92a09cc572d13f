import { isPathname } from "../../lib/add/add.ts";
import type { AddRequest } from "../../lib/add/gather.ts";
import { classicBourne } from "../../lib/shell/bourne.ts";
import type { Shell } from "../../lib/shell/shell.ts";
import { SHELLS } from "../../lib/shell/shells.ts";
import { type AttachArguments, type Job, parseAttachArguments } from "../attach/options.ts";
import { idleWarning, type Option, parseOptions, usageError } from "../common/options.ts";

/** One locker or pathname on the command line. */
export interface Item extends Job, AddRequest {}

/** The arguments of `add`. The manner is that for the names that follow. */
export interface AddArguments extends Omit<AddRequest, "request">, Pick<AttachArguments, "debug"> {
  items: Item[];
  shell?: Shell | undefined;
  shellName?: string;
  /** Whether the caller is the function or alias of `--init`. */
  viaInit?: boolean;
  /** The shell of a script that has inherited `add`, when that must print the code of another. */
  relay?: Shell | undefined;
  /** A warning of options that came too late. */
  idle?: string | undefined;
  init?: string;
  print?: boolean;
  list?: boolean;
  show?: boolean;
  json?: boolean;
  purge?: boolean;
  save?: string;
  restore?: string;
  capture?: string;
  names?: string;
  athenaPath?: string;
}

/** The shell called `name`. */
export function shellNamed(name: string): Shell {
  return SHELLS.get(name) ??
    usageError(`the shell must be one of ${[...SHELLS.keys()].join(", ")}`);
}

/** The options of `add`. */
export const ADD_OPTIONS: Option<AddArguments>[] = [
  {
    names: "f front",
    forNames: true,
    help: "add at the front of the path",
    apply: (s) => s.front = true,
  },
  {
    names: "r remove",
    forNames: true,
    help: "take off the path; do not detach",
    apply: (s) => s.remove = true,
  },
  {
    names: "w warn",
    forNames: true,
    help: "warn of lockers not built for this platform",
    apply: (s) => s.warn = true,
  },
  {
    names: "p print",
    help: "show the path, with lockers abbreviated",
    apply: (s) => s.print = true,
  },
  {
    names: "l libraries",
    forNames: true,
    help: "also add headers and libraries",
    apply: (s) => s.libraries = true,
  },
  {
    names: "env",
    forNames: true,
    help: "accept the locker, and so read its locker.conf",
    apply: (s) => s.accept = true,
  },
  { names: "purge", help: "take out all that is added", apply: (s) => s.purge = true },
  {
    names: "list",
    help: "show the known lockers, or those that match a word",
    apply: (s) => s.list = true,
  },
  {
    names: "show",
    help: "say what would change, and why; change nothing",
    apply: (s) => s.show = true,
  },
  {
    names: "json",
    help: "print the variables that would change, as JSON",
    apply: (s) => s.json = true,
  },
  {
    names: "save",
    value: "FILE",
    help: "write what is added to a file to source",
    apply: (s, v) => s.save = v,
  },
  {
    names: "restore",
    value: "RECORD",
    help: "add what was saved; such a file runs this",
    apply: (s, v) => s.restore = (s.restore ?? "") + v,
  },
  {
    names: "capture",
    value: "COMMAND",
    help: "print a locker.conf for what COMMAND does in bash",
    apply: (s, v) => s.capture = v,
  },
  {
    names: "names",
    value: "START",
    help: "print names or versions, for completion",
    apply: (s, v) => s.names = v,
  },
  {
    names: "a attachopts",
    help: "pass the remaining arguments to attach",
    final: true,
    apply() {},
  },
  {
    names: "b bourne",
    help: "print Bourne shell code, not csh",
    apply: (s) => (s.shell ??= classicBourne, s.shellName ??= "sh"),
  },
  {
    names: "P path",
    value: "LIST",
    help: "edit athena_path, whose value is LIST, not PATH",
    apply: (s, v) => s.athenaPath = v,
  },
  { names: "q quiet", help: "accepted; does nothing", apply() {} },
  {
    names: "init",
    value: "SHELL",
    help: "print the code that defines add in SHELL",
    apply: (s, name) => Object.assign(s, { shell: shellNamed(name), shellName: name, init: name }),
  },
  {
    names: "shell",
    value: "SHELL",
    help: "print code for the add that --init defines",
    apply: (s, name) =>
      Object.assign(s, { shell: shellNamed(name), shellName: name, viaInit: true }),
  },
  {
    names: "inherited",
    help: "the function of --init passes this in a bash script",
    apply: (s) => Object.assign(s, { relay: s.shell, shell: undefined, viaInit: false }),
  },
];

/** Reads the arguments of `add` into `state`, which keeps what was read before an error. */
export function parseAddArguments(args: readonly string[], state: AddArguments): void {
  const addItem = (job: Job): void => {
    const { front, remove, warn, libraries, accept } = state;
    state.items.push({ ...job, front, remove, warn, libraries, accept });
  };
  const { rest, idle } = parseOptions(
    args,
    ADD_OPTIONS,
    state,
    (name) => addItem({ request: { name } }),
  );
  if (!state.shell && state.relay) {
    Object.assign(state, { shell: state.relay, relay: undefined, viaInit: true });
  }
  const { jobs, task, json, debug = false, idle: passed, unused } = parseAttachArguments(rest);
  if (state.items.length) state.idle = jobs.length ? passed : idleWarning([...idle, ...unused]);
  if (task || json) usageError(`-a cannot pass on ${task ?? "--json"}; run attach itself`);
  jobs.forEach(addItem);
  state.debug = debug;
  const { items } = state;
  const tasks = (["list", "show", "json", "save", "capture", "names", "init"] as const).filter((
    task,
  ) => state[task] !== undefined);
  if (state.purge && /^(?:list|capture|names)$/.test(tasks.join())) {
    usageError(`--${tasks} and --purge exclude each other`);
  }
  if (tasks.length > 1) usageError(`--${tasks[0]} and --${tasks[1]} exclude each other`);
  if (state.list && items.length > 1) usageError("--list takes one word");
  if (state.capture !== undefined && items.length) {
    usageError("--capture takes one COMMAND; put it in quotes");
  }
  if (state.show && !items.length && !state.purge) usageError("--show needs a name");
  if (new Set(items.map(({ request }) => isPathname(request))).size > 1) {
    usageError("lockers and pathnames cannot be mixed in one command");
  }
}

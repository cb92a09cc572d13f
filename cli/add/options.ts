import { classicBourne } from "../../lib/shell/bourne.ts";
import type { Shell } from "../../lib/shell/shell.ts";
import { SHELLS } from "../../lib/shell/shells.ts";
import { type AttachArguments, type Job, parseAttachArguments } from "../attach/options.ts";
import { type Option, parseOptions, usageError } from "../common/options.ts";

/** What to do with the names that follow. */
interface Manner {
  front?: boolean;
  remove?: boolean;
  warn?: boolean;
}

/** One locker or pathname on the command line. */
export interface Item extends Job, Manner {}

/** The arguments of `add`. */
export interface AddArguments extends Manner, Pick<AttachArguments, "debug"> {
  items: Item[];
  shell?: Shell;
  /** Whether the caller is the function or alias of `--init`. */
  viaInit?: boolean;
  init?: string;
  print?: boolean;
  list?: boolean;
  athenaPath?: string;
}

/** The shell called `name`. */
export function shellNamed(name: string): Shell {
  return SHELLS.get(name) ??
    usageError(`the shell must be one of ${[...SHELLS.keys()].join(", ")}`);
}

/** The options of `add`. */
export const ADD_OPTIONS: Option<AddArguments>[] = [
  { names: "f front", help: "add at the front of the path", apply: (s) => s.front = true },
  { names: "r remove", help: "take off the path; do not detach", apply: (s) => s.remove = true },
  {
    names: "w warn",
    help: "warn of lockers not built for this platform",
    apply: (s) => s.warn = true,
  },
  {
    names: "p print",
    help: "show the path, with lockers abbreviated",
    apply: (s) => s.print = true,
  },
  { names: "list", help: "show the lockers that are known here", apply: (s) => s.list = true },
  {
    names: "a attachopts",
    help: "pass the remaining arguments to attach",
    final: true,
    apply() {},
  },
  {
    names: "b bourne",
    help: "print Bourne shell code, not csh",
    apply: (s) => s.shell ??= classicBourne,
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
    apply: (s, v) => s.init = v,
  },
  {
    names: "shell",
    value: "SHELL",
    help: "print code for the add that --init defines",
    apply: (s, name) => Object.assign(s, { shell: shellNamed(name), viaInit: true }),
  },
];

/** Whether `item` is a directory to add as it stands. */
export function isPathname({ request }: Item): boolean {
  return !request.explicit && /^[./]/.test(request.name);
}

/** Reads the arguments of `add` into `state`, which keeps what was read before an error. */
export function parseAddArguments(args: readonly string[], state: AddArguments): void {
  const addItem = (job: Job): void => {
    const { front = false, remove = false, warn = false } = state;
    state.items.push({ ...job, front, remove, warn });
  };
  const rest = parseOptions(args, ADD_OPTIONS, state, (name) => addItem({ request: { name } }));
  const { jobs, task, json, debug = false } = parseAttachArguments(rest);
  if (task || json) usageError(`-a cannot pass on ${task ?? "--json"}; run attach itself`);
  jobs.forEach(addItem);
  if (state.list && state.items.length) usageError("--list takes no names");
  state.debug = debug;
  if (state.items.some(isPathname) && !state.items.every(isPathname)) {
    usageError("lockers and pathnames cannot be mixed in one command");
  }
}

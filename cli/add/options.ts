import type { AddRequest } from "../../lib/add/request.ts";
import { classicBourne } from "../../lib/shell/bourne.ts";
import type { Shell } from "../../lib/shell/shell.ts";
import { SHELLS } from "../../lib/shell/shells.ts";
import { type AttachItem, parseAttachArguments } from "../attach/options.ts";
import {
  flag,
  ignored,
  type Option,
  parseOptions,
  unusedOptionsWarning,
  usageError,
  valueOption,
} from "../common/options.ts";

// The options of `add`, and the parser of its command line.

/** One locker or pathname on the command line. */
export type AddItem = AttachItem & AddRequest;

/** Who reads what `add` prints. */
export interface Caller {
  /** The shell that evaluates the output. If unset, the caller is taken for Athena's csh alias. */
  shell?: Shell | undefined;
  shellName?: string;
  /** `-b` was given, even if the caller is the function of another shell. */
  isBourne?: boolean;
  /** The caller is the function or alias that `--init` defines. */
  viaInit?: boolean;
  /**
   * Set if the output is evaluated twice, as in `eval "$(add -b NAME)"` where `add` is our shell
   * function. The output must then be code for the `relay` shell that prints the real code.
   */
  relay?: Shell | undefined;
  /** The argument of `-P`: the value of the shell variable `athena_path`, to edit as `PATH`. */
  athenaPath?: string;
}

/** The command line of `add`, as it was typed. task.ts works out what it asks for. */
export interface AddArguments extends Caller {
  items: AddItem[];
  /** The options for the names that follow. */
  flags: Omit<AddRequest, "request" | "zephyr">;
  /** The options that choose the task, by their long names, with their values. */
  given: Map<string, string>;
  /** `--static`: `--init` leaves out the platform variables. */
  isStatic?: boolean;
  /** `-p` */
  printsPath?: boolean;
  debug?: boolean | undefined;
  /** A warning about options that have no effect because no name follows them. */
  warning?: string | undefined;
}

/** Returns the shell called `name`. Throws a usage error if it is not supported. */
export function shellNamed(name: string): Shell {
  return SHELLS.get(name) ??
    usageError(`the shell must be one of ${[...SHELLS.keys()].join(", ")}`);
}

/** An option that sets one of the `flags`. */
function lockerFlag(
  names: string,
  help: string,
  key: keyof AddArguments["flags"],
): Option<AddArguments> {
  return { names, help, forNames: true, apply: ({ flags }) => flags[key] = true };
}

/** An option that goes into `given`. `value` is what its argument is called, if it takes one. */
function givenOption(name: string, help: string, value = ""): Option<AddArguments> {
  return { names: name, help, value, apply: ({ given }, text) => given.set(name, text) };
}

function useShell(args: AddArguments, name: string): void {
  args.shell = shellNamed(name);
  args.shellName = name;
}

/** The options of `add`. */
export const ADD_OPTIONS: Option<AddArguments>[] = [
  lockerFlag("f front", "add at the front of the path", "front"),
  lockerFlag("r remove", "take off the path; do not detach", "remove"),
  lockerFlag("w warn", "warn of lockers not built for this platform", "warn"),
  flag("p print", "show the path, with lockers abbreviated", { printsPath: true }),
  lockerFlag("l libraries", "also add headers and libraries", "libraries"),
  lockerFlag("env", "accept the locker, and so read its locker.conf", "accept"),
  givenOption("purge", "take out all that is added"),
  givenOption("refresh", "add again all that is added"),
  givenOption("list", "show the known lockers, or those that match a word"),
  givenOption("show", "say what would change, and why; change nothing"),
  givenOption("check", "try every version of the names, or of the search path"),
  givenOption("json", "print the variables that would change, as JSON"),
  givenOption("save", "write what is added to a file to source", "FILE"),
  givenOption("capture", "print a locker.conf for what COMMAND does in bash", "COMMAND"),
  givenOption("import", "turn modulefiles into lockers in DIR, and check them", "DIR"),
  { ...givenOption("module", "take the remaining arguments as module does"), final: true },
  { ...flag("a attachopts", "pass the remaining arguments to attach", {}), final: true },
  {
    names: "b bourne",
    help: "print Bourne shell code, not csh",
    apply(args) {
      args.shell ??= classicBourne;
      args.shellName ??= "sh";
      args.isBourne = true;
    },
  },
  valueOption("P path", "LIST", "edit athena_path, whose value is LIST, not PATH", "athenaPath"),
  ignored("q quiet"),
  {
    names: "init",
    value: "SHELL",
    help: "print the code that defines add in SHELL",
    apply(args, name) {
      // In eval "$(add --init bash)", add may already be our function, which also evaluates output.
      if (args.viaInit) args.relay = args.shell;
      useShell(args, name);
      args.given.set("init", name);
    },
  },
  // The remaining options have no help, because only our own shell code passes them.
  // A saved file passes its record of added lockers, split over several --restore options.
  {
    names: "restore",
    value: "RECORD",
    apply: ({ given }, piece) => given.set("restore", (given.get("restore") ?? "") + piece),
  },
  // Completion passes the start of a word.
  { names: "names", value: "START", apply: ({ given }, start) => given.set("names", start) },
  // setup passes this with --init, to get the function without the platform variables.
  { names: "static", apply: (args) => args.isStatic = true },
  // The function of --init passes the name of its shell.
  {
    names: "shell",
    value: "SHELL",
    apply(args, name) {
      useShell(args, name);
      args.viaInit = true;
    },
  },
  // The function passes this when it runs in a bash script that inherited the function. Such a
  // script may take `add` for the program, as in eval "$(add -b NAME)", so -b and --init must still
  // print code there.
  {
    names: "inherited",
    apply: (args) => Object.assign(args, { relay: args.shell, shell: undefined, viaInit: false }),
  },
];

/**
 * Parses `words` into `args`, so that `args` names the calling shell even if this throws.
 * @returns The words after `--module`, if that is given.
 */
export function parseAddArguments(
  words: readonly string[],
  args: AddArguments,
): string[] | undefined {
  const addItem = (item: AttachItem): unknown => args.items.push({ ...item, ...args.flags });
  const { rest, unused } = parseOptions(
    words,
    ADD_OPTIONS,
    args,
    (name) => addItem({ request: { name } }),
  );
  // Neither -b nor --init followed --inherited, so the function evaluates the output as usual.
  if (!args.shell && args.relay) {
    Object.assign(args, { shell: args.relay, relay: undefined, viaInit: true });
  }
  if (args.given.has("module")) return rest;

  // `rest` now has the words after -a, if any. Names there also use the options before -a.
  const { items, task, json, debug, unused: unusedByAttach } = parseAttachArguments(rest);
  if (task || json) usageError(`-a cannot pass on ${task ?? "--json"}; run attach itself`);
  if (args.items.length) {
    args.warning = unusedOptionsWarning([...items.length ? [] : unused, ...unusedByAttach]);
  }
  items.forEach(addItem);
  args.debug = debug;
}

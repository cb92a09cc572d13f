import { detectPlatform, stalePlatformUpdates } from "../../lib/arch/platform.ts";
import { findRoot } from "../../lib/caller.ts";
import type { Changes } from "../../lib/environment/change.ts";
import type { ReadVariable } from "../../lib/environment/edit.ts";
import { capture } from "../../lib/import/capture.ts";
import { readEnvironment, readVariable } from "../../lib/os/environment.ts";
import { toLockerError } from "../../lib/os/error.ts";
import { csh } from "../../lib/shell/csh.ts";
import type { Shell } from "../../lib/shell/shell.ts";
import type { Site } from "../../lib/site.ts";
import type { Command } from "../common/main.ts";
import { InfoRequest } from "../common/options.ts";
import { openSiteFor, usableEnvironment } from "../common/site.ts";
import { Terminal } from "../common/terminal.ts";
import { runChange } from "./change.ts";
import { checkLockers } from "./check.ts";
import { runImport } from "./import.ts";
import { initOptionsFor, withoutPlatform } from "./init.ts";
import { printCatalogue } from "./list.ts";
import { moduleTask } from "./module.ts";
import { addedNames, knownLabels } from "./names.ts";
import {
  ADD_OPTIONS,
  type AddArguments,
  type Caller,
  parseAddArguments,
  shellNamed,
} from "./options.ts";
import { printData, readerFor } from "./output.ts";
import { abbreviatedPath } from "./path.ts";
import { type AddTask, dropPermissions, taskOf, type TaskResult } from "./task.ts";

// The entry point of `add`: parses the arguments, and dispatches to the task that they ask for.
// A process cannot change its parent's environment, so `add` prints code for the shell to evaluate.

/** Turns each line of output into shell code that prints that line. See {@link Caller.relay}. */
class RelayedTerminal extends Terminal {
  constructor(program: string, readonly relay: Shell) {
    super(program);
  }

  override out(text: string): void {
    super.out(this.relay.print(text.split("\n")));
  }
}

function terminalFor({ relay }: Caller, terminal: Terminal): Terminal {
  return relay ? new RelayedTerminal(terminal.program, relay) : terminal;
}

async function runCapture(command: string, terminal: Terminal): Promise<TaskResult> {
  const { lines, omissions } = await capture(command);
  for (const omission of omissions) terminal.warn(`left out: ${omission}`);
  if (!lines.length && !omissions.length) {
    terminal.warn(
      "the command changed no variable; to source a script, put a dot and a space before it",
    );
  }
  return { lines };
}

/**
 * Prints the code that defines `add`, for `--init`. If there is no other task, the code also
 * corrects platform variables, such as ATHENA_SYS, that were inherited from another machine.
 */
function printInit(shellName: string, task: AddTask, args: AddArguments, terminal: Terminal): void {
  const env = readEnvironment();
  const shell = shellNamed(shellName);
  const options = initOptionsFor(shellName, env);
  // --static asks for code that is kept in a file, where the platform variables would go stale.
  if (args.isStatic) return terminal.out(shell.init(withoutPlatform(options)));
  const updates = task.kind === "none"
    ? stalePlatformUpdates(detectPlatform(env), readVariable)
    : [];
  terminal.out(
    [...updates.map(([name, value]) => shell.export(name, value)), shell.init(options)].join("\n"),
  );
}

/** Prints `PATH`, as it is after `changes`, with the lockers abbreviated. */
async function printPath(
  caller: Caller,
  changes: Changes["variables"] | undefined,
  terminal: Terminal,
): Promise<void> {
  const env = await usableEnvironment(terminal);
  const read: ReadVariable = (name) =>
    changes?.has(name) ? changes.get(name) : readerFor(caller)(name);
  const shown = abbreviatedPath(findRoot(env), detectPlatform(env), read);
  // csh and fish write a path as a list of words.
  terminal.err(shown.join((caller.shell ?? csh).hasWordLists ? " " : ":"));
}

async function runTask(task: AddTask, args: AddArguments, terminal: Terminal): Promise<TaskResult> {
  const site = (): Promise<Site> => openSiteFor(terminal, args.debug);
  switch (task.kind) {
    case "import":
      return await runImport(await site(), task, terminal);
    case "check":
      return await checkLockers(await site(), task.names);
    case "question":
      return await task.ask();
    case "capture":
      return await runCapture(task.command, terminal);
    case "names":
      return {
        lines: task.onlyAdded
          ? addedNames(task.start)
          : await knownLabels(await site(), task.start),
      };
    case "list":
      await printCatalogue(await site(), task.word, args, terminal);
      return {};
  }
  // The tasks "change" and "none" remain. Either may come with --init, and with -p.
  const initShell = args.given.get("init");
  if (initShell) printInit(initShell, task, args, terminal);
  const changed = task.kind === "change"
    ? await runChange(task, await site(), args, terminal)
    : undefined;
  // A bare `add` shows the path too.
  if (args.printsPath || !changed && !initShell) {
    await printPath(args, changed?.variables, terminal);
  }
  return changed ?? {};
}

/**
 * Prints code that fails with `status`, if the calling shell cannot see this process's status.
 * That is so in `eval "$(add --init SHELL)"`, and in the alias that `--init` defines for csh.
 */
function printStatus(status: number, args: AddArguments, terminal: Terminal): void {
  const { shell, given, viaInit } = args;
  if (!status || !shell) return;
  if (given.has("init") || viaInit && !shell.seesStatus) {
    terminalFor(args, terminal).out(shell.fail(status));
  }
}

/** `add` */
export const command: Command = {
  summary: [
    "Attach lockers and put their programs and manuals on the shell's search paths.",
    "Set it up in your shell's start-up file, with one of:",
    '  eval "$(command add --init bash)"     (or sh, dash, ksh, zsh)',
    '  eval "`\\add --init tcsh`"             (or csh)',
    "  command add --init fish | source",
  ].join("\n"),
  usage: [
    "[OPTION ...] [-a ATTACH-OPTION ...] LOCKER[/VERSION] ...",
    "[-f] [-r] PATHNAME ...",
    "[-p]",
    "--list [WORD]",
    "--check [LOCKER ...]",
    "--purge | --refresh | --save FILE | --capture COMMAND",
    "--import DIR [MODULE ...]",
    "--module SUBCOMMAND [NAME ...]",
  ],
  options: ADD_OPTIONS,
  printsCode: true,

  async run(words, terminal) {
    const args: AddArguments = { items: [], flags: {}, given: new Map() };
    try {
      const moduleWords = parseAddArguments(words, args);
      const task = moduleWords ? await moduleTask(moduleWords, args, terminal) : taskOf(args);
      terminal.warn(args.warning);
      dropPermissions(task);
      const output = terminalFor(args, terminal);
      const { lines = [], status = 0 } = await runTask(task, args, output);
      printData(args, output, lines);
      printStatus(status, args, terminal);
      return status;
    } catch (error) {
      if (!(error instanceof InfoRequest)) printStatus(toLockerError(error).code, args, terminal);
      throw error;
    }
  },
};

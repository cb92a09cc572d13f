import { add, type AddResult } from "../../lib/add/add.ts";
import { detectPlatform, stalePlatformUpdates } from "../../lib/arch/platform.ts";
import type { AttachOutcome } from "../../lib/attach/attach.ts";
import { changeSubscriptions } from "../../lib/attach/zephyr.ts";
import { findRoot } from "../../lib/caller.ts";
import type { ReadVariable } from "../../lib/environment/edit.ts";
import type { Report } from "../../lib/environment/locker.ts";
import { capture } from "../../lib/import/capture.ts";
import { readEnvironment, readForProgram, readVariable } from "../../lib/os/environment.ts";
import { ExitCode, LockerError, toLockerError } from "../../lib/os/error.ts";
import { save } from "../../lib/saved/save.ts";
import { csh } from "../../lib/shell/csh.ts";
import type { Shell } from "../../lib/shell/shell.ts";
import type { Site } from "../../lib/site.ts";
import { lookUpItem, lookupText } from "../attach/items.ts";
import type { Command } from "../common/main.ts";
import { InfoRequest } from "../common/options.ts";
import { openSiteFor, revoke, usableEnvironment } from "../common/site.ts";
import { exitStatus, Terminal } from "../common/terminal.ts";
import { checkLockers } from "./check.ts";
import { runImport } from "./import.ts";
import { loginShell, setupFor, staticSetup } from "./init.ts";
import { printCatalogue } from "./list.ts";
import { takeModuleArguments } from "./module.ts";
import { addedNames, knownLabels } from "./names.ts";
import {
  ADD_OPTIONS,
  type AddArguments,
  type AddItem,
  parseAddArguments,
  shellNamed,
} from "./options.ts";
import { codeFor, jsonLines, printCode, showText } from "./output.ts";
import { abbreviatedPath } from "./path.ts";

/** In a script that has inherited `add`, output is printed by code that the function evaluates. */
class RelayedTerminal extends Terminal {
  constructor(program: string, readonly relay: Shell) {
    super(program);
  }

  override out(text: string): void {
    super.out(this.relay.print(text.split("\n")));
  }
}

/** The calling shell's variables, where `-P` stands in for `PATH`. */
function readerFor({ athenaPath, shell = csh, json }: AddArguments): ReadVariable {
  if (json) return readForProgram;
  return (name) => {
    if (name !== "PATH" || athenaPath === undefined) return readVariable(name);
    if (athenaPath.includes("\ufffd")) {
      throw new LockerError(ExitCode.failure, "athena_path holds bytes that are not UTF-8");
    }
    return shell.hasWordLists ? athenaPath.split(" ").filter(Boolean).join(":") : athenaPath;
  };
}

/** Prints what is meant for a person or a program. If a shell is waiting for code, that prints it. */
function printData({ shell }: AddArguments, terminal: Terminal, lines: string[]): void {
  if (lines.length) terminal.out(shell ? shell.print(lines) : lines.join("\n"));
}

async function lookUpAll(
  site: Site,
  items: AddItem[],
  terminal: Terminal,
): Promise<AttachOutcome[]> {
  const results = await Promise.all(items.map((item) => lookUpItem(site, item)));
  for (const { job, records } of results) if (records) terminal.err(lookupText(job, records));
  return results.flatMap(({ outcomes }) => outcomes);
}

/** Prints the changes in the way that was asked for, and gives the errors of what is left alone. */
function printChanges(
  args: AddArguments,
  terminal: Terminal,
  result: AddResult,
): { errors: LockerError[]; isLost: boolean } {
  const { show, json, athenaPath } = args;
  const leftAlone = new Map(result.unreadable);
  const code = show || json ? [] : codeFor(args, result, readerFor(args), leftAlone);
  for (const [name, { message }] of leftAlone) {
    const shown = name === "PATH" && athenaPath !== undefined ? "athena_path" : name;
    terminal.log(shown, `left alone: ${message}`);
  }
  if (show) terminal.err(showText(result));
  else if (json) printData(args, terminal, jsonLines(result));
  return { errors: [...leftAlone.values()], isLost: printCode(args, terminal, code) };
}

function printReports(terminal: Terminal, reports: Report[]): void {
  for (const report of reports) {
    if (report.notice) terminal.log(report.name, report.notice);
    terminal.report(report);
    terminal.warn(report.remark);
  }
}

/** Adds and removes what `args` name, and gives the exit status and the variables that change. */
async function change(
  args: AddArguments,
  terminal: Terminal,
): Promise<{ status: number; variables: AddResult["variables"] }> {
  const { items, purge, refresh, restore, show } = args;
  const site = await openSiteFor(terminal, args.debug);
  // -P is for dotfiles, where -f must not undo an order that the user has set up already.
  const keepPlace = args.athenaPath !== undefined;
  const checksNeeds = args.save !== undefined;
  const read = readerFor(args);
  const options = {
    read,
    purge,
    refresh,
    restore,
    dryRun: show,
    keepPlace,
    checksNeeds,
    staysInPlace: args.module !== undefined,
  };
  const requests = items.filter(({ lookup }) => !lookup);
  const result = await add(site, detectPlatform(site.env), requests, options);
  const lookups = await lookUpAll(site, items.filter(({ lookup }) => lookup), terminal);
  const reports: Report[] = [...lookups, ...result.reports];
  printReports(terminal, reports);
  if (!show) terminal.warn(await changeSubscriptions(site, "subscribe", result.attached));

  const failures = reports.flatMap(({ error }) => error ?? []);
  if (args.isAllOrNothing && failures.length) {
    return { status: exitStatus(failures, 1), variables: new Map() };
  }
  const { errors, isLost } = printChanges(args, terminal, result);
  const status = exitStatus([...failures, ...errors], items.length || 1);
  if (args.save !== undefined && status) {
    terminal.log(args.save, "not written, as something failed");
  } else if (args.save !== undefined) {
    const callers = args.shellName ?? loginShell();
    const shellName = args.isBourne && shellNamed(callers).hasWordLists ? "sh" : callers;
    const target = {
      shellName,
      shell: shellNamed(shellName),
      setup: setupFor(shellName, site.env),
    };
    await save(site, args.save, target, result.record);
  }
  return { status: status || Number(isLost), variables: result.variables };
}

async function printCapture(
  args: AddArguments,
  terminal: Terminal,
  command: string,
): Promise<void> {
  const { lines, omissions } = await capture(command);
  for (const omission of omissions) terminal.warn(`left out: ${omission}`);
  if (!lines.length && !omissions.length) {
    terminal.warn(
      "the command changed no variable; to source a script, put a dot and a space before it",
    );
  }
  printData(args, terminal, lines);
}

async function printImport(
  args: AddArguments,
  terminal: Terminal,
  directory: string,
): Promise<number> {
  const names = args.items.map(({ request }) => request.name);
  const site = await openSiteFor(terminal);
  const { lines, isComplete } = await runImport(site, { directory, names }, terminal);
  printData(args, terminal, lines);
  return isComplete ? 0 : ExitCode.failure;
}

async function printPath(
  { shell = csh }: AddArguments,
  terminal: Terminal,
  read: ReadVariable,
): Promise<void> {
  const env = await usableEnvironment(terminal);
  const shown = abbreviatedPath(findRoot(env), detectPlatform(env), read);
  terminal.err(shown.join(shell.hasWordLists ? " " : ":"));
}

/** Defines `add`, changes the environment and shows the path, as far as each is asked for. */
async function edit(args: AddArguments, terminal: Terminal): Promise<number> {
  const { init, items, shell = csh } = args;
  const hasWork = items.length || args.purge || args.refresh || args.json || args.module ||
    args.restore !== undefined || args.save !== undefined;
  if (init !== undefined) {
    const env = readEnvironment();
    const setup = setupFor(init, env);
    const corrects = !hasWork && !args.isStatic;
    const corrections = corrects ? stalePlatformUpdates(detectPlatform(env), readVariable) : [];
    const exports = corrections.map(([name, value]) => shell.export(name, value));
    terminal.out([...exports, shell.init(args.isStatic ? staticSetup(setup) : setup)].join("\n"));
  }
  const changed = hasWork ? await change(args, terminal) : undefined;
  if (args.print || !hasWork && init === undefined) {
    const read = readerFor(args);
    const after = (name: string): string | undefined =>
      changed?.variables.has(name) ? changed.variables.get(name) : read(name);
    await printPath(args, terminal, after);
  }
  return changed?.status ?? 0;
}

function onlyLooks({ list, show, check, save, restore, refresh, items }: AddArguments): boolean {
  const attaches = refresh || restore !== undefined || items.some(({ lookup }) => !lookup);
  return Boolean(list || show || check) || save === undefined && !attaches;
}

async function run(args: AddArguments, terminal: Terminal): Promise<number> {
  terminal.warn(args.idle);
  if (args.import !== undefined) return await printImport(args, terminal, args.import);
  if (onlyLooks(args)) revoke("write");
  const { items, module, list, show, purge } = args;
  if (onlyLooks(args) && !(items.length || module || list || args.check || show || purge)) {
    revoke("net");
  }
  const names = args.items.map(({ request }) => request.name);
  const answer = args.check
    ? await checkLockers(await openSiteFor(terminal), names)
    : await args.question?.();
  if (answer) {
    printData(args, terminal, answer.lines ?? []);
    return answer.status ?? 0;
  } else if (args.capture !== undefined) {
    await printCapture(args, terminal, args.capture);
  } else if (args.names !== undefined) {
    const offered = args.remove
      ? addedNames(args.names)
      : await knownLabels(await openSiteFor(terminal), args.names);
    printData(args, terminal, offered);
  } else if (args.list) {
    const site = await openSiteFor(terminal, args.debug);
    const caller = args.viaInit ? args.shell : undefined;
    await printCatalogue(site, readerFor(args), names[0], terminal, caller);
  } else {
    return await edit(args, terminal);
  }
  return 0;
}

/** Where the status of this process does not reach the calling shell, code must set it. */
function passOn(status: number, { shell, init, viaInit }: AddArguments, terminal: Terminal): void {
  if (!status || !shell) return;
  if (init !== undefined || viaInit && !shell.seesStatus) terminal.out(shell.fail(status));
}

function terminalFor({ relay }: AddArguments, terminal: Terminal): Terminal {
  return relay ? new RelayedTerminal(terminal.program, relay) : terminal;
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
    const args: AddArguments = { items: [] };
    try {
      parseAddArguments(words, args);
      if (args.module) await takeModuleArguments(args, terminal);
      const status = await run(args, terminalFor(args, terminal));
      passOn(status, args, terminalFor(args, terminal));
      return status;
    } catch (error) {
      if (error instanceof InfoRequest) throw error;
      passOn(toLockerError(error).code, args, terminalFor(args, terminal));
      throw error;
    }
  },
};

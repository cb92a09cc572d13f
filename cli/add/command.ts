import { add } from "../../lib/add/add.ts";
import { capture } from "../../lib/import/capture.ts";
import type { Report } from "../../lib/environment/editor.ts";
import { abbreviate } from "../../lib/add/recognise.ts";
import type { ReadVariable } from "../../lib/environment/added.ts";
import { save } from "../../lib/add/save.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import type { AttachOutcome } from "../../lib/attach/attach.ts";
import { changeSubscriptions } from "../../lib/attach/zephyr.ts";
import { findRoot } from "../../lib/caller.ts";
import { readEnvironment, readForProgram, readVariable } from "../../lib/os/environment.ts";
import { ExitCode, LockerError, toLockerError } from "../../lib/os/error.ts";
import { csh } from "../../lib/shell/csh.ts";
import type { Site } from "../../lib/site.ts";
import { lookUp, lookupText } from "../attach/jobs.ts";
import type { Command } from "../common/main.ts";
import { InfoRequest } from "../common/options.ts";
import { onlyLook, openSiteFor, usableEnvironment } from "../common/site.ts";
import { exitStatus, Terminal } from "../common/terminal.ts";
import { loginShell, setupFor } from "./init.ts";
import { namesFor, printCatalogue } from "./list.ts";
import {
  ADD_OPTIONS,
  type AddArguments,
  type Item,
  parseAddArguments,
  shellNamed,
} from "./options.ts";
import { codeFor, jsonLines, printCode, showText } from "./output.ts";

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

async function lookUpAll(site: Site, items: Item[], terminal: Terminal): Promise<AttachOutcome[]> {
  const results = await Promise.all(items.map((item) => lookUp(site, item)));
  for (const { job, records } of results) if (records) terminal.err(lookupText(job, records));
  return results.flatMap(({ outcomes }) => outcomes);
}

async function change(
  args: AddArguments,
  terminal: Terminal,
): Promise<{ status: number; path: string | undefined }> {
  const { items, purge, restore, show, json, athenaPath } = args;
  const site = await openSiteFor(terminal, args.debug);
  const read = readerFor(args);
  // -P is for dotfiles, where -f must not undo an order that the user has set up already.
  const options = { read, purge, restore, dryRun: show, keepPlace: athenaPath !== undefined };
  const result = await add(
    site,
    detectPlatform(site.env),
    items.filter(({ lookup }) => !lookup),
    options,
  );
  const reports: Report[] = [
    ...await lookUpAll(site, items.filter(({ lookup }) => lookup), terminal),
    ...result.reports,
  ];
  for (const report of reports) {
    if (report.notice) terminal.complain(report.name, report.notice);
    terminal.report(report);
    terminal.warn(report.remark);
  }
  if (!show && items.some(({ zephyr }) => zephyr !== false)) {
    terminal.warn(await changeSubscriptions(site, "subscribe", result.attached));
  }

  const leftAlone = new Map(result.unreadable);
  const code = show || json ? [] : codeFor(args, result, read, leftAlone);
  for (const [name, { message }] of leftAlone) {
    terminal.complain(
      name === "PATH" && athenaPath !== undefined ? "athena_path" : name,
      `left alone: ${message}`,
    );
  }
  if (show) terminal.err(showText(result));
  else if (json) printData(args, terminal, jsonLines(result));
  const isLost = printCode(args, terminal, code);
  const status = exitStatus(
    [...reports.map(({ error }) => error), ...leftAlone.values()],
    items.length || 1,
  );
  if (args.save !== undefined && status) {
    terminal.complain(args.save, "not written, as something failed");
  } else if (args.save !== undefined) {
    const name = args.shellName ?? loginShell();
    await save(site, args.save, name, shellNamed(name), setupFor(name, site.env), result.record);
  }
  return { status: status || Number(isLost), path: result.variables.get("PATH") };
}

async function run(args: AddArguments, terminal: Terminal): Promise<number> {
  const { init, items, shell = csh } = args;
  const hasWork = items.length || args.purge || args.json || args.restore !== undefined ||
    args.save !== undefined;
  if (
    args.list || args.show ||
    args.save === undefined && items.every(({ lookup }) => lookup) && args.restore === undefined
  ) onlyLook();
  terminal.warn(args.idle);
  if (args.capture !== undefined) {
    const { lines, omissions } = await capture(args.capture);
    for (const omission of omissions) terminal.warn(`left out: ${omission}`);
    if (!lines.length && !omissions.length) {
      terminal.warn(
        "the command changed no variable; to source a script, put a dot and a space before it",
      );
    }
    printData(args, terminal, lines);
    return 0;
  }
  if (args.names !== undefined) {
    const site = await openSiteFor(terminal);
    printData(args, terminal, await namesFor(site, args.names, args.remove));
    return 0;
  }
  if (args.list) {
    await printCatalogue(
      await openSiteFor(terminal, args.debug),
      readerFor(args),
      items[0]?.request.name,
      terminal,
    );
    return 0;
  }
  if (init !== undefined) terminal.out(shell.init(setupFor(init, readEnvironment())));
  const { status = 0, path = undefined } = hasWork ? await change(args, terminal) : {};
  if (args.print || !hasWork && init === undefined) {
    const env = await usableEnvironment(terminal);
    const [root, platform] = [findRoot(env), detectPlatform(env)];
    const elements = (path ?? readerFor(args)("PATH"))?.split(":") ?? [];
    terminal.err(
      elements.map((element) => abbreviate(root, platform, element)).join(
        shell.hasWordLists ? " " : ":",
      ),
    );
  }
  return status;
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
    "--purge | --save FILE | --capture COMMAND",
  ],
  options: ADD_OPTIONS,
  printsCode: true,

  async run(words, terminal) {
    const args: AddArguments = { items: [] };
    let status = 0;
    try {
      parseAddArguments(words, args);
      const { relay } = args;
      const out = (text: string): void => terminal.out(relay?.print(text.split("\n")) ?? text);
      return status = await run(args, Object.create(terminal, { out: { value: out } }));
    } catch (error) {
      if (!(error instanceof InfoRequest)) status = toLockerError(error).code;
      throw error;
    } finally {
      const { shell, init, viaInit } = args;
      if (status && shell && !args.relay && (init !== undefined || viaInit && !shell.seesStatus)) {
        terminal.out(shell.fail(status));
      }
    }
  },
};

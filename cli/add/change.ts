import { add } from "../../lib/add/add.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { changeSubscriptions } from "../../lib/attach/zephyr.ts";
import type { Changes } from "../../lib/environment/change.ts";
import type { Report } from "../../lib/environment/locker.ts";
import { readForProgram } from "../../lib/os/environment.ts";
import type { LockerError } from "../../lib/os/error.ts";
import { save } from "../../lib/saved/save.ts";
import type { Site } from "../../lib/site.ts";
import { lookUpItem, lookupText } from "../attach/items.ts";
import { exitStatus, type Terminal } from "../common/terminal.ts";
import { initOptionsFor, loginShell } from "./init.ts";
import { type AddItem, type Caller, shellNamed } from "./options.ts";
import { codeFor, jsonLines, printCode, printData, readerFor, showText } from "./output.ts";
import type { ChangeTask } from "./task.ts";

// The main task of `add`: adds or removes lockers, reports on each, and prints the changes to the
// environment. With --save, it also writes them to a file.

/** For `add -a -l NAME`, which only looks names up. Prints their records, and returns failures. */
async function printLookups(site: Site, items: AddItem[], terminal: Terminal): Promise<Report[]> {
  const results = await Promise.all(items.map((item) => lookUpItem(site, item)));
  for (const { item, records } of results) if (records) terminal.err(lookupText(item, records));
  return results.flatMap(({ outcomes }) => outcomes);
}

/**
 * Prints `changes` as shell code, JSON or the table of `--show`.
 * @returns An error for each variable that could not be changed, and `isLost`, which is true if it
 * is certain that no shell will evaluate the code.
 */
function printChanges(
  { options: { dryRun }, isJson }: ChangeTask,
  changes: Changes,
  caller: Caller,
  terminal: Terminal,
): { errors: LockerError[]; isLost: boolean } {
  const leftAlone = new Map(changes.unreadable);
  const code = dryRun || isJson ? [] : codeFor(caller, changes, leftAlone);
  for (const [name, { message }] of leftAlone) {
    const shown = name === "PATH" && caller.athenaPath !== undefined ? "athena_path" : name;
    terminal.log(shown, `left alone: ${message}`);
  }
  if (dryRun) terminal.err(showText(changes));
  if (isJson) printData(caller, terminal, jsonLines(changes));
  return { errors: [...leftAlone.values()], isLost: printCode(caller, terminal, code) };
}

/** Returns the shell to write a saved file for: the caller's, or sh with `-b` in csh or fish. */
function savedFileShell({ shellName = loginShell(), isBourne }: Caller): string {
  return isBourne && shellNamed(shellName).hasWordLists ? "sh" : shellName;
}

/** Adds and removes lockers, and returns the exit status and the variables that change. */
export async function runChange(
  task: ChangeTask,
  site: Site,
  caller: Caller,
  terminal: Terminal,
): Promise<{ status: number; variables?: Changes["variables"] }> {
  const { items, options, saveTo } = task;
  const read = task.isJson ? readForProgram : readerFor(caller);
  const requests = items.filter(({ lookup }) => !lookup);
  const result = await add(site, detectPlatform(site.env), requests, { ...options, read });
  const lookups = await printLookups(site, items.filter(({ lookup }) => lookup), terminal);
  const reports = [...lookups, ...result.reports];
  for (const report of reports) {
    if (report.notice) terminal.log(report.name, report.notice);
    terminal.report(report);
    terminal.warn(report.remark);
  }
  if (!options.dryRun) terminal.warn(await changeSubscriptions(site, "subscribe", result.attached));

  const failures = reports.flatMap(({ error }) => error ?? []);
  // Return before any code is printed. The count of 1 gives the first failure's own status.
  if (task.isAllOrNothing && failures.length) return { status: exitStatus(failures, 1) };
  const { errors, isLost } = printChanges(task, result, caller, terminal);
  const status = exitStatus([...failures, ...errors], items.length || 1);
  if (saveTo !== undefined && status) {
    terminal.log(saveTo, "not written, as something failed");
  } else if (saveTo !== undefined) {
    const name = savedFileShell(caller);
    await save(site, saveTo, {
      name,
      shell: shellNamed(name),
      init: initOptionsFor(name, site.env),
    }, result.record);
  }
  return { status: status || Number(isLost), variables: result.variables };
}

import { basename } from "@std/path";
import { ADDED_VARIABLE } from "../../lib/environment/additions.ts";
import type { Changes } from "../../lib/environment/change.ts";
import type { ReadVariable } from "../../lib/environment/edit.ts";
import { OLD_VALUE_PREFIX } from "../../lib/environment/history.ts";
import { splitNonEmpty } from "../../lib/os/collections.ts";
import { EMPTY_LOADER_PATHS, readVariable } from "../../lib/os/environment.ts";
import { generalError, type LockerError, toLockerError } from "../../lib/os/error.ts";
import { ifPossible } from "../../lib/os/file_errors.ts";
import { shellCode } from "../../lib/os/shell_code.ts";
import { csh } from "../../lib/shell/csh.ts";
import { paintFor } from "../common/colour.ts";
import { formatTable } from "../common/table.ts";
import { printable, type Terminal } from "../common/terminal.ts";
import type { Caller } from "./options.ts";

// Prints the changes that `add` makes to the environment: as shell code, as JSON or for --show.

/** Returns a reader of the calling shell's variables. With `-P LIST`, `PATH` reads as that list. */
export function readerFor({ athenaPath, shell = csh }: Caller): ReadVariable {
  return (name) => {
    if (name !== "PATH" || athenaPath === undefined) return readVariable(name);
    // Deno puts U+FFFD in an argument in place of bytes that it cannot decode.
    if (athenaPath.includes("\ufffd")) {
      throw generalError("athena_path holds bytes that are not UTF-8");
    }
    return shell.hasWordLists ? splitNonEmpty(athenaPath, " ").join(":") : athenaPath;
  };
}

/** Prints `lines` or, if a shell evaluates the output, shell code that prints them. */
export function printData({ shell }: Caller, terminal: Terminal, lines: string[]): void {
  if (lines.length) terminal.out(shell ? shell.print(lines) : lines.join("\n"));
}

/**
 * Returns the shell statements that apply the changes.
 * @param leftAlone Receives an error for each variable whose value this shell cannot be given.
 */
export function codeFor(
  caller: Caller,
  { variables }: Changes,
  leftAlone: Map<string, LockerError>,
): string[] {
  const { shell = csh, athenaPath } = caller;
  const read = readerFor(caller);
  const statementFor = (name: string): string => {
    const value = variables.has(name) ? variables.get(name) : read(name);
    if (name === "PATH" && athenaPath !== undefined) {
      return shell.setPath("athena_path", value ? value.split(":") : []);
    }
    return value === undefined ? shell.unset(name) : shell.export(name, value);
  };
  // With -P, athena_path is always set, even if it does not change.
  const names = new Set([...athenaPath === undefined ? [] : ["PATH"], ...variables.keys()]);
  // Pair each variable with the variable that saves its old value, so that both change or neither.
  const pairs = Map.groupBy(
    names,
    (name) => name.startsWith(OLD_VALUE_PREFIX) ? name.slice(OLD_VALUE_PREFIX.length) : name,
  );
  return Array.from(pairs, ([name, pair]) => {
    try {
      return pair.map(statementFor);
    } catch (error) {
      leftAlone.set(name, toLockerError(error));
      return [];
    }
  }).flat();
}

/** Returns 0 if csh may evaluate standard output, 1 if it seems to go to a file, or else 2. */
function classifyStdout(): number {
  const userShell = basename(ifPossible(() => readVariable("SHELL")) || "csh");
  return new Deno.Command("/bin/sh", {
    args: ["-c", shellCode("classify_stdout.sh"), "sh", String(Deno.ppid), userShell],
    env: EMPTY_LOADER_PATHS,
    stdout: "inherit",
    stderr: "inherit",
  }).outputSync().code;
}

/**
 * Prints `code` for the calling shell, and warns if no shell seems to evaluate it.
 * @returns Whether the caller named no shell and the code is certainly lost, which is a failure.
 */
export function printCode({ shell }: Caller, terminal: Terminal, code: string[]): boolean {
  if (!code.length) return false;
  terminal.out(code.join("\n"));
  // The numbers are those of classifyStdout. A named shell gets 1 for a terminal, and otherwise 0.
  const destination = shell ? Number(Deno.stdout.isTerminal()) : ifPossible(classifyStdout);
  if (destination) {
    terminal.log(
      'nothing has changed, as no shell evaluates this; set add up with eval "$(command add --init bash)", or see add --help',
    );
  }
  return destination === 2;
}

/**
 * Returns the output of `--json`. Athena's csh alias evaluates whatever `add` prints, so characters
 * that are special to csh inside double quotes are written as `\uXXXX`.
 */
export function jsonLines({ variables }: Changes): string[] {
  const escape = (text: string): string =>
    `\\u${text.charCodeAt(text.length - 1).toString(16).padStart(4, "0")}`;
  return JSON.stringify(
    Object.fromEntries(Array.from(variables, ([name, value]) => [name, value ?? null])),
    null,
    2,
  )
    .replace(/\\["\\]|[$`!\x7f-\x9f]/g, escape).split("\n");
}

/** Returns the output of `--show`: a table of the edits, and then the values that would result. */
export function showText({ reports, variables }: Changes): string {
  const rows = reports.flatMap(({ name, edits = [] }) =>
    edits.map(({ action, variable, value, where = "" }) => {
      // An "offer" is a prepend that does not move an element which is already in the list.
      const keyword = action === "offer" ? "prepend" : action;
      return [name, `${keyword} ${variable} ${value}`, where];
    })
  );
  // Of our own variables, show only the list of added lockers.
  const lines = [...variables].filter(([name]) =>
    name === ADDED_VARIABLE || !name.startsWith("LOCKERS_")
  )
    .map(([name, value]) => printable(`${name} would be ${value ?? "unset"}`));
  const results = lines.join("\n") || "Nothing would change.";
  if (!rows.length) return results;
  return `${
    formatTable(["locker", "edit", "decided by"], rows, paintFor(Deno.stderr))
  }\n\n${results}`;
}

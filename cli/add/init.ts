import { basename, dirname } from "@std/path";
import { detectPlatform, variablesOf } from "../../lib/arch/platform.ts";
import { type Environment, readVariable } from "../../lib/os/environment.ts";
import { generalError } from "../../lib/os/error.ts";
import { ifPossible } from "../../lib/os/file_errors.ts";
import { tryStat } from "../../lib/os/files.ts";
import { programDirectories, SYSTEM_DIRECTORIES } from "../../lib/os/program.ts";
import { shellCode } from "../../lib/os/shell_code.ts";
import { oneLine } from "../../lib/shell/one_line.ts";
import type { InitOptions } from "../../lib/shell/shell.ts";
import { SHELLS } from "../../lib/shell/shells.ts";
import { hasSeveralCommands, programPath, typedName } from "../common/main.ts";

// Works out what `add --init` puts in the shell function or alias `add`: the command line that
// starts this program again, and the platform variables.

/**
 * Returns the path by which the name `typed` reaches the program `real`, or else `real` itself.
 * A symlink is the better path to keep, because an upgrade repoints it and removes `real`.
 */
function stablePath(real: string, typed: string, env: Environment): string {
  const paths = typed.includes("/")
    ? [typed]
    : programDirectories(env).map((directory) => `${directory}/${typed}`);
  return paths.find((path) =>
    path[0] === "/" && ifPossible(() => Deno.realPathSync(path)) === real
  ) ?? real;
}

/**
 * Returns `NAME=VALUE` settings that locate deno and aklog (which gets AFS tokens), in case `PATH`
 * changes later. A compiled binary needs no deno, and an aklog in a system directory no setting.
 */
function launchVariables(env: Environment): string[] {
  const settings: string[] = [];
  const aklog = programDirectories(env).map((directory) => `${directory}/aklog`)
    .find((path) => tryStat(path));
  if (!Deno.build.standalone) {
    const deno = stablePath(Deno.execPath(), readVariable("LOCKERS_DENO") || "deno", env);
    settings.push(`LOCKERS_DENO=${deno}`);
  }
  if (aklog && !SYSTEM_DIRECTORIES.includes(dirname(aklog))) {
    settings.push(`LOCKERS_PROGRAMS=${dirname(aklog)}`);
  }
  return settings;
}

/** Returns the command line that starts this same program, whatever `PATH` later becomes. */
function launchCommand(env: Environment): string[] {
  const { standalone } = Deno.build;
  const program = standalone ? stablePath(programPath(), typedName(), env) : programPath();
  if (program.endsWith(".ts")) {
    throw generalError("--init needs a built add: run deno task bundle");
  }
  const settings = launchVariables(env);
  // Two cases go through sh. A compiled binary needs the virtual memory limit raised before it
  // starts, and env would mistake a path that contains "=" for a variable assignment.
  const start = standalone || program.includes("=")
    ? ["/bin/sh", "-c", oneLine(shellCode("start_binary.sh")), program]
    : [program];
  return [...settings.length ? ["/usr/bin/env", ...settings] : [], ...start];
}

/** Returns `-Padd` if this is the multi-command program, started by another name than `add`. */
function commandSelector(): string[] {
  const isAdd = !hasSeveralCommands || basename(programPath()) === "add";
  return isAdd ? [] : ["-Padd"];
}

/** What `add --init` defines in the shell called `shellName`. */
export function initOptionsFor(shellName: string, env: Environment): InitOptions {
  const platform = detectPlatform(env);
  return {
    command: [...launchCommand(env), ...commandSelector(), "--shell", shellName],
    environment: variablesOf(platform),
    // These are shell variables, which are not exported.
    variables: { bindir: `arch/${platform.sysname}/bin` },
  };
}

/** Drops the platform variables, for a start-up file that must stay right after an OS upgrade. */
export function withoutPlatform({ command }: InitOptions): InitOptions {
  return { command, environment: {}, variables: {}, isForFile: true };
}

/** Returns the shell to assume if none is named: `$SHELL` if it is supported, or else csh. */
export function loginShell(): string {
  const name = basename(readVariable("SHELL") || "/");
  return SHELLS.has(name) ? name : "csh";
}

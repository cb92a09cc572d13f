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

/** `real` by a link that the user goes through, if any: an upgrade turns the link, and removes `real`. */
function stablePath(real: string, typed: string, env: Environment): string {
  const paths = typed.includes("/")
    ? [typed]
    : programDirectories(env).map((directory) => `${directory}/${typed}`);
  return paths.find((path) =>
    path[0] === "/" && ifPossible(() => Deno.realPathSync(path)) === real
  ) ?? real;
}

/** `NAME=VALUE` for the programs that today's `PATH` finds, and a later one may not. */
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

/** The words that start this very program as `add`, whatever `PATH` later becomes. */
function launcher(env: Environment): string[] {
  const { standalone } = Deno.build;
  const program = standalone ? stablePath(programPath(), typedName(), env) : programPath();
  if (program.endsWith(".ts")) {
    throw generalError("--init needs a built add: run deno task bundle");
  }
  const settings = launchVariables(env);
  // A binary cannot make room for itself, and env would take a path with "=" for one more setting.
  const start = standalone || program.includes("=")
    ? ["/bin/sh", "-c", oneLine(shellCode("start_binary.sh")), program]
    : [program];
  return [...settings.length ? ["/usr/bin/env", ...settings] : [], ...start];
}

/** What makes this program act as `add`, if it is `attach` under any name. */
function commandSelector(): string[] {
  const isAdd = !hasSeveralCommands || basename(programPath()) === "add";
  return isAdd ? [] : ["-Padd"];
}

/** What `add --init` defines in the shell called `shellName`. */
export function initOptionsFor(shellName: string, env: Environment): InitOptions {
  const platform = detectPlatform(env);
  return {
    command: [...launcher(env), ...commandSelector(), "--shell", shellName],
    environment: variablesOf(platform),
    variables: { bindir: `arch/${platform.sysname}/bin` },
  };
}

/** `setup` for a file that outlives an upgrade of the system, and so must not name the platform. */
export function withoutPlatform({ command }: InitOptions): InitOptions {
  return { command, environment: {}, variables: {}, isForFile: true };
}

/** The shell to take for the caller's when none is named. */
export function loginShell(): string {
  const name = basename(readVariable("SHELL") || "/");
  return SHELLS.has(name) ? name : "csh";
}

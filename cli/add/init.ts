import { basename, dirname } from "@std/path";
import { readVariable } from "../../lib/os/environment.ts";
import { ifPossible } from "../../lib/os/files.ts";
import { programDirectories, SYSTEM_DIRECTORIES } from "../../lib/os/program.ts";
import type { Setup } from "../../lib/shell/shell.ts";
import { SHELLS } from "../../lib/shell/shells.ts";
import { detectPlatform, type Environment, ExitCode, LockerError } from "../../mod.ts";
import { hasSeveralCommands, programPath } from "../common/main.ts";

/** The words that start this very program as `add`, whatever `PATH` later becomes. */
function launcher(env: Environment): string[] {
  const program = programPath();
  if (program.endsWith(".ts")) {
    throw new LockerError(ExitCode.failure, "--init needs a built add: run deno task bundle");
  }
  const aklog = programDirectories(env).map((directory) => `${directory}/aklog`)
    .find((path) => ifPossible(() => Deno.statSync(path)));
  const settings = [
    !Deno.build.standalone && `LOCKERS_DENO=${Deno.execPath()}`,
    aklog && !SYSTEM_DIRECTORIES.includes(dirname(aklog)) && `LOCKERS_PROGRAMS=${dirname(aklog)}`,
  ].filter((setting) => typeof setting === "string");
  // env would take a program with "=" in its path for one more setting.
  const start = program.includes("=") ? ["/bin/sh", "-c", 'exec "$0" "$@"', program] : [program];
  return [...settings.length ? ["/usr/bin/env", ...settings] : [], ...start];
}

/** What makes this program act as `add`, if it is `attach` under any name. */
function selector(): string[] {
  const isAdd = !hasSeveralCommands || basename(programPath()) === "add";
  return isAdd ? [] : ["-Padd"];
}

/** What `add --init` defines in the shell called `shellName`. */
export function setupFor(shellName: string, env: Environment): Setup {
  const { sysname, compatible } = detectPlatform(env);
  return {
    command: [...launcher(env), ...selector(), "--shell", shellName],
    environment: { ATHENA_SYS: sysname, ATHENA_SYS_COMPAT: compatible.join(":") },
    variables: { bindir: `arch/${sysname}/bin` },
  };
}

/** The shell to take for the caller's when none is named. */
export function loginShell(): string {
  const name = basename(readVariable("SHELL") || "/");
  return SHELLS.has(name) ? name : "csh";
}

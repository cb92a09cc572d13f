import { basename, dirname } from "@std/path";
import { ifPossible } from "../../lib/os/files.ts";
import { programDirectories, SYSTEM_DIRECTORIES } from "../../lib/os/program.ts";
import { detectPlatform, type Environment, ExitCode, LockerError } from "../../mod.ts";
import { shellNamed } from "./options.ts";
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

/** The code of `add --init`. */
export function initCode(shellName: string, env: Environment): string {
  const { sysname, compatible } = detectPlatform(env);
  return shellNamed(shellName).init({
    command: [...launcher(env), ...selector(), "--shell", shellName],
    environment: { ATHENA_SYS: sysname, ATHENA_SYS_COMPAT: compatible.join(":") },
    variables: { bindir: `arch/${sysname}/bin` },
  });
}

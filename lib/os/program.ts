import { EMPTY_LOADER_PATHS, type Environment } from "./environment.ts";
import { ExitCode, LockerError } from "./error.ts";
import { ifPossible } from "./file_errors.ts";
import { tryStat } from "./files.ts";
import { shellCode } from "./shell_code.ts";
import type { System } from "./system.ts";
import { decodeLeniently } from "./text_file.ts";
import { createLimiter, type WaitOptions } from "./waiting.ts";

// Runs external programs under a time limit, and under a supervisor that kills them if we die.

/** Searched after `PATH`, which at login may not be complete yet. */
export const SYSTEM_DIRECTORIES = [
  "/usr/local/sbin",
  "/usr/local/bin",
  "/usr/sbin",
  "/usr/bin",
  "/sbin",
  "/bin",
];

/** System tools that run with the loader paths emptied. Other programs get the caller's values. */
const TOOLS_WITHOUT_LOADER_PATHS = ["findmnt", "getent", "id", "readlink", "test"];

/** Each program takes four file descriptors, and a command must work with `ulimit -n 128`. */
const limitPrograms = createLimiter(8);

const COMMAND_NOT_FOUND = 127;
const SETSID = "/usr/bin/setsid";

/** How a program ended, and what it printed. */
export interface ProgramResult {
  code: number;
  stdout: string;
  stderr: string;
}

/** How to run a program. */
export interface ProgramOptions extends Omit<WaitOptions, "cancel"> {
  /** The package to suggest when the program is missing. */
  from?: string;
  /** The exit status when the program is missing; 2 by default. */
  missing?: ExitCode;
  /** The description in messages about waiting or timing out. The default is the command line. */
  what?: string;
  /** A file that the supervisor removes if this process is killed. */
  secretFile?: string;
}

/** The program to run is not installed. */
export class MissingProgram extends LockerError {
  constructor(program: string, { from, missing = ExitCode.failure }: ProgramOptions) {
    super(missing, `${program} was not found${from ? `; install the ${from} package` : ""}`);
  }
}

/** Returns the directories to search for programs. Relative directories are left out. */
export function programDirectories(env: Environment): string[] {
  let path = "";
  try {
    path = env.PATH ?? "";
  } catch {
    // A PATH that is not UTF-8 cannot be passed on; the other directories remain.
  }
  return [...path.split(":"), env.LOCKERS_PROGRAMS ?? "", ...SYSTEM_DIRECTORIES]
    .filter((directory) => directory.startsWith("/"));
}

/** How to start a supervised command. */
export interface SpawnOptions extends Deno.CommandOptions {
  /**
   * The shell command to which the supervisor's script is appended, such as `["/bin/sh", "-c"]`.
   */
  shell: string[];
  secretFile?: string | undefined;
}

/**
 * Starts `command` under share/fragments/supervisor.sh, in its own process group and without a
 * terminal. The group is killed if this process dies, or if `wait` runs out of time.
 * @param wait Waits for the result. It must call `cancel` when time runs out.
 */
export async function runSupervised<T>(
  command: readonly string[],
  { shell, secretFile = "", ...options }: SpawnOptions,
  wait: (child: Deno.ChildProcess, cancel: () => void) => Promise<T>,
): Promise<T> {
  // macOS has no setsid, and older Denos ignore `detached`.
  const setsid = tryStat(SETSID) ? [SETSID] : [];
  const [program = "", ...args] = [
    ...setsid,
    ...shell,
    shellCode("supervisor.sh"),
    "sh", // The script's `$0`.
    secretFile,
    ...command,
  ];
  const child = new Deno.Command(program, {
    ...options,
    args,
    detached: !setsid.length,
    // Nothing is written to this pipe. The supervisor kills the group when it closes.
    stdin: "piped",
  }).spawn();
  try {
    return await wait(child, () => ifPossible(() => Deno.kill(-child.pid, "SIGKILL")));
  } finally {
    await child.stdin.close().catch(() => {});
  }
}

/** Runs a program without a terminal, and kills it at the time limit. Throws if it is missing. */
export function runProgram(
  system: System,
  command: readonly string[],
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  return limitPrograms(() => runNow(system, command, options));
}

async function runNow(
  system: System,
  command: readonly string[],
  options: ProgramOptions,
): Promise<ProgramResult> {
  system.debug(`running ${command.join(" ")}`);
  const [program = ""] = command;
  const libraries = TOOLS_WITHOUT_LOADER_PATHS.includes(program) ? EMPTY_LOADER_PATHS : {};
  const spawnOptions: SpawnOptions = {
    shell: ["/bin/sh", "-c"],
    secretFile: options.secretFile,
    // A program that outlives us must not keep the caller's working directory busy.
    cwd: "/",
    // Our code reads the program's messages, so they must not be translated.
    env: { PATH: programDirectories(system.env).join(":"), LC_ALL: "C", ...libraries },
    stdout: "piped",
    stderr: "piped",
  };
  const { code, stdout, stderr } = await runSupervised(
    command,
    spawnOptions,
    (child, cancel) =>
      system.wait(options.what ?? command.join(" "), child.output(), { ...options, cancel }),
  );
  if (code === COMMAND_NOT_FOUND) throw new MissingProgram(program, options);
  return { code, stdout: decodeLeniently(stdout), stderr: decodeLeniently(stderr) };
}

/** Throws unless `program`, of the package `from`, is installed. */
export async function requireProgram(
  system: System,
  program: string,
  from: string,
  missing: ExitCode = ExitCode.failure,
): Promise<void> {
  // In dash, `command -v` fails with 127, which `runProgram` would take to mean that sh is missing.
  const { code } = await runProgram(system, ["sh", "-c", 'command -v "$0" || exit 1', program]);
  if (code) throw new MissingProgram(program, { from, missing });
}

/**
 * Returns a failed program's error message on one line, or its exit status if it printed nothing.
 */
export function errorOutputOf({ code, stdout, stderr }: ProgramResult): string {
  return (stderr.trim() || stdout.trim()).replace(/\s+/g, " ") || `exit status ${code}`;
}

import { ExitCode, LockerError } from "./error.ts";
import { ifPossible } from "./files.ts";
import type { Site } from "./site.ts";
import { decodeLeniently } from "./text_file.ts";
import type { WaitOptions } from "./waiting.ts";

/** Searched after `PATH`, which at login may not be complete yet. */
export const SYSTEM_DIRECTORIES = [
  "/usr/local/sbin",
  "/usr/local/bin",
  "/usr/sbin",
  "/usr/bin",
  "/sbin",
  "/bin",
];

const NOT_FOUND = 127;

// The program's whole process group ends when our end of the pipe closes, which it does even
// under kill -9. So nothing carries on behind the back of the run that mends the attachtab.
const SUPERVISOR = `
exec 3<&0 </dev/null
secret=$1; shift
{ read -r _ <&3; [ -z "$secret" ] || rm -f "$secret"; kill 0; } >/dev/null 2>&1 &
"$@" 3<&-
set -- $?
kill $!; wait $! 2>/dev/null
exit $1`;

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
  /** What to say is being waited for, if not the command itself. */
  what?: string;
  /** A file to remove at once, should this process be killed. */
  secretFile?: string;
}

/** The program to run is not installed. */
export class MissingProgram extends LockerError {
  constructor(program: string, { from, missing = ExitCode.failure }: ProgramOptions) {
    super(missing, `${program} was not found${from ? `; install the ${from} package` : ""}`);
  }
}

/** The directories in which programs are looked for. Relative ones are never searched. */
export function programDirectories(env: Site["env"]): string[] {
  let path = "";
  try {
    path = env.PATH ?? "";
  } catch {
    // A PATH that is not UTF-8 cannot be passed on; the other directories remain.
  }
  return [...path.split(":"), env.LOCKERS_PROGRAMS ?? "", ...SYSTEM_DIRECTORIES]
    .filter((directory) => directory.startsWith("/"));
}

/** Loads what running a program takes, which is slow, at a moment when there is time to spare. */
export function prepareToRunPrograms(): void {
  void [Deno.Command, new WritableStream(), new ReadableStream()];
}

/** Runs a program without a terminal, and ends it if it outlasts `timeout`. */
export async function runProgram(
  site: Site,
  command: readonly string[],
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  site.debug(`running ${command.join(" ")}`);
  const child = new Deno.Command("/bin/sh", {
    args: ["-c", SUPERVISOR, "sh", options.secretFile ?? "", ...command],
    // A program that stays behind must not keep the caller's directory busy.
    cwd: "/",
    // Messages are read by this code, so they must not be translated.
    env: { PATH: programDirectories(site.env).join(":"), LC_ALL: "C" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
    detached: true,
  }).spawn();
  try {
    const { code, stdout, stderr } = await site.wait(
      options.what ?? command.join(" "),
      child.output(),
      {
        ...options,
        cancel: () => ifPossible(() => Deno.kill(-child.pid, "SIGKILL")),
      },
    );
    if (code === NOT_FOUND) throw new MissingProgram(command[0] ?? "", options);
    return { code, stdout: decodeLeniently(stdout), stderr: decodeLeniently(stderr) };
  } finally {
    await child.stdin.close().catch(() => {});
  }
}

/** Throws unless `program`, of the package `from`, is installed. */
export async function requireProgram(site: Site, program: string, from: string): Promise<void> {
  const { code } = await runProgram(site, ["sh", "-c", 'command -v "$0" || exit 1', program]);
  if (code) throw new MissingProgram(program, { from });
}

/** What a failed program said, on one line. */
export function complaintOf({ code, stdout, stderr }: ProgramResult): string {
  return (stderr.trim() || stdout.trim()).replace(/\s+/g, " ") || `exit status ${code}`;
}

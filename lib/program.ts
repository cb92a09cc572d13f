import { ExitCode, LockerError } from "./error.ts";
import { encode, ifPossible } from "./files.ts";
import { formatCommand } from "./shell/quoting.ts";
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
const SETSID = "/usr/bin/setsid";

// The program's whole process group ends when our end of the pipe closes, which it does even
// under kill -9. So nothing carries on behind the back of the run that mends the attachtab.
// Started without arguments, it waits for them on the pipe.
const SUPERVISOR = `
[ $# != 0 ] || { IFS= read -r words || exit; eval "set -- $words"; }
exec 3<&0 </dev/null
secret=$1; shift
{ read -r _ <&3; [ -z "$secret" ] || rm -f "$secret"; kill 0; } >/dev/null 2>&1 &
"$@" 3<&-
set -- $?
kill $!; wait $! 2>/dev/null
exit $1`;

interface Supervisor {
  pid: number;
  input: WritableStreamDefaultWriter<Uint8Array>;
  output: Promise<Deno.CommandOutput>;
}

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

function startSupervisor(site: Site, words: string[]): Supervisor {
  // Either gives it a process group of its own. `detached` copies this process first, which is slow.
  const hasSetsid = site.once(SETSID, () => ifPossible(() => Deno.statSync(SETSID)) !== undefined);
  const args = ["-c", SUPERVISOR, "sh", ...words];
  const child = new Deno.Command(hasSetsid ? SETSID : "/bin/sh", {
    args: hasSetsid ? ["/bin/sh", ...args] : args,
    detached: !hasSetsid,
    // A program that stays behind must not keep the caller's directory busy.
    cwd: "/",
    // Messages are read by this code, so they must not be translated.
    env: { PATH: programDirectories(site.env).join(":"), LC_ALL: "C" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  return { pid: child.pid, input: child.stdin.getWriter(), output: child.output() };
}

const sparesOf = (site: Site): Supervisor[] => site.once("spare supervisors", () => []);

/** Does the slow part of running a program ahead of need. What it starts ends with this process. */
export function prepareToRunProgram(site: Site): void {
  ifPossible(() => sparesOf(site).push(startSupervisor(site, [])));
}

function supervise(site: Site, words: string[]): Supervisor {
  const line = formatCommand(words);
  const spare = !line.includes("\n") && sparesOf(site).pop();
  if (!spare) return startSupervisor(site, words);
  spare.input.write(encode(`${line}\n`)).catch(() => {});
  return spare;
}

/** Runs a program without a terminal, and ends it if it outlasts `timeout`. */
export async function runProgram(
  site: Site,
  command: readonly string[],
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  site.debug(`running ${command.join(" ")}`);
  const { pid, input, output } = supervise(site, [options.secretFile ?? "", ...command]);
  try {
    const { code, stdout, stderr } = await site.wait(
      options.what ?? command.join(" "),
      output,
      { ...options, cancel: () => ifPossible(() => Deno.kill(-pid, "SIGKILL")) },
    );
    if (code === NOT_FOUND) throw new MissingProgram(command[0] ?? "", options);
    return { code, stdout: decodeLeniently(stdout), stderr: decodeLeniently(stderr) };
  } finally {
    await input.close().catch(() => {});
  }
}

/** Throws unless `program`, of the package `from`, is installed. */
export async function requireProgram(
  site: Site,
  program: string,
  from: string,
  missing: ExitCode = ExitCode.failure,
): Promise<void> {
  const { code } = await runProgram(site, ["sh", "-c", 'command -v "$0" || exit 1', program]);
  if (code) throw new MissingProgram(program, { from, missing });
}

/** What a failed program said, on one line. */
export function complaintOf({ code, stdout, stderr }: ProgramResult): string {
  return (stderr.trim() || stdout.trim()).replace(/\s+/g, " ") || `exit status ${code}`;
}

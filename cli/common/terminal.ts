import { ExitCode, type LockerError } from "../../lib/os/error.ts";
import { errnoOf } from "../../lib/os/file_errors.ts";
import { writeAll } from "../../lib/os/files.ts";

// What a shell reports for a program that SIGPIPE ended.
const CLOSED_PIPE = 141;

/** `text` with its control characters spelt out, as it may come from DNS or a stranger's file. */
export function printable(text: string): string {
  return text.replace(
    // deno-lint-ignore no-control-regex
    /[\x00-\x08\x0a-\x1f\x7f-\x9f]/g,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** Where a command's words go. */
export class Terminal {
  constructor(readonly program: string) {}

  /** Writes a line to standard output. */
  out(text: string): void {
    try {
      writeAll(Deno.stdout, `${text}\n`);
    } catch (error) {
      if (errnoOf(error) === "EPIPE") Deno.exit(CLOSED_PIPE);
      throw error;
    }
  }

  /** Writes a line to standard error. If that is closed, the work still goes on. */
  err(text: string): void {
    try {
      writeAll(Deno.stderr, `${text}\n`);
    } catch {
      // There is nowhere left to say so.
    }
  }

  /** Writes `program: name: what happened` to standard error. */
  log(...parts: string[]): void {
    this.err(printable([this.program, ...parts].join(": ")));
  }

  /** Writes a warning that is about no one filesystem, if there is one. */
  warn(warning: string | undefined): void {
    if (warning) this.log("warning", warning);
  }

  /** Reports the warnings and the error of one filesystem. */
  report(
    { name, error, warnings }: { name: string; error?: LockerError; warnings?: string[] },
  ): void {
    for (const warning of warnings ?? []) this.log(name, "warning", warning);
    if (error) this.log(name, error.message);
  }
}

/** The exit status for `errors`: their own for a single argument, and a summary for several. */
export function exitStatus(
  errors: readonly (LockerError | undefined)[],
  argumentCount: number,
): number {
  const codes = errors.flatMap((error) => error ? [error.code] : []);
  const [first] = codes;
  if (first === undefined) return 0;
  if (argumentCount === 1) return first;
  return [ExitCode.internal, ExitCode.usage].find((code) => codes.includes(code)) ??
    ExitCode.failure;
}

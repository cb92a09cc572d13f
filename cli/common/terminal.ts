import { ExitCode, type LockerError } from "../../lib/os/error.ts";
import { errnoOf } from "../../lib/os/file_errors.ts";
import { writeAll } from "../../lib/os/files.ts";

// Writes a command's output and messages, and turns its errors into an exit status.

// The status that a shell reports for a program that was killed by SIGPIPE.
const CLOSED_PIPE = 141;

/** Escapes control characters as `\xNN`, because `text` may come from DNS or another user. */
export function printable(text: string): string {
  return text.replace(
    // deno-lint-ignore no-control-regex
    /[\x00-\x08\x0a-\x1f\x7f-\x9f]/g,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** A command's standard output and standard error. */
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
      // There is nowhere left to report the error.
    }
  }

  /** Writes `program: name: what happened` to standard error. */
  log(...parts: string[]): void {
    this.err(printable([this.program, ...parts].join(": ")));
  }

  /** Writes a warning that names no filesystem. Does nothing if `warning` is empty or undefined. */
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

/**
 * Returns the exit status for `errors`, given how many names the command had. With one name, it is
 * the code of the first error. With several, it is the general failure code, unless there is an
 * internal or a usage error.
 */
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

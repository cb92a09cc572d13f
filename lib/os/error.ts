// The error type that carries an exit status, and the conversion of Deno's errors to that type.

/** The exit statuses of attach(1) and athrun(1). */
export const ExitCode = {
  usage: 1,
  failure: 2,
  internal: 3,
  kerberos: 10,
  unreachable: 11,
  authentication: 12,
  noReservedPort: 13,
  badName: 20,
  inUse: 21,
  needsPassword: 22,
  fsck: 23,
  notAllowed: 24,
  badMountpoint: 25,
  noSource: 26,
  noProgram: 127,
} as const;

/** One of the values of {@link ExitCode}. */
export type ExitCode = typeof ExitCode[keyof typeof ExitCode];

/** A failure whose message is meant for the user, with the exit status that it leads to. */
export class LockerError extends Error {
  override name = "LockerError";

  constructor(readonly code: ExitCode, message: string) {
    super(message);
  }
}

function errorFactory(code: ExitCode): (message: string) => LockerError {
  return (message) => new LockerError(code, message);
}

/** Status 1: an argument, a variable or a configuration file is wrong. */
export const inputError = errorFactory(ExitCode.usage);

/** Status 2: a failure that has no status of its own. */
export const generalError = errorFactory(ExitCode.failure);

/** Status 20: a name, a version or a record is unknown or malformed. */
export const badNameError = errorFactory(ExitCode.badName);

/** Status 24: a rule or a conflict forbids the request. */
export const notAllowedError = errorFactory(ExitCode.notAllowed);

/** Status 25: the mountpoint may not be used. */
export const badMountpointError = errorFactory(ExitCode.badMountpoint);

/** Status 26: the locker's files are missing, or cannot be used. */
export const noSourceError = errorFactory(ExitCode.noSource);

/**
 * A failure of the system, such as an I/O error. It does not show that the locker is at fault, so
 * callers must not fall back to another record or version.
 */
export class SystemFailure extends LockerError {
  constructor(message: string) {
    super(ExitCode.failure, message);
  }
}

/** Matches Deno's message for a missing permission: `Requires read access to "/x", run …`. */
const MISSING_PERMISSION =
  /^Requires ((read|write|net|env|sys|run) access.*), (?:run again|specify)/s;

/** Whether `error` says that Deno was started without an `--allow-*` flag that is needed. */
export function isMissingPermission(error: unknown): boolean {
  return error instanceof Deno.errors.NotCapable && MISSING_PERMISSION.test(error.message);
}

/** Whether the operating system, rather than a mistake in this code, raised `error`. */
export function isSystemError(error: unknown): error is Error & { code?: string } {
  if (!(error instanceof Error) || error instanceof LockerError) return false;
  if (error instanceof Deno.errors.NotCapable) return true;
  // A `TypeError` may have a `code` too, but it means that this code passed a wrong argument.
  const hasErrno = "code" in error && !(error instanceof TypeError);
  return hasErrno || /\(os error \d+\)|^E[A-Z]+: /.test(error.message);
}

/**
 * Whether Deno refused a path under /dev, /proc or /sys. Such paths could bypass its permissions,
 * so Deno demands `--allow-all` for nearly all of them, and our commands run without that flag.
 */
export function needsAllowAll(error: unknown): boolean {
  return error instanceof Deno.errors.NotCapable && error.message.includes("all access");
}

/** Returns the reason for `error` without the failed call, such as "Permission denied". */
export function causeOf(error: unknown): string {
  if (needsAllowAll(error)) {
    return "Deno may not look under /dev, /proc or /sys; use another directory";
  }
  if (!(error instanceof Error)) return String(error);
  const [, access, kind] = MISSING_PERMISSION.exec(error.message) ?? [];
  if (access) return `this needs ${access}; start Deno with --allow-${kind}`;
  return error.message.replace(/ \(os error \d+\).*/s, "");
}

/** Converts any thrown value to a {@link LockerError}. An unexpected one is an internal error. */
export function toLockerError(error: unknown): LockerError {
  if (error instanceof LockerError) return error;
  if (needsAllowAll(error)) return generalError(causeOf(error));
  if (isMissingPermission(error)) return new SystemFailure(causeOf(error));
  return isSystemError(error)
    ? new SystemFailure(error.message.replace(/ \(os error \d+\)/, ""))
    : new LockerError(ExitCode.internal, `internal error: ${causeOf(error)}`);
}

/**
 * Resolves to the result of `work` or to its error. It never rejects, so it can be awaited much
 * later without causing an unhandled rejection.
 */
export function settle<T>(work: Promise<T>): Promise<T | LockerError> {
  return work.catch(toLockerError);
}

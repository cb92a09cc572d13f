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

function errorsWith(code: ExitCode): (message: string) => LockerError {
  return (message) => new LockerError(code, message);
}

/** Status 1: an argument, a variable or a configuration file is wrong. */
export const inputError = errorsWith(ExitCode.usage);

/** Status 2: a failure that has no status of its own. */
export const generalError = errorsWith(ExitCode.failure);

/** Status 20: a name, a version or a record is unknown or malformed. */
export const badNameError = errorsWith(ExitCode.badName);

/** Status 24: a rule or a conflict forbids it. */
export const notAllowedError = errorsWith(ExitCode.notAllowed);

/** Status 25: the mountpoint may not be used. */
export const badMountpointError = errorsWith(ExitCode.badMountpoint);

/** Status 26: the locker's files are missing, or cannot be used. */
export const noSourceError = errorsWith(ExitCode.noSource);

/** The system has failed. That says nothing of the locker, so it is no reason to take another. */
export class SystemFailure extends LockerError {
  constructor(message: string) {
    super(ExitCode.failure, message);
  }
}

/** What Deno says of a permission that it was not given: `Requires read access to "/x", run …`. */
const NOT_GRANTED = /^Requires ((read|write|net|env|sys|run) access.*), (?:run again|specify)/s;

/** Whether Deno was started without a permission that the work takes. */
export function isMissingPermission(error: unknown): boolean {
  return error instanceof Deno.errors.NotCapable && NOT_GRANTED.test(error.message);
}

/** Whether the operating system, rather than a mistake in this code, raised `error`. */
export function isSystemError(error: unknown): error is Error & { code?: string } {
  if (!(error instanceof Error) || error instanceof LockerError) return false;
  if (error instanceof Deno.errors.NotCapable) return true;
  const hasErrno = "code" in error && !(error instanceof TypeError);
  return hasErrno || /\(os error \d+\)|^E[A-Z]+: /.test(error.message);
}

/** Whether `error` is Deno's refusal of a path, which no permission short of all would lift. */
export function isOutOfReach(error: unknown): boolean {
  return error instanceof Deno.errors.NotCapable && error.message.includes("all access");
}

/** The cause of an error without the call that met it, such as "Permission denied". */
export function causeOf(error: unknown): string {
  if (isOutOfReach(error)) {
    return "Deno may not look under /dev, /proc or /sys; use another directory";
  }
  if (!(error instanceof Error)) return String(error);
  const [, access, kind] = NOT_GRANTED.exec(error.message) ?? [];
  if (access) return `this needs ${access}; start Deno with --allow-${kind}`;
  return error.message.replace(/ \(os error \d+\).*/s, "");
}

/** Any thrown value as a {@link LockerError}. What nobody foresaw is an internal error. */
export function toLockerError(error: unknown): LockerError {
  if (error instanceof LockerError) return error;
  if (isOutOfReach(error)) return generalError(causeOf(error));
  if (isMissingPermission(error)) return new SystemFailure(causeOf(error));
  return isSystemError(error)
    ? new SystemFailure(error.message.replace(/ \(os error \d+\)/, ""))
    : new LockerError(ExitCode.internal, `internal error: ${causeOf(error)}`);
}

/** The result of `work` or its error, for work that starts long before it is awaited. */
export function settle<T>(work: Promise<T>): Promise<T | LockerError> {
  return work.catch(toLockerError);
}

import { isSystemError, needsAllowAll } from "./error.ts";

// Helpers that turn expected errors of file operations into `undefined`:
//
// | Wraps a call   | For `catch`          | Ignores                                         |
// | -------------- | -------------------- | ----------------------------------------------- |
// | `ifExists`     | `ignoreMissing`      | a missing file                                  |
// |                | `ignoreInaccessible` | a missing file, or permission denied            |
// | `ifAccessible` |                      | either of those, or a path that Deno refuses    |
// | `ifPossible`   |                      | any system error                                |
//
// Deno refuses paths under /dev, /proc and /sys, because our commands run without `--allow-all`.
//
// Do not use `ifPossible` for a result that decides something, such as which version to take: an
// I/O error would look like a missing file.

/** The `errno` name of a system error, such as `EEXIST`. */
export function errnoOf(error: unknown): string | undefined {
  return isSystemError(error) ? error.code : undefined;
}

/** Whether `error` means that the file does not exist, which includes a name that is too long. */
export function isMissing(error: unknown): boolean {
  return /^E(?:NOENT|NOTDIR|NAMETOOLONG)$/.test(errnoOf(error) ?? "");
}

/** Whether `error` says that the caller lacks permission. */
export function isPermissionDenied(error: unknown): boolean {
  return errnoOf(error) === "EACCES" || errnoOf(error) === "EPERM";
}

/** For `catch`: returns `undefined` for a missing file, and rethrows any other error. */
export function ignoreMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
}

/**
 * Like {@link ignoreMissing}, but also ignores a symlink loop. For a source or a mountpoint,
 * `attach` treats a loop like a dangling symlink.
 */
export function ignoreMissingOrLoop(error: unknown): undefined {
  if (errnoOf(error) !== "ELOOP") ignoreMissing(error);
}

/** Like {@link ignoreMissing}, but also ignores permission denied. */
export function ignoreInaccessible(error: unknown): undefined {
  if (!isPermissionDenied(error)) ignoreMissing(error);
}

/** The synchronous equivalent of `promise.catch(onError)`. */
function tryCatch<T, U>(action: () => T, onError: (error: unknown) => U): T | U {
  try {
    return action();
  } catch (error) {
    return onError(error);
  }
}

/** Returns the result of `action`, or `undefined` if the file is missing. */
export function ifExists<T>(action: () => T): T | undefined {
  return tryCatch(action, ignoreMissing);
}

/** Like {@link ifExists}, but also ignores permission denied and a path that Deno refuses. */
export function ifAccessible<T>(action: () => T): T | undefined {
  return tryCatch(action, (error) => needsAllowAll(error) ? undefined : ignoreInaccessible(error));
}

/** Returns the result of `action`, or `undefined` after any system error. For optional work. */
export function ifPossible<T>(action: () => T): T | undefined {
  return tryCatch(action, (error): undefined => {
    if (!isSystemError(error)) throw error;
  });
}

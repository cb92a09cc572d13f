import { isOutOfReach, isSystemError } from "./error.ts";

// Which errors of a file operation may be ignored. There are three levels, and each includes the last:
//
// | For a call     | For `catch`          | Ignores                                  |
// | -------------- | -------------------- | ---------------------------------------- |
// | `ifExists`     | `ignoreMissing`      | a missing file                           |
// | `ifAccessible` | `ignoreInaccessible` | also a lack of permission                |
// | `ifPossible`   |                      | any error of the system                  |
//
// A result that decides something, such as which version to take, must not come from `ifPossible`.

/** The `errno` name of a system error, such as `EEXIST`. */
export function errnoOf(error: unknown): string | undefined {
  return isSystemError(error) ? error.code : undefined;
}

/** Whether `error` only says that nothing is there. A name that is too long can name nothing. */
export function isMissing(error: unknown): boolean {
  return /^E(?:NOENT|NOTDIR|NAMETOOLONG)$/.test(errnoOf(error) ?? "");
}

/** Whether `error` says that the caller lacks permission. */
export function isPermissionDenied(error: unknown): boolean {
  return errnoOf(error) === "EACCES" || errnoOf(error) === "EPERM";
}

/** For `catch`: gives `undefined` for a missing file, and throws any other error. */
export function ignoreMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
}

/** The same for a source or mountpoint of `attach`, which treats a symlink loop as a dangling symlink. */
export function ignoreMissingOrLoop(error: unknown): undefined {
  if (errnoOf(error) !== "ELOOP") ignoreMissing(error);
}

/** For `catch`: gives `undefined` for a missing file or a lack of permission, and throws any other error. */
export function ignoreInaccessible(error: unknown): undefined {
  if (!isPermissionDenied(error)) ignoreMissing(error);
}

/** The result of `action`, or else what `onError` makes of its error. It is `catch` without a promise. */
function tryCatch<T, U>(action: () => T, onError: (error: unknown) => U): T | U {
  try {
    return action();
  } catch (error) {
    return onError(error);
  }
}

/** The result of `action`, or `undefined` if its file is missing. */
export function ifExists<T>(action: () => T): T | undefined {
  return tryCatch(action, ignoreMissing);
}

/** The result of `action`, or `undefined` if its file is missing, or the system or Deno forbids it. */
export function ifAccessible<T>(action: () => T): T | undefined {
  return tryCatch(action, (error) => isOutOfReach(error) ? undefined : ignoreInaccessible(error));
}

/** The result of `action`, or `undefined` after any error of the system. It is for optional work. */
export function ifPossible<T>(action: () => T): T | undefined {
  return tryCatch(action, (error): undefined => {
    if (!isSystemError(error)) throw error;
  });
}

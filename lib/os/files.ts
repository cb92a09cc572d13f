import { basename, dirname, join } from "@std/path";
import {
  causeOf,
  ExitCode,
  isMissingPermission,
  isOutOfReach,
  isSystemError,
  LockerError,
} from "./error.ts";

const MISSING = new Set(["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"]);

/** The `errno` name of a system error, such as `EEXIST`. */
export function errnoOf(error: unknown): string | undefined {
  return isSystemError(error) ? error.code : undefined;
}

/** For `catch`: a path that leads nowhere gives `undefined`, and other errors pass on. */
export function ignoreMissing(error: unknown): undefined {
  if (!MISSING.has(errnoOf(error) ?? "")) throw error;
}

/** The result of `action`, or `undefined` if its path leads nowhere. */
export function ifExists<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    return ignoreMissing(error);
  }
}

/** Whether `error` only says that nothing is there. A name that is too long can name nothing. */
export function isMissing(error: unknown): boolean {
  return ["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(errnoOf(error) ?? "");
}

/** Whether `error` says that the caller may not look. */
export function isPermissionDenied(error: unknown): boolean {
  return errnoOf(error) === "EACCES" || errnoOf(error) === "EPERM";
}

/** For `catch`: what is absent or closed gives `undefined`. No other error may pass for those. */
export function ignoreInaccessible(error: unknown): undefined {
  if (!isMissing(error) && !isPermissionDenied(error)) throw error;
}

/** The result of `look`, or `undefined` if its path is absent, closed or beyond Deno's reach. */
export function ifAccessible<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (!isOutOfReach(error)) ignoreInaccessible(error);
  }
}

/** The text of the link `path`, if the caller sees one there. */
export function readSymlink(path: string): string | undefined {
  try {
    return Deno.readLinkSync(path);
  } catch (error) {
    if (errnoOf(error) !== "EINVAL" && !isOutOfReach(error)) ignoreInaccessible(error);
  }
}

/**
 * The result of `action`, or `undefined` if the system refuses it for any reason. It is for what may
 * be left undone. A look that decides anything takes {@link ifAccessible}.
 */
export function ifPossible<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!isSystemError(error)) throw error;
  }
}

/** The names in a directory; none if it is missing. */
export function namesIn(directory: string): string[] {
  return ifExists(() => Array.from(Deno.readDirSync(directory), ({ name }) => name)) ?? [];
}

/** Whether `path` leads to a directory. It blocks, so it is for commands that may. */
export function isDirectorySync(path: string): boolean {
  try {
    return Deno.statSync(path).isDirectory;
  } catch (error) {
    if (!isSystemError(error) || isMissingPermission(error)) throw error;
    return false;
  }
}

/** Whether `info` is of a file that somebody may run. */
export function isExecutable(info: Deno.FileInfo | undefined): boolean {
  return Boolean(info?.isFile && (info.mode ?? 0) & 0o111);
}

/** An absolute path with its links resolved, as far as it exists. */
export function canonical(path: string): string {
  const real = ifPossible(() => Deno.realPathSync(path));
  return real ?? (path === "/" ? path : join(canonical(dirname(path)), basename(path)));
}

/** Whether `path` is `directory` or lies below it. Both must be normalised. */
export function isWithin(path: string, directory: string): boolean {
  return path === directory || path.startsWith(directory === "/" ? "/" : `${directory}/`);
}

/** The directories above an absolute, normalised path, nearest first and `/` last. */
export function ancestorsOf(path: string): string[] {
  const ancestors: string[] = [];
  for (let end = path.lastIndexOf("/"); end > 0; end = path.lastIndexOf("/", end - 1)) {
    ancestors.push(path.slice(0, end));
  }
  return path === "/" ? [] : [...ancestors, "/"];
}

/** `text` in UTF-8. `TextEncoder` takes two milliseconds to load, and short ASCII can do without. */
export function encode(text: string): Uint8Array {
  if (text.length > 4096 || /[^\n -~]/.test(text)) return new TextEncoder().encode(text);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** Writes all of `text`, however little each call takes. */
export function writeAll(file: { writeSync(bytes: Uint8Array): number }, text: string): void {
  const bytes = encode(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += file.writeSync(bytes.subarray(written));
    } catch (error) {
      if (errnoOf(error) !== "EAGAIN") throw error;
    }
  }
}

/** Throws if Deno may not look at `path`, which would otherwise pass for missing. */
export function checkInReach(path: string): void {
  try {
    Deno.lstatSync(path);
  } catch (error) {
    if (isOutOfReach(error)) throw new LockerError(ExitCode.usage, `${path}: ${causeOf(error)}`);
  }
}

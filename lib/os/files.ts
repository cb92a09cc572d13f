import { basename, dirname, join } from "@std/path";
import { causeOf, inputError, isMissingPermission, isOutOfReach, isSystemError } from "./error.ts";
import { errnoOf, ifAccessible, ifExists, ifPossible } from "./file_errors.ts";

/** The target of the symlink `path`, if the caller can access one there. */
export function readSymlink(path: string): string | undefined {
  return ifAccessible(() => {
    try {
      // `lstat` first would touch a filesystem that is mounted there, and might hang.
      return Deno.readLinkSync(path);
    } catch (error) {
      if (errnoOf(error) !== "EINVAL") throw error;
    }
  });
}

/** `stat` of `path`, or `undefined` after any error of the system. */
export function tryStat(path: string): Deno.FileInfo | undefined {
  return ifPossible(() => Deno.statSync(path));
}

/** The same for `lstat`. */
export function tryLstat(path: string): Deno.FileInfo | undefined {
  return ifPossible(() => Deno.lstatSync(path));
}

/** Removes the file or empty directory `path`, if that is possible. */
export function tryRemove(path: string): void {
  ifPossible(() => Deno.removeSync(path));
}

/** `path` without the slashes at its end. `/` becomes empty. */
export function trimSlashes(path: string): string {
  return path.replace(/\/+$/, "");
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

/** `text` in UTF-8. */
export function encode(text: string): Uint8Array {
  return new TextEncoder().encode(text);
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
    if (isOutOfReach(error)) throw inputError(`${path}: ${causeOf(error)}`);
  }
}

import { basename, dirname, join } from "@std/path";
import { causeOf, inputError, isMissingPermission, isSystemError, needsAllowAll } from "./error.ts";
import { errnoOf, ifAccessible, ifExists, ifPossible } from "./file_errors.ts";

// Small helpers for paths and files. All I/O here blocks, with no time limit; see file_server.ts
// for paths whose server may hang.

/** Returns the target of the symlink `path`, or `undefined` if no symlink is accessible there. */
export function readSymlink(path: string): string | undefined {
  return ifAccessible(() => {
    try {
      // EINVAL means "not a symlink". Checking with `lstat` first could hang on a mount at `path`.
      return Deno.readLinkSync(path);
    } catch (error) {
      if (errnoOf(error) !== "EINVAL") throw error;
    }
  });
}

/** Returns the `stat` of `path`, or `undefined` after any system error. */
export function tryStat(path: string): Deno.FileInfo | undefined {
  return ifPossible(() => Deno.statSync(path));
}

/** Returns the `lstat` of `path`, or `undefined` after any system error. */
export function tryLstat(path: string): Deno.FileInfo | undefined {
  return ifPossible(() => Deno.lstatSync(path));
}

/** Returns the target of the symlink `path`, or `undefined` after any system error. */
export function tryReadSymlink(path: string): string | undefined {
  return ifPossible(() => Deno.readLinkSync(path));
}

/** Removes the file or empty directory `path`, if that is possible. */
export function tryRemove(path: string): void {
  ifPossible(() => Deno.removeSync(path));
}

/** Removes trailing slashes. `/` becomes the empty string. */
export function trimSlashes(path: string): string {
  return path.replace(/\/+$/, "");
}

/** The names in a directory; none if it is missing. */
export function namesIn(directory: string): string[] {
  return ifExists(() => Array.from(Deno.readDirSync(directory), ({ name }) => name)) ?? [];
}

/** Whether `path` is a directory or a symlink to one. Blocks for as long as the server hangs. */
export function isDirectorySync(path: string): boolean {
  try {
    return Deno.statSync(path).isDirectory;
  } catch (error) {
    if (!isSystemError(error) || isMissingPermission(error)) throw error;
    return false;
  }
}

/** Whether `info` describes a regular file with any execute bit set. */
export function isExecutable(info: Deno.FileInfo | undefined): boolean {
  return Boolean(info?.isFile && (info.mode ?? 0) & 0o111);
}

/** Resolves the symlinks in an absolute path. Components that do not exist are kept as they are. */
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

/** Encodes `text` as UTF-8. */
export function encode(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Writes all of `text`, retrying after short writes and `EAGAIN`. */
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

/** Throws if Deno refuses to access `path` (as under /proc), which would otherwise look missing. */
export function checkDenoCanAccess(path: string): void {
  try {
    Deno.lstatSync(path);
  } catch (error) {
    if (needsAllowAll(error)) throw inputError(`${path}: ${causeOf(error)}`);
  }
}

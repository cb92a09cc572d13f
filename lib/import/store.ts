import { basename, dirname } from "@std/path";
import { LOCKER_CONF } from "../locker/layout.ts";
import { causeOf, generalError } from "../os/error.ts";
import { errnoOf, ifExists, ifPossible } from "../os/file_errors.ts";
import {
  ancestorsOf,
  canonical,
  encode,
  readSymlink,
  tryLstat,
  tryReadSymlink,
} from "../os/files.ts";

// Writes the imported lockers to disk. Each write is atomic, and replaces only a file or symlink
// that an earlier import wrote and that nobody has edited since.

// Our symlinks' targets begin with this. Nobody writes it by hand, so it identifies them as ours.
const OUR_LINK_PREFIX = "././";

/** One locker.conf or symlink to write. */
export interface OutputFile {
  /** The module that it is for. */
  module: string;
  /** Relative to the directory that is imported into. */
  path: string;
  content: { lines: string[]; source: string } | { target: string };
}

/** The locker.conf of `module`, whose modulefile is `file`. */
export function confFile(module: string, lines: string[], file: string): OutputFile {
  const source = file.replace(/\.lua$/, "").replace(/\p{Cc}/gu, "?");
  return { module, path: `${module}/${LOCKER_CONF}`, content: { lines, source } };
}

/** A symlink at `path` to `module`. If the two are equal, the symlink dangles on purpose. */
export function symlinkFile(module: string, path: string): OutputFile {
  const target = module === path ? ".does-not-load" : module.slice(dirname(path).length + 1);
  return { module, path, content: { target } };
}

/** Whether `path` is a symlink that an import made. */
export function isOurLink(path: string): boolean {
  return tryReadSymlink(path)?.startsWith(OUR_LINK_PREFIX) ?? false;
}

/**
 * Puts a header line with a checksum above `body`, so that a later import can detect edits.
 * `source` is the modulefile. It is empty for files from older releases, which did not record it.
 */
function withChecksum(body: string, source: string): string {
  const sum = encode(body).reduce((sum, byte) => (sum * 257 + byte) % 0xffff_fffb, 0);
  const from = source && ` from ${source}`;
  return `# Written by add --import (${sum})${from}. Once it is edited, no import replaces it.\n${body}`;
}

function temporaryPathOf(path: string): string {
  return `${dirname(path)}/.${basename(path)}.import`;
}

/** Whether two paths name the same modulefile. {@link confFile} has removed any `.lua` suffix. */
function isSameSource(...sources: string[]): boolean {
  // Compare the real paths, the real paths with ".lua" put back, and the texts as they are.
  const spellings = [canonical, (path: string) => canonical(`${path}.lua`), String];
  return spellings.some((spelt) => new Set(sources.map(spelt)).size === 1);
}

/** Returns the reason why `content` must not replace the file or symlink at `path`, if any. */
function whyNotReplaceable(path: string, content: OutputFile["content"]): string | undefined {
  const present = ifExists(() => Deno.lstatSync(path));
  if (!present || isOurLink(path)) return undefined;
  const text = present.isFile ? Deno.readTextFileSync(path) : "";
  // The file is ours and unedited if withChecksum gives the same header for the rest of its text.
  const source = /^.*?\) from (.*)\. Once/.exec(text)?.[1] ?? "";
  if (text !== withChecksum(text.slice(text.indexOf("\n") + 1), source)) return "is in the way";
  const isAnother = source && "source" in content && !isSameSource(source, content.source);
  return isAnother ? `is in the way, as it was imported from ${source}` : undefined;
}

function writeAtomically(path: string, content: OutputFile["content"]): void {
  Deno.mkdirSync(dirname(path), { recursive: true });
  const temporary = temporaryPathOf(path);
  ifExists(() => Deno.removeSync(temporary));
  if ("target" in content) {
    Deno.symlinkSync(OUR_LINK_PREFIX + content.target, temporary);
  } else {
    const text = withChecksum(content.lines.map((line) => `${line}\n`).join(""), content.source);
    Deno.writeTextFileSync(temporary, text, { createNew: true });
  }
  Deno.renameSync(temporary, path);
}

/**
 * Writes one file or symlink of a locker, and returns a message if that fails.
 * @param top The locker's directory, which has a temporary name while the locker is new.
 * @param directory The directory that is imported into. It is only used in messages.
 */
function tryToWrite(
  { path: relative, content }: OutputFile,
  top: string,
  directory: string,
): string | undefined {
  const path = `${directory}/${relative}`;
  const real = relative.replace(/^[^/]*/, () => top);
  try {
    const link = ancestorsOf(real).findLast((one) => one.length >= top.length && readSymlink(one));
    // Never write through a symlink, which may lead anywhere. If the symlink is ours, it stood for
    // a name such as gcc/12 that is now a real module, so it is removed.
    if (link && !isOurLink(link)) return `the link ${link} is in the way`;
    if (link) Deno.removeSync(link);
    const obstacle = whyNotReplaceable(real, content);
    if (!obstacle) writeAtomically(real, content);
    // Someone else's symlink is no problem if it already leads where ours would.
    const hasSameTarget = "target" in content &&
      canonical(real) === canonical(`${dirname(real)}/${content.target}`);
    return obstacle && !hasSameTarget ? `${path} ${obstacle}` : undefined;
  } catch (error) {
    if (["ENOTDIR", "EEXIST"].includes(errnoOf(error) ?? "")) {
      return `a file is in the way of ${path}`;
    }
    return `${path} cannot be written: ${causeOf(error)}`;
  }
}

/** Makes `directory` if it is missing, and throws unless lockers can be written there. */
export function prepareDirectory(directory: string): void {
  try {
    Deno.mkdirSync(directory, { recursive: true });
    Deno.removeSync(Deno.makeTempDirSync({ dir: directory, prefix: ".import" }));
  } catch (error) {
    throw generalError(`${directory}: cannot be written: ${causeOf(error)}`);
  }
}

/** Runs `work` under a lock on `directory`, which keeps out other imports on this machine. */
export async function withDirectoryLock<Result>(
  directory: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const handle = ifPossible(() => Deno.openSync(directory));
  try {
    // Not every filesystem has locks.
    await handle?.lock(true).catch(() => {});
    return await work();
  } finally {
    handle?.close();
  }
}

/**
 * Writes the `files` of the locker `name`, and returns a message for each one that failed.
 * A new locker is built under a temporary name and then renamed. Symlinks are written first, so
 * that in an existing locker a new version never becomes the default by being the highest.
 */
export function storeLocker(
  directory: string,
  name: string,
  files: OutputFile[],
): Map<OutputFile, string> {
  const top = `${directory}/${name}`;
  const isNew = !tryLstat(top);
  const temporary = isNew ? temporaryPathOf(top) : top;
  if (isNew) ifPossible(() => Deno.removeSync(temporary, { recursive: true }));
  const isFile = ({ content }: OutputFile): number => Number("lines" in content);
  const problems = new Map<OutputFile, string>();
  for (const file of files.toSorted((a, b) => isFile(a) - isFile(b))) {
    const problem = tryToWrite(file, temporary, directory);
    if (problem) problems.set(file, problem);
  }
  // If this fails, the check finds no locker and says so.
  if (isNew) ifPossible(() => Deno.renameSync(temporary, top));
  return problems;
}

import { basename, dirname } from "@std/path";
import { LOCKER_CONF } from "../locker/layout.ts";
import { causeOf, generalError } from "../os/error.ts";
import { errnoOf, ifExists, ifPossible } from "../os/file_errors.ts";
import { ancestorsOf, canonical, encode, readSymlink, tryLstat } from "../os/files.ts";

// Nobody spells a link like this by hand, so it shows that an import made it.
const OUR_LINK = "././";

/** One file or link of a locker. */
export interface OutputFile {
  /** The module that it is for. */
  module: string;
  /** From the top of the search directory. */
  path: string;
  content: { lines: string[]; source: string } | { target: string };
}

/** The locker.conf of `module`, whose modulefile is `file`. */
export function confFile(module: string, lines: string[], file: string): OutputFile {
  const source = file.replace(/\.lua$/, "").replace(/\p{Cc}/gu, "?");
  return { module, path: `${module}/${LOCKER_CONF}`, content: { lines, source } };
}

/** The link at `path` to `module`. One in the place of `module` itself leads nowhere. */
export function symlinkFile(module: string, path: string): OutputFile {
  const target = module === path ? ".does-not-load" : module.slice(dirname(path).length + 1);
  return { module, path, content: { target } };
}

/** Whether an import made a link at `path`. */
export function isOurLink(path: string): boolean {
  return ifPossible(() => Deno.readLinkSync(path))?.startsWith(OUR_LINK) ?? false;
}

/**
 * `body` under a line with its checksum, by which a later import sees that nobody has edited it.
 * Older files name no `source`.
 */
function withChecksum(body: string, source: string): string {
  const sum = encode(body).reduce((sum, byte) => (sum * 257 + byte) % 0xffff_fffb, 0);
  const from = source && ` from ${source}`;
  return `# Written by add --import (${sum})${from}. Once it is edited, no import replaces it.\n${body}`;
}

function draftOf(path: string): string {
  return `${dirname(path)}/.${basename(path)}.import`;
}

/** Whether two paths name one modulefile. Either may lack its `.lua`. */
function isSameSource(...sources: string[]): boolean {
  const spellings = [canonical, (path: string) => canonical(`${path}.lua`), String];
  return spellings.some((spelt) => new Set(sources.map(spelt)).size === 1);
}

/** What keeps `content` from taking the place of the file or link at `path`, if anything does. */
function whyNotReplaceable(path: string, content: OutputFile["content"]): string | undefined {
  const present = ifExists(() => Deno.lstatSync(path));
  if (!present || isOurLink(path)) return undefined;
  const text = present.isFile ? Deno.readTextFileSync(path) : "";
  const source = /^.*?\) from (.*)\. Once/.exec(text)?.[1] ?? "";
  if (text !== withChecksum(text.slice(text.indexOf("\n") + 1), source)) return "is in the way";
  const isAnother = source && "source" in content && !isSameSource(source, content.source);
  return isAnother ? `is in the way, as it was imported from ${source}` : undefined;
}

/** Puts `content` at `path` in one step. */
function writeAtomically(path: string, content: OutputFile["content"]): void {
  Deno.mkdirSync(dirname(path), { recursive: true });
  const draft = draftOf(path);
  ifExists(() => Deno.removeSync(draft));
  if ("target" in content) {
    Deno.symlinkSync(OUR_LINK + content.target, draft);
  } else {
    const text = withChecksum(content.lines.map((line) => `${line}\n`).join(""), content.source);
    Deno.writeTextFileSync(draft, text, { createNew: true });
  }
  Deno.renameSync(draft, path);
}

/** Why `piece` is not at its place below `top`, which stands for `directory`, if it is not. */
function tryToWrite(
  { path: relative, content }: OutputFile,
  top: string,
  directory: string,
): string | undefined {
  const path = `${directory}/${relative}`;
  const real = relative.replace(/^[^/]*/, () => top);
  try {
    const link = ancestorsOf(real).findLast((one) => one.length >= top.length && readSymlink(one));
    // A link of somebody else's may lead anywhere. Ours named a version, which has become a module.
    if (link && !isOurLink(link)) return `the link ${link} is in the way`;
    if (link) Deno.removeSync(link);
    const obstacle = whyNotReplaceable(real, content);
    if (!obstacle) writeAtomically(real, content);
    const isThere = "target" in content &&
      canonical(real) === canonical(`${dirname(real)}/${content.target}`);
    return obstacle && !isThere ? `${path} ${obstacle}` : undefined;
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

/** Does `work` once no other import on this machine is writing to `directory`. */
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
 * Writes the `pieces` of the locker `name`, and gives the problems of those that it could not.
 * A new locker appears whole. In one that is there, links come first, so that no version is taken by
 * default that should not be.
 */
export function storeLocker(
  directory: string,
  name: string,
  pieces: OutputFile[],
): Map<OutputFile, string> {
  const top = `${directory}/${name}`;
  const isNew = !tryLstat(top);
  const draft = isNew ? draftOf(top) : top;
  if (isNew) ifPossible(() => Deno.removeSync(draft, { recursive: true }));
  const isFile = ({ content }: OutputFile): number => Number("lines" in content);
  const problems = new Map<OutputFile, string>();
  for (const piece of pieces.toSorted((a, b) => isFile(a) - isFile(b))) {
    const problem = tryToWrite(piece, draft, directory);
    if (problem) problems.set(piece, problem);
  }
  // If this fails, the check finds no locker and says so.
  if (isNew) ifPossible(() => Deno.renameSync(draft, top));
  return problems;
}

import { basename, dirname } from "@std/path";
import { LOCKER_CONF } from "../locker/layout.ts";
import { causeOf, ExitCode, LockerError } from "../os/error.ts";
import { ancestorsOf, canonical, encode, errnoOf, ifPossible, unlessMissing } from "../os/files.ts";

// Nobody spells a link like this by hand, so it shows that an import made it.
const OUR_LINK = "././";

/** One file or link of a locker. */
export interface Piece {
  /** The module that it is for. */
  module: string;
  /** From the top of the search directory. */
  path: string;
  content: { lines: string[] } | { target: string };
}

/** The locker.conf of `module`. */
export function confPiece(module: string, lines: string[]): Piece {
  return { module, path: `${module}/${LOCKER_CONF}`, content: { lines } };
}

/** The link at `path` to `module`. One in the place of `module` itself leads nowhere. */
export function linkPiece(module: string, path: string): Piece {
  const target = module === path ? ".does-not-load" : module.slice(dirname(path).length + 1);
  return { module, path, content: { target } };
}

/** Whether an import made a link at `path`. */
export function isOurLink(path: string): boolean {
  return ifPossible(() => Deno.readLinkSync(path))?.startsWith(OUR_LINK) ?? false;
}

/** `body` under a line with its checksum, by which a later import sees that nobody has edited it. */
function signed(body: string): string {
  const sum = encode(body).reduce((sum, byte) => (sum * 257 + byte) % 0xffff_fffb, 0);
  return `# Written by add --import (${sum}). Once it is edited, no import replaces it.\n${body}`;
}

function draftOf(path: string): string {
  return `${dirname(path)}/.${basename(path)}.import`;
}

function isOurs(path: string, { isSymlink, isFile }: Deno.FileInfo): boolean {
  if (isSymlink) return isOurLink(path);
  const text = isFile ? Deno.readTextFileSync(path) : "";
  return text === signed(text.slice(text.indexOf("\n") + 1));
}

/** Puts `content` at `path` in one step. It tells whether that is what is there afterwards. */
function place(path: string, content: Piece["content"]): boolean {
  const present = unlessMissing(() => Deno.lstatSync(path));
  if (present && !isOurs(path, present)) {
    return "target" in content &&
      canonical(path) === canonical(`${dirname(path)}/${content.target}`);
  }
  Deno.mkdirSync(dirname(path), { recursive: true });
  const draft = draftOf(path);
  unlessMissing(() => Deno.removeSync(draft));
  if ("target" in content) Deno.symlinkSync(OUR_LINK + content.target, draft);
  else Deno.writeTextFileSync(draft, signed(content.lines.map((line) => `${line}\n`).join("")));
  Deno.renameSync(draft, path);
  return true;
}

/** Why `piece` is not at its place below `top`, which stands for `directory`, if it is not. */
function problemOf(piece: Piece, top: string, directory: string): string | undefined {
  const path = `${directory}/${piece.path}`;
  const real = piece.path.replace(/^[^/]*/, () => top);
  try {
    // What was only another name for a version may have become a module.
    const link = ancestorsOf(real).findLast((one) => one.length > top.length && isOurLink(one));
    if (link) Deno.removeSync(link);
    if (place(real, piece.content)) return undefined;
    return `${path} is in the way`;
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
    throw new LockerError(ExitCode.failure, `${directory}: cannot be written: ${causeOf(error)}`);
  }
}

/**
 * Writes the `pieces` of the locker `name`, and gives the problems of those that it could not.
 * A new locker appears whole. In one that is there, links come first, so that no version is taken by
 * default that should not be.
 */
export function storeLocker(directory: string, name: string, pieces: Piece[]): Map<Piece, string> {
  const top = `${directory}/${name}`;
  const isNew = !ifPossible(() => Deno.lstatSync(top));
  const draft = isNew ? draftOf(top) : top;
  if (isNew) ifPossible(() => Deno.removeSync(draft, { recursive: true }));
  const isFile = ({ content }: Piece): number => Number("lines" in content);
  const problems = new Map<Piece, string>();
  for (const piece of pieces.toSorted((a, b) => isFile(a) - isFile(b))) {
    const problem = problemOf(piece, draft, directory);
    if (problem) problems.set(piece, problem);
  }
  // If this fails, the check finds no locker and says so.
  if (isNew) ifPossible(() => Deno.renameSync(draft, top));
  return problems;
}

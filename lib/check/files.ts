import { basename } from "@std/path";
import { error, type Finding, warning } from "../model/finding.ts";
import { causeOf } from "../os/error.ts";
import { ifPossible } from "../os/file_errors.ts";
import { tryStat } from "../os/files.ts";
import { visibleNames } from "./survey.ts";

// The file checks of `athdir --check`: broken symlinks, and literal uses of AFS's @sys.

/**
 * The path component that AFS replaces with the machine's sysname. Never write it after a slash in
 * the source: if this program were installed in a locker, `checkScript` would report the program
 * itself. That is why the regular expressions below break it up with parentheses.
 */
export const AT_SYS = "@sys";
const MAX_SCRIPT_BYTES = 1024 * 1024;

function atSysError(where: string, how: string, remedy: string): Finding {
  const what = `${how} ${AT_SYS}, which only AFS understands, and never for a compatible platform`;
  return error(where, what, remedy);
}

function* checkLink(top: string, path: string): Generator<Finding> {
  const target = Deno.readLinkSync(path);
  const exists = (path: string): boolean => tryStat(path) !== undefined;
  // In the locker's root, a symlink through @sys in arch/ is fine if any platform has the target.
  const [, rest] = /^(?:\.\/)?arch\/@(?:sys)(\/.*|)$/s.exec(target) ?? [];
  if (rest !== undefined && path === `${top}/${basename(path)}`) {
    if (visibleNames(`${top}/arch`).some((sysname) => exists(`${top}/arch/${sysname}${rest}`))) {
      return;
    }
    yield error(
      path,
      `a link to ${target}, which no platform has`,
      "make that, or remove the link",
    );
  } else if (target.split("/").includes(AT_SYS)) {
    yield atSysError(path, `a link to ${target}, with`, "put the sysname itself in the link");
  } else if (!exists(path)) {
    yield error(
      path,
      `a broken link to ${target}`,
      "point it at something that exists, or remove it",
    );
  }
}

function isScript(path: string): boolean {
  if (/\/(?:GNUm|[Mm])akefile$|\.(?:mk|c?sh)$/.test(path)) return true;
  using file = Deno.openSync(path);
  const start = new Uint8Array(2);
  file.readSync(start);
  return String.fromCharCode(...start) === "#!";
}

/** Reports a script's first path through `@sys`. It skips comment lines, but not the `#!` line. */
function* checkScript(path: string): Generator<Finding> {
  const read = (): string =>
    Deno.statSync(path).size <= MAX_SCRIPT_BYTES && isScript(path)
      ? Deno.readTextFileSync(path)
      : "";
  const text = ifPossible(read) ?? "";
  const index = text.split("\n").findIndex((line) =>
    !/^\s*#(?!!)/.test(line) && /(?<=\/)@sys\b/.test(line)
  );
  if (index >= 0) {
    yield atSysError(`${path}:${index + 1}`, "a path with", "ask athdir, or use $ATHENA_SYS");
  }
}

/** Finds broken symlinks and `@sys`, except in hidden directories and AFS's backup, `OldFiles`. */
export function* checkTree(top: string, directory: string): Generator<Finding> {
  let entries: Deno.DirEntry[];
  try {
    entries = [...Deno.readDirSync(directory)].sort((a, b) => a.name < b.name ? -1 : 1);
  } catch (thrown) {
    const what = `cannot be read, so it was not checked: ${causeOf(thrown)}`;
    yield warning(directory, what, "check it as its owner");
    return;
  }
  for (const { name, isSymlink, isDirectory, isFile } of entries) {
    const path = `${directory}/${name}`;
    if (name === AT_SYS) {
      yield atSysError(path, "it is named", "rename it to the sysname, which machtype -S prints");
    } else if (isSymlink) yield* checkLink(top, path);
    else if (isFile) yield* checkScript(path);
    else if (isDirectory && name[0] !== "." && name !== "OldFiles") yield* checkTree(top, path);
  }
}

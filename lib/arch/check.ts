import { basename } from "@std/path";
import { causeOf, ExitCode, LockerError } from "../error.ts";
import { ifPossible } from "../files.ts";
import type { Finding } from "../finding.ts";
import { formatCommand } from "../shell/quoting.ts";
import type { Platform } from "./platform.ts";
import { leadsToDirectory, type Shelf, surveyLocker, visibleNames } from "./survey.ts";

// Never spelt after a slash here, or this program would find it in itself when kept in a locker.
const AT_SYS = "@sys";
const MAX_SCRIPT_BYTES = 1024 * 1024;

function error(where: string, what: string, remedy: string): Finding {
  return { severity: "error", where, what, remedy };
}

function literalAtSys(where: string, how: string, remedy: string): Finding {
  const what = `${how} ${AT_SYS}, which only AFS understands, and never for a compatible platform`;
  return error(where, what, remedy);
}

function* checkLink(top: string, path: string): Generator<Finding> {
  const target = Deno.readLinkSync(path);
  const exists = (path: string): boolean => ifPossible(() => Deno.statSync(path)) !== undefined;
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
    yield literalAtSys(path, `a link to ${target}, with`, "put the sysname itself in the link");
  } else if (!exists(path)) {
    yield error(
      path,
      `a broken link to ${target}`,
      "point it at something that exists, or remove it",
    );
  }
}

function* checkScript(path: string): Generator<Finding> {
  const info = ifPossible(() => Deno.statSync(path));
  const isMakefile = /\/(?:GNUm|[Mm])akefile$/.test(path);
  if (!info || info.size > MAX_SCRIPT_BYTES || !isMakefile && !((info.mode ?? 0) & 0o111)) return;
  const text = ifPossible(() => Deno.readTextFileSync(path)) ?? "";
  if (!isMakefile && !text.startsWith("#!")) return;
  const index = text.split("\n").findIndex((line) =>
    !/^\s*#(?!!)/.test(line) && /(?<=\/)@sys\b/.test(line)
  );
  if (index >= 0) {
    yield literalAtSys(`${path}:${index + 1}`, "a path with", "ask athdir, or use $ATHENA_SYS");
  }
}

/** Links are not followed. Hidden directories and AFS's backup, `OldFiles`, are passed over. */
function* checkTree(top: string, directory: string): Generator<Finding> {
  let entries: Deno.DirEntry[];
  try {
    entries = [...Deno.readDirSync(directory)].sort((a, b) => a.name < b.name ? -1 : 1);
  } catch (thrown) {
    const what = `cannot be read, so it was not checked: ${causeOf(thrown)}`;
    return yield { severity: "warning", where: directory, what, remedy: "check it as its owner" };
  }
  for (const { name, isSymlink, isDirectory, isFile } of entries) {
    const path = `${directory}/${name}`;
    if (name === AT_SYS) {
      yield literalAtSys(path, "it is named", "rename it to the sysname, which machtype -S prints");
    } else if (isSymlink) yield* checkLink(top, path);
    else if (isFile) yield* checkScript(path);
    else if (isDirectory && name[0] !== "." && name !== "OldFiles") yield* checkTree(top, path);
  }
}

function* checkPrograms(top: string, { sysname }: Platform, shelves: Shelf[]): Generator<Finding> {
  const real = (path?: string): string | undefined =>
    path && ifPossible(() => Deno.realPathSync(path));
  const usable = shelves.map(({ directories }) => real(directories.get("bin")));
  const home = `${top}/arch/${sysname}`;
  for (const path of [`${top}/bin`, `${top}/arch/bin`]) {
    if (!leadsToDirectory(path) || usable.includes(real(path))) continue;
    const remedy = leadsToDirectory(`${home}/bin`)
      ? `move its programs to ${home}/bin`
      : `${formatCommand(["mkdir", "-p", home])} && ${formatCommand(["mv", path, home])}`;
    yield error(path, "add never uses this, as nothing says which platform it is for", remedy);
  }
  for (const path of visibleNames(`${top}/arch`).map((name) => `${top}/arch/${name}/bin`)) {
    if (real(path) && !leadsToDirectory(path)) {
      yield error(
        path,
        "add never uses this, as it is not a directory",
        "put programs in a directory of this name",
      );
    }
  }
}

/** What the locker at `path` has for each platform, and what is wrong with it. */
export function checkLocker(
  platform: Platform,
  path: string,
): { types: string[]; shelves: Shelf[]; findings: Finding[] } {
  if (!leadsToDirectory(path)) throw new LockerError(ExitCode.usage, `${path} is not a directory`);
  const top = path.replace(/(?<=[^/])\/+$/, "");
  const { types, shelves } = surveyLocker(top);
  return {
    types,
    shelves,
    findings: [...checkPrograms(top, platform, shelves), ...checkTree(top, top)],
  };
}

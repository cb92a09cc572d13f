import { candidatesFor, isCompatibleOnly } from "../../lib/arch/layouts.ts";
import type { Platform } from "../../lib/arch/platform.ts";
import { inspectLocker } from "../../lib/check/inspect.ts";
import type { PlatformRow } from "../../lib/check/survey.ts";
import { formatLabel } from "../../lib/environment/label.ts";
import type { Locker } from "../../lib/environment/locker.ts";
import { namesOfType } from "../../lib/environment/locker_roots.ts";
import { type Environment, hasBaseDirectory } from "../../lib/os/environment.ts";
import { inputError } from "../../lib/os/error.ts";
import { checkDenoCanAccess, isDirectorySync, trimSlashes } from "../../lib/os/files.ts";
import { formatCommand } from "../../lib/shell/quoting.ts";
import { paintFor } from "../common/colour.ts";
import { printFindings } from "../common/findings.ts";
import { type Cell, formatTable } from "../common/table.ts";
import { printable, type Terminal } from "../common/terminal.ts";

// Prints the report of `athdir --check`: which platforms a locker supports, what this machine would
// get from it, and what is wrong with it. lib/check/ does the checking.

function platformRow(
  { platform = "(any)", link, directories }: PlatformRow,
  types: string[],
): Cell[] {
  const cells = types.map((type): Cell => directories.has(type) ? ["yes", "green"] : "-");
  return [link ? `${platform} -> ${link}` : platform, ...cells];
}

/** Returns the row that shows which directory of `type` (bin, man, ...) this platform would use. */
function choiceRow(platform: Platform, path: string, type: string): Cell[] {
  const candidates = namesOfType(type).flatMap((name) =>
    candidatesFor(platform, { path, type: name })
  );
  const found = candidates.find((candidate) => isDirectorySync(candidate.path));
  if (!found) return [type, ["nothing", "yellow"]];
  // Yellow marks a directory that was built for another, compatible platform.
  return [
    type,
    isCompatibleOnly(platform, found) ? [`${found.path} (compatible)`, "yellow"] : found.path,
  ];
}

/**
 * Describes the locker's versions, and the needs and edits of a package: a locker that has a plain
 * bin or lib, versions, or a locker.conf. Returns "" for one that only has platform directories.
 * @param locker What `add NAME` would choose, or `undefined` if that would fail.
 */
function packageText(locker: Locker | undefined, versions: string[]): string {
  // The locker was read without a name, so its label is "/VERSION".
  const defaultVersion = locker && formatLabel(locker).slice(1);
  const marked = versions.map((path) => path === defaultVersion ? `${path} (default)` : path);
  const sections = versions.length ? [printable(`versions: ${marked.join(", ")}`)] : [];
  if (locker?.isPackage) {
    const rows = [
      ...locker.needs.map((need) => ["need", "", formatLabel(need)]),
      ...locker.edits.map(({ action, variable, value }) => [action, variable, value]),
    ];
    sections.push(formatTable(["add would", "variable", "value"], rows, paintFor(Deno.stdout)));
  }
  if (locker?.needs.length) sections.push("Its needs are not tried here. add --check does that.");
  return sections.join("\n\n");
}

/** Checks the locker at `path`, prints the report, and returns the exit status. */
export async function printCheck(
  terminal: Terminal,
  env: Environment,
  platform: Platform,
  path: string,
): Promise<number> {
  checkDenoCanAccess(path);
  // A relative path names nothing if the working directory has been deleted.
  if (!hasBaseDirectory(env, path) || !isDirectorySync(path)) {
    const attachCommand = formatCommand(["attach", "-p", path]);
    const advice = `; for a locker's name, run: athdir --check "$(${attachCommand})"`;
    throw inputError(`${path}: no such directory${path.includes("/") ? "" : advice}`);
  }
  const top = trimSlashes(path);
  const { types, platformRows: rows, findings, versions, byDefault, isTree } = await inspectLocker(
    platform,
    path,
  );
  // `isTree` means that the path looks like a directory of several lockers, which gets no tables.
  if (isTree) return printFindings(terminal, path, findings);
  const paint = paintFor(Deno.stdout);
  const choices = types.map((type) => choiceRow(platform, top, type));
  const packageSection = packageText(byDefault, versions);
  const byPlatform = [
    rows.length
      ? formatTable(["platform", ...types], rows.map((row) => platformRow(row, types)), paint)
      : printable(`${path} has no directory for any platform.`),
    formatTable(["type", `this machine (${platform.sysname}) gets`], choices, paint),
  ];
  const hasPlatforms = rows.some(({ platform }) => platform !== undefined);
  // The platform tables say nothing about a package that has no platform directories.
  const sections = packageSection && !hasPlatforms ? [] : byPlatform;
  if (packageSection) sections.push(packageSection);
  terminal.out(`${sections.join("\n\n")}\n`);
  return printFindings(terminal, path, findings);
}

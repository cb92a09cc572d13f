import { candidatesFor, isCompatibleOnly } from "../../lib/arch/layouts.ts";
import type { Platform } from "../../lib/arch/platform.ts";
import { inspectLocker } from "../../lib/check/inspect.ts";
import type { PlatformRow } from "../../lib/check/survey.ts";
import { formatLabel } from "../../lib/environment/label.ts";
import type { Locker } from "../../lib/environment/locker.ts";
import { namesOfType } from "../../lib/environment/locker_roots.ts";
import { type Environment, isResolvable } from "../../lib/os/environment.ts";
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

/** Returns the table row that shows which directory of `type` this platform would use. */
function choiceRow(platform: Platform, path: string, type: string): Cell[] {
  const found = namesOfType(type).flatMap(
    (type) => candidatesFor(platform, { path, type }),
  ).find(({ path }) => isDirectorySync(path));
  if (!found) return [type, ["nothing", "yellow"]];
  return [
    type,
    isCompatibleOnly(platform, found) ? [`${found.path} (compatible)`, "yellow"] : found.path,
  ];
}

/** Describes the locker's versions, needs and edits. Returns "" for a plain Athena locker. */
function packageText(locker: Locker | undefined, versions: string[]): string {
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
  if (!isResolvable(env, path) || !isDirectorySync(path)) {
    const byName = `; for a locker's name, run: athdir --check "$(${
      formatCommand(["attach", "-p", path])
    })"`;
    throw inputError(`${path}: no such directory${path.includes("/") ? "" : byName}`);
  }
  const top = trimSlashes(path);
  const { types, shelves: rows, findings, versions, byDefault, isTree } = await inspectLocker(
    platform,
    path,
  );
  if (isTree) return printFindings(terminal, path, findings);
  const paint = paintFor(Deno.stdout);
  const choices = types.map((type) => choiceRow(platform, top, type));
  const asPackage = packageText(byDefault, versions);
  const byPlatform = [
    rows.length
      ? formatTable(["platform", ...types], rows.map((row) => platformRow(row, types)), paint)
      : printable(`${path} has no directory for any platform.`),
    formatTable(["type", `this machine (${platform.sysname}) gets`], choices, paint),
  ];
  const hasPlatforms = rows.some(({ platform }) => platform !== undefined);
  const sections = hasPlatforms || !asPackage ? byPlatform : [];
  if (asPackage) sections.push(asPackage);
  terminal.out(`${sections.join("\n\n")}\n`);
  return printFindings(terminal, path, findings);
}

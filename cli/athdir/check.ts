import { checkLocker } from "../../lib/arch/check.ts";
import { candidatesFor, isCompatibleOnly } from "../../lib/arch/layouts.ts";
import type { Platform } from "../../lib/arch/platform.ts";
import type { Shelf } from "../../lib/arch/survey.ts";
import { canLookAt, type Environment } from "../../lib/os/environment.ts";
import { ExitCode, LockerError } from "../../lib/os/error.ts";
import { leadsToDirectory } from "../../lib/os/files.ts";
import { formatCommand } from "../../lib/shell/quoting.ts";
import { paintFor } from "../common/colour.ts";
import { printFindings } from "../common/findings.ts";
import { type Cell, formatTable } from "../common/table.ts";
import { printable, type Terminal } from "../common/terminal.ts";

function shelfRow({ platform = "(any)", link, directories }: Shelf, types: string[]): Cell[] {
  const cells = types.map((type): Cell => directories.has(type) ? ["yes", "green"] : "-");
  return [link ? `${platform} -> ${link}` : platform, ...cells];
}

function choiceRow(platform: Platform, path: string, type: string): Cell[] {
  const found = candidatesFor(platform, { path, type }).find(({ path }) => leadsToDirectory(path));
  if (!found) return [type, ["nothing", "yellow"]];
  return [
    type,
    isCompatibleOnly(platform, found) ? [`${found.path} (compatible)`, "yellow"] : found.path,
  ];
}

/** `athdir --check` */
export function printCheck(
  terminal: Terminal,
  env: Environment,
  platform: Platform,
  path: string,
): number {
  if (!canLookAt(env, path) || !leadsToDirectory(path)) {
    const byName = `; for a locker's name, run: athdir --check "$(${
      formatCommand(["attach", "-p", path])
    })"`;
    throw new LockerError(
      ExitCode.usage,
      `${path}: no such directory${path.includes("/") ? "" : byName}`,
    );
  }
  const { types, shelves, findings } = checkLocker(platform, path);
  const paint = paintFor(Deno.stdout);
  const top = path.replace(/\/+$/, "");
  const choices = types.map((type) => choiceRow(platform, top, type));
  terminal.out(
    [
      shelves.length
        ? formatTable(["platform", ...types], shelves.map((shelf) => shelfRow(shelf, types)), paint)
        : printable(`${path} has no directory for any platform.`),
      formatTable(["type", `this machine (${platform.sysname}) gets`], choices, paint),
    ].join("\n\n") + "\n",
  );
  return printFindings(terminal, path, findings);
}

import { candidatesFor, isCompatibleOnly } from "../../lib/arch/layouts.ts";
import type { Platform } from "../../lib/arch/platform.ts";
import type { Shelf } from "../../lib/arch/survey.ts";
import { namesOfType } from "../../lib/environment/belonging.ts";
import { formatLabel } from "../../lib/environment/label.ts";
import { checkLocker, seemsAccepted } from "../../lib/locker/check.ts";
import { choose } from "../../lib/locker/choice.ts";
import { readLocker } from "../../lib/locker/read.ts";
import { Tree } from "../../lib/locker/tree.ts";
import { Versions } from "../../lib/locker/versions.ts";
import { error, type Finding, warning } from "../../lib/model/finding.ts";
import { canLookAt, type Environment } from "../../lib/os/environment.ts";
import { ExitCode, LockerError, settle } from "../../lib/os/error.ts";
import { checkInReach, leadsToDirectory } from "../../lib/os/files.ts";
import { bareSystem } from "../../lib/os/system.ts";
import { createWait } from "../../lib/os/waiting.ts";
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
  const found = namesOfType(type).flatMap(
    (type) => candidatesFor(platform, { path, type }),
  ).find(({ path }) => leadsToDirectory(path));
  if (!found) return [type, ["nothing", "yellow"]];
  return [
    type,
    isCompatibleOnly(platform, found) ? [`${found.path} (compatible)`, "yellow"] : found.path,
  ];
}

/** What `add` would make of the locker, if that is more than its directories for this platform. */
async function packageText(
  platform: Platform,
  top: string,
  findings: Finding[],
): Promise<string | undefined> {
  const system = bareSystem({ HOME: "/home/USER" }, createWait(Infinity));
  const root = await Tree.require(system, top);
  const isAccepted = seemsAccepted(top);
  const choosing = choose(root, platform, { isAccepted });
  const locker = await settle(
    choosing.then((choice) => readLocker(choice, { name: top, mountpoint: top })),
  );
  if (locker instanceof LockerError) {
    const isKnown = findings.some(({ where }) => locker.message.startsWith(where));
    if (!isKnown) {
      findings.push(
        error(top, locker.message, "correct that; until then the locker cannot be added"),
      );
    }
    return undefined;
  }
  const versions = (await new Versions(root, platform).all()).map((name) =>
    name === locker.version ? `${name} (default)` : name
  );
  if (!locker.isPackage && !versions.length) return undefined;
  if (isAccepted && versions.length && locker.support === "none" && !locker.version) {
    findings.push(
      warning(
        top,
        "add takes none of its versions unless one is named",
        "make a link called default to one",
      ),
    );
  }
  const rows = locker.edits.map(({ action, variable, value }) => [action, variable, value]);
  return [
    ...versions.length ? [printable(`versions: ${versions.join(", ")}`), ""] : [],
    formatTable(["add would", "variable", "value"], [
      ...locker.needs.map((need) => ["need", "", formatLabel(need)]),
      ...rows,
    ], paintFor(Deno.stdout)),
  ].join("\n");
}

/** `athdir --check` */
export async function printCheck(
  terminal: Terminal,
  env: Environment,
  platform: Platform,
  path: string,
): Promise<number> {
  checkInReach(path);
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
  const asPackage = await packageText(platform, top || "/", findings);
  const byPlatform = [
    shelves.length
      ? formatTable(["platform", ...types], shelves.map((shelf) => shelfRow(shelf, types)), paint)
      : printable(`${path} has no directory for any platform.`),
    formatTable(["type", `this machine (${platform.sysname}) gets`], choices, paint),
  ];
  const hasPlatforms = shelves.some(({ platform }) => platform !== undefined);
  const sections = hasPlatforms || !asPackage ? byPlatform : [];
  if (asPackage) sections.push(asPackage);
  terminal.out(`${sections.join("\n\n")}\n`);
  return printFindings(terminal, path, findings);
}

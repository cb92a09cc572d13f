import { catalogue, type CatalogueItem } from "../../lib/add/catalogue.ts";
import { createPathTest } from "../../lib/add/removal.ts";
import { detectPlatform, type Platform } from "../../lib/arch/platform.ts";
import { realPathsOf } from "../../lib/caller.ts";
import { readAdditions } from "../../lib/environment/additions.ts";
import type { ReadVariable } from "../../lib/environment/edit.ts";
import { formatLabel } from "../../lib/environment/label.ts";
import type { Added } from "../../lib/environment/locker.ts";
import { liveDirectories, searchPathOf } from "../../lib/lookup/search_path.ts";
import { toLockerError } from "../../lib/os/error.ts";
import { isDirectory } from "../../lib/os/file_server.ts";
import type { Site } from "../../lib/site.ts";
import { type Paint, paintFor } from "../common/colour.ts";
import { progressLine } from "../common/progress.ts";
import { type Cell, formatTable, type TableFit, terminalWidth } from "../common/table.ts";
import type { Terminal } from "../common/terminal.ts";
import type { Caller } from "./options.ts";
import { readerFor } from "./output.ts";

// `add --list`: prints the table of known lockers. lib/add/catalogue.ts gathers its contents.

function supportCell({ support, members, reason, versions, defaultVersion }: CatalogueItem): Cell {
  if (support === "none" && versions && !defaultVersion) return ["name a version", "yellow"];
  const no: Cell = [reason ? `no: ${reason}` : "no", "red"];
  const cells: Record<typeof support, Cell> = {
    native: ["yes", "green"],
    compatible: ["yes, by compatibility", "yellow"],
    manuals: "manuals only",
    none: no,
    unknown: members ? `see ${members.join(", ")}` : "not known until it is attached",
    unavailable: no,
  };
  return cells[support];
}

type Column = [heading: string, cellOf: (item: CatalogueItem) => Cell];

function versionsCell({ versions = [], defaultVersion }: CatalogueItem): string {
  return versions.map((version) => version === defaultVersion ? `${version} (default)` : version)
    .join(", ");
}

/** Returns the lockers that `name` stands for, with each `MUL` expanded recursively. */
function expandMul(site: Site, items: Map<string, CatalogueItem>, name: string): CatalogueItem[] {
  const names = new Set([name]);
  // The loop also visits the names that it adds to the set.
  for (const name of names) items.get(name)?.members?.forEach((member) => names.add(member));
  // A member that is not in `items` is known only to Hesiod, which nearly always says /mit/NAME.
  const guess = (name: string): CatalogueItem => ({
    name,
    support: "unknown",
    mountpoints: realPathsOf(site, `/mit/${name}`),
  });
  return [...names].map((name) => items.get(name) ?? guess(name)).filter(({ members }) => !members);
}

/** Returns the "added" column. A cell is "no", "partly" (for a `MUL`), the versions, or "yes". */
function addedColumn(
  site: Site,
  platform: Platform,
  read: ReadVariable,
  items: CatalogueItem[],
): Column {
  const byName = new Map(items.map((item) => [item.name, item]));
  // A locker that is added as apps/R belongs in the row of apps.
  const rowOf = ({ name }: Added): string => byName.has(name) ? name : name.split("/")[0] ?? name;
  const added = Map.groupBy(readAdditions(read).lockers, rowOf);
  const isOnPath = createPathTest(platform, read);
  const isAdded = ({ name, mountpoints }: CatalogueItem): boolean =>
    added.has(name) || isOnPath(mountpoints);
  return ["added", ({ name }) => {
    // Ignore members that have nothing to add, or their MUL would always show as "partly".
    const leaves = expandMul(site, byName, name)
      .filter((leaf) => leaf.name === name || leaf.support !== "none");
    if (!leaves.some(isAdded)) return "no";
    if (!leaves.every(isAdded)) return ["partly", "yellow"];
    const versions = added.get(name)?.map((locker) => formatLabel(locker).slice(name.length + 1));
    return [versions?.join(", ") || "yes", "green"];
  }];
}

/** Formats the table, without the columns that are empty in every row. */
function tableOf(columns: Column[], items: CatalogueItem[], paint?: Paint, fit?: TableFit): string {
  const filled = columns.filter(([, cellOf]) => items.some(cellOf));
  const rows = items.map((item) => filled.map(([, cellOf]) => cellOf(item)));
  return formatTable(filled.map(([heading]) => heading), rows, paint, fit);
}

function emptyListAdvice(site: Site): string {
  const trees = searchPathOf(site).map(({ path }) => path);
  return trees.length
    ? `there are none in ${trees.join(" or ")}`
    : "set LOCKER_PATH, or add locker-path or filesystem lines to attach.conf";
}

/** Prints the known lockers, or only those that match `word`. */
export async function printCatalogue(
  site: Site,
  word: string | undefined,
  caller: Caller,
  terminal: Terminal,
): Promise<void> {
  const platform = detectPlatform(site.env);
  const onProgress = progressLine((done, total) => `add: looked at ${done} of ${total} lockers`);
  const items = await catalogue(site, platform, { word, onProgress });
  // Warn of each directory in the search path that is missing, although its server answers.
  for (const { path, where } of await liveDirectories(site)) {
    // The answer is true, false or an error. `path` is "" for the root directory.
    const answer = await isDirectory(site, path || "/").catch(toLockerError);
    if (answer === true) continue;
    terminal.warn(answer ? answer.message : `${where} has ${path}, which leads to no directory`);
  }
  if (!items.length) {
    const what = word
      ? `no known locker matches ${word}`
      : `no lockers are known: ${emptyListAdvice(site)}`;
    return terminal.log(`${what}. Hesiod cannot be listed`);
  }
  const columns: Column[] = [
    ["locker", ({ name }) => name],
    addedColumn(site, platform, readerFor(caller), items),
    [`supports ${platform.sysname}`, supportCell],
    ["versions", versionsCell],
    ["about", ({ about = "" }) => about],
  ];
  if (!Deno.stderr.isTerminal()) return terminal.err(tableOf(columns, items));
  const isAllNative = items.every(({ support }) => support === "native");
  const usefulColumns = columns.filter(([, cellOf]) => cellOf !== supportCell || !isAllNative);
  const fit = { width: terminalWidth(), unbroken: ["added", "versions"] };
  const fitted = tableOf(usefulColumns, items, paintFor(Deno.stderr), fit);
  const shell = caller.viaInit && caller.shell;
  if (!shell) return terminal.err(fitted);
  // Through the function of --init, the table goes to standard output. Only the shell knows whether
  // that is piped, so it gets code for both the fitted table and the plain one.
  const print = (table: string): string => shell.print(table.split("\n"));
  terminal.out(shell.ifTerminal(print(fitted), print(tableOf(columns, items))));
}

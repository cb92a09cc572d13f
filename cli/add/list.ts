import { catalogueItem } from "../../lib/add/catalogue.ts";
import { formatLabel, parseLabel } from "../../lib/environment/label.ts";
import { searchPathsHold } from "../../lib/add/recognise.ts";
import { readRecord, type ReadVariable } from "../../lib/environment/added.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { placesOf } from "../../lib/caller.ts";
import { knownNames, liveDirectories } from "../../lib/lookup/local.ts";
import { readVariable } from "../../lib/os/environment.ts";
import { writeAll } from "../../lib/os/files.ts";
import { isDirectory } from "../../lib/os/probe.ts";
import type { Site } from "../../lib/site.ts";
import { catalogue, type CatalogueItem } from "../../mod.ts";
import { paintFor } from "../common/colour.ts";
import { type Cell, formatTable } from "../common/table.ts";
import type { Terminal } from "../common/terminal.ts";

function supportCell({ support, members, reason }: CatalogueItem): Cell {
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

const PROGRESS_AFTER_MS = 1000;
const PROGRESS_EVERY_MS = 200;

/** Counts on a terminal once the work has taken a second, and wipes that out at the end. */
function progressLine(): (done: number, total: number) => void {
  let due = Deno.stderr.isTerminal() ? PROGRESS_AFTER_MS : Infinity;
  return (done, total) => {
    if (
      done < total && performance.now() < due ||
      done === total && !(due > PROGRESS_AFTER_MS && due < Infinity)
    ) return;
    due = performance.now() + PROGRESS_EVERY_MS;
    writeAll(
      Deno.stderr,
      `\r\x1b[K${done < total ? `add: looked at ${done} of ${total} lockers` : ""}`,
    );
  };
}

function versionsCell({ versions = [], defaultVersion }: CatalogueItem): string {
  return versions.map((version) => version === defaultVersion ? `${version} (default)` : version)
    .join(", ");
}

/** `add --list` */
export async function printCatalogue(
  site: Site,
  read: ReadVariable,
  word: string | undefined,
  terminal: Terminal,
): Promise<void> {
  const platform = detectPlatform(site.env);
  const items = await catalogue(site, platform, { word, onProgress: progressLine() });
  for (const directory of await liveDirectories(site)) {
    const isThere = await isDirectory(site, directory || "/").catch(() => false);
    if (!isThere) terminal.warn(`LOCKER_PATH has ${directory}, which leads to no directory`);
  }
  if (!items.length) {
    const what = word
      ? `no known locker matches ${word}`
      : "no lockers are known: set LOCKER_PATH, or add filesystem lines to attach.conf";
    return terminal.complain(`${what}. Hesiod cannot be listed`);
  }
  const added = new Map(readRecord(read).lockers.map((locker) => [locker.name, locker]));
  const isOnPath = searchPathsHold(platform, read);
  const byName = new Map(items.map((item) => [item.name, item]));
  const leavesOf = (name: string): CatalogueItem[] => {
    const names = new Set([name]);
    for (const name of names) byName.get(name)?.members?.forEach((member) => names.add(member));
    // Only Hesiod knows the others, and nearly always puts them here.
    return [...names].map((name): CatalogueItem =>
      byName.get(name) ?? { name, support: "unknown", mountpoints: placesOf(site, `/mit/${name}`) }
    ).filter(({ members }) => !members);
  };
  const addedCell = ({ name }: CatalogueItem): Cell => {
    // A member with nothing to add does not count against its MUL.
    const leaves = leavesOf(name).filter((leaf) => leaf.name === name || leaf.support !== "none");
    const count =
      leaves.filter(({ name, mountpoints }) => added.has(name) || isOnPath(mountpoints)).length;
    return !count
      ? "no"
      : count < leaves.length
      ? ["partly", "yellow"]
      : [added.get(name)?.version ?? "yes", "green"];
  };
  const columns: [string, (item: CatalogueItem) => Cell][] = [
    ["locker", ({ name }) => name],
    ["added", addedCell],
    [`supports ${platform.sysname}`, supportCell],
    ["versions", versionsCell],
    ["about", ({ about = "" }) => about],
  ];
  const filled = columns.filter(([, cellOf]) => items.some(cellOf));
  const rows = items.map((item) => filled.map(([, cellOf]) => cellOf(item)));
  terminal.err(formatTable(filled.map(([heading]) => heading), rows, paintFor(Deno.stderr)));
}

/** What completion offers for a word that begins with `start`: names, or after a slash versions. */
export async function namesFor(site: Site, start: string, isRemoval = false): Promise<string[]> {
  const { name } = parseLabel(site, { name: start });
  const hasSlash = name !== start;
  const names = isRemoval
    ? readRecord(readVariable).lockers.map((locker) => hasSlash ? formatLabel(locker) : locker.name)
    : hasSlash
    ? (await catalogueItem(site, detectPlatform(site.env), name)).versions?.map((version) =>
      `${name}/${version}`
    ) ?? []
    : await knownNames(site);
  return names.filter((name) => name.startsWith(start));
}

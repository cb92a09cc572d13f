import type { Context } from "../../lib/add/gather.ts";
import { placesOf } from "../../lib/caller.ts";
import { lockerDirectories } from "../../lib/lookup/local.ts";
import { isDirectory } from "../../lib/os/probe.ts";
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

/** `add --list` */
export async function printCatalogue(
  { site, platform, isOnPath }: Context,
  terminal: Terminal,
): Promise<void> {
  const items = await catalogue(site, platform);
  for (const directory of lockerDirectories(site)) {
    const isThere = await isDirectory(site, directory || "/").catch(() => false);
    if (!isThere) terminal.warn(`LOCKER_PATH has ${directory}, which leads to no directory`);
  }
  if (!items.length) {
    return terminal.complain(
      "no lockers are known: set LOCKER_PATH, or add filesystem lines to attach.conf. Hesiod cannot be listed",
    );
  }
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
    const count = leaves.filter(({ mountpoints }) => isOnPath(mountpoints)).length;
    return !count ? "no" : count < leaves.length ? ["partly", "yellow"] : ["yes", "green"];
  };
  const rows = items.map((item) => [item.name, addedCell(item), supportCell(item)]);
  const headings = ["locker", "added", `supports ${platform.sysname}`];
  terminal.err(formatTable(headings, rows, paintFor(Deno.stderr)));
}

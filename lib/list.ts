import type { Entry } from "./attachtab/entry.ts";
import { mend } from "./attachtab/transaction.ts";
import { isInPlace, realModeOf } from "./change.ts";
import type { Site } from "./site.ts";

/** An entry of an attachtab, compared with the filesystem. */
export interface Attached extends Entry {
  /** False if its link or mount has gone, as after a reboot. */
  present: boolean;
}

/** The entries of the caller's and the machine's attachtab, and the files that are damaged. */
export function entriesOf(site: Site): { entries: Entry[]; damaged: string[] } {
  const tables = [site.machineTable?.all(), site.table.all()].filter((table) =>
    table !== undefined
  );
  const merged = new Map<string, Entry>();
  for (const entry of tables.flatMap(({ entries }) => entries)) {
    const id = `${entry.key}\n${entry.source}`;
    const machines = merged.get(id);
    const owners = [...new Set([...machines?.owners ?? [], ...entry.owners])];
    merged.set(id, { ...machines ?? entry, owners });
  }
  const order = ({ name, key }: Entry): string => `${name}\n${key}`;
  return {
    entries: [...merged.values()].sort((a, b) => order(a) < order(b) ? -1 : 1),
    damaged: tables.flatMap(({ damaged }) => damaged),
  };
}

/** What is attached for the caller and for the machine, by name; and the files that are damaged. */
export async function list(site: Site): Promise<{ attached: Attached[]; damaged: string[] }> {
  await mend(site);
  const { entries, damaged } = entriesOf(site);
  const attached = await Promise.all(entries.map(async (entry) => ({
    ...entry,
    mode: await realModeOf(site, entry).catch(() => entry.mode),
    present: await isInPlace(site, entry).catch(() => true),
  })));
  return { attached, damaged };
}

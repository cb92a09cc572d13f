import { normalize } from "@std/path";
import { escapeName } from "../attachtab/format.ts";
import type { Attachtab, OverriddenFields } from "../attachtab/table.ts";
import { withoutRoot } from "../caller.ts";
import { type Entry, isChosen, membersOf } from "../model/entry.ts";
import { recordOf, type Resolution } from "../model/record.ts";
import { whyInvalid } from "../model/request.ts";
import { resolveMountpoint } from "../mount/mountpoint.ts";
import { FILESYSTEM_TYPES, typeOf } from "../mount/types.ts";
import { unique } from "../os/collections.ts";
import { badNameError, ExitCode, type LockerError, settle } from "../os/error.ts";
import { addressOf, NO_ADDRESS } from "../os/hosts.ts";
import { isControlledByOtherUser, type Site } from "../site.ts";
import { localCopyOf } from "./local_copy.ts";

/** The entries of the caller's and the machine's attachtab, and the files that are damaged. */
export function entriesOf(site: Site): { entries: Entry[]; damaged: string[] } {
  const tables = [site.machineTable?.all(), site.table.all()].filter((table) =>
    table !== undefined
  );
  const merged = new Map<string, Entry>();
  for (const entry of tables.flatMap(({ entries }) => entries)) {
    const id = `${entry.key}\n${entry.source}`;
    const machines = merged.get(id);
    const owners = unique([...machines?.owners ?? [], ...entry.owners]);
    merged.set(id, { ...machines ?? entry, owners });
  }
  const order = ({ name, key }: Entry): string => `${name}\n${key}`;
  return {
    entries: [...merged.values()].sort((a, b) => order(a) < order(b) ? -1 : 1),
    damaged: tables.flatMap(({ damaged }) => damaged),
  };
}

/** The entry whose mountpoint the caller spelt as `given`. */
async function entryOnPath(
  site: Site,
  table: Attachtab,
  given: string,
): Promise<Entry | undefined> {
  const spelt = normalize(given).replace(/(?<=.)\/$/, "");
  for (const path of [spelt, site.root + spelt]) {
    let entry = table.at(escapeName(path));
    // Root's way through a user's path would tell of what the user cannot see.
    if (site.policy.seesUsersPaths) {
      entry ??= table.at(escapeName(await resolveMountpoint(site, path)));
    }
    if (entry) return entry;
  }
}

/** The entries of `table` that a name or mountpoint stands for. */
export async function findEntries(
  site: Site,
  table: Attachtab,
  name: string,
  explicit = false,
): Promise<Entry[]> {
  const flaw = whyInvalid(name);
  if (flaw) throw badNameError(`the name ${flaw}`);
  if (!explicit && name.startsWith("/")) {
    const entry = await entryOnPath(site, table, name);
    if (entry) return [entry];
  }
  const named = !explicit && table.named(name);
  if (named) return [named];
  const { entries } = table.all();
  const exact = entries.filter((entry) => entry.name === name);
  return exact.length
    ? exact
    : entries.filter((entry) => entry.named && entry.name.toLowerCase() === name.toLowerCase());
}

/** Those of `entries` that `host` serves, by whichever of its names. */
export async function servedBy<T extends Entry>(
  site: Site,
  host: string,
  entries: T[],
): Promise<T[]> {
  const hasName = (entry: T): boolean =>
    FILESYSTEM_TYPES.get(entry.type)?.hostOf?.(entry).toLowerCase() === host.toLowerCase();
  // A server that has left DNS must still be known by the name that it was attached under.
  const address = await addressOf(site, host).catch((error) => {
    if (!entries.some(hasName)) throw error;
  });
  return entries.filter((entry) =>
    hasName(entry) || address !== NO_ADDRESS && entry.address === address
  );
}

/** What is wrong with the source of a link. The helper does not look at one that a user chose. */
export async function sourceProblemOf(site: Site, entry: Entry): Promise<LockerError | void> {
  const type = FILESYSTEM_TYPES.get(entry.type);
  if (!type || type.mounts || !site.policy.seesUsersPaths && isChosen(entry)) return;
  return await settle(type.checkSource(site, entry));
}

/** Where a record comes from that is only what an entry says. */
export const ATTACHTAB = "the attachtab";

/** Whether `entry` keeps its source, now that `copy` is what `local-dir` has for it. */
function keepsSource(
  entry: Entry,
  origin: OverriddenFields | undefined,
  copy: string | undefined,
): boolean {
  const wasAskedFor = origin?.source === entry.source;
  const wanted = copy ?? origin?.source ?? entry.source;
  return wasAskedFor || entry.source === wanted || entry.locked || typeOf(entry).mounts;
}

/** What `entry` says of its name, unless that is out of date. */
export async function fromEntry(
  site: Site,
  table: Attachtab,
  entry: Entry,
): Promise<Resolution | undefined> {
  const where = ATTACHTAB;
  const members = membersOf(entry);
  if (members) return { records: [{ members, where, text: `MUL ${entry.mountpoint}` }] };
  const type = FILESYSTEM_TYPES.get(entry.type);
  if (!type) return undefined;
  const origin = table.overridesOf(entry);
  const copy = localCopyOf(site, entry.name);
  // It may be a copy that an older release attached, which left no note of the record.
  if (copy && entry.type === "LOC" && !origin?.source) return undefined;

  const inPlace = await type.isInPlace(site, entry);
  const source = inPlace ? entry.mountpoint : entry.source;
  const problem = await sourceProblemOf(site, { ...entry, source });
  if (problem?.code === ExitCode.unreachable) throw problem;
  if (problem?.code === ExitCode.noSource || type.mounts && !inPlace) return undefined;

  const recorded = { ...entry, ...origin, mountpoint: withoutRoot(site, entry.mountpoint) };
  const records = [recordOf(recorded, where)];
  if (!inPlace || !keepsSource(entry, origin, copy)) return { records };
  const canBeSwapped = entry.keep && isControlledByOtherUser(site, entry.mountpoint);
  return canBeSwapped ? { records } : { records, attached: entry };
}

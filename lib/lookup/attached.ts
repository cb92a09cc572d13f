import { normalize } from "@std/path";
import { escapeName } from "../attachtab/format.ts";
import type { Attachtab, OriginalFields } from "../attachtab/table.ts";
import { withoutRoot } from "../caller.ts";
import { type Entry, isUserChosen, membersOf } from "../model/entry.ts";
import { recordOf, type Resolution } from "../model/record.ts";
import { whyInvalid } from "../model/request.ts";
import { resolveMountpoint } from "../mount/mountpoint.ts";
import { FILESYSTEM_TYPES, typeOf } from "../mount/types.ts";
import { unique } from "../os/collections.ts";
import { badNameError, ExitCode, type LockerError, settle } from "../os/error.ts";
import { addressOf, NO_ADDRESS } from "../os/hosts.ts";
import { isControlledByOtherUser, type Site } from "../site.ts";
import { localCopyOf } from "./local_copy.ts";

// Lookups in the attachtab: finds entries by name, mountpoint or host, and turns an entry back into
// a record.

/**
 * The entries of the caller's and the machine's attachtabs, sorted by name, and any damaged entry
 * files. An entry that is in both appears once, with the owners of both.
 */
export function entriesOf(site: Site): { entries: Entry[]; damaged: string[] } {
  const tables = [site.machineTable?.all(), site.table.all()].filter((table) =>
    table !== undefined
  );
  const merged = new Map<string, Entry>();
  for (const entry of tables.flatMap(({ entries }) => entries)) {
    const id = `${entry.key}\n${entry.source}`;
    const machineEntry = merged.get(id);
    const owners = unique([...machineEntry?.owners ?? [], ...entry.owners]);
    merged.set(id, { ...machineEntry ?? entry, owners });
  }
  const sortKey = ({ name, key }: Entry): string => `${name}\n${key}`;
  return {
    entries: [...merged.values()].sort((a, b) => sortKey(a) < sortKey(b) ? -1 : 1),
    damaged: tables.flatMap(({ damaged }) => damaged),
  };
}

/** The entry whose mountpoint is the path `given`, with or without the caller's root before it. */
async function entryOnPath(
  site: Site,
  table: Attachtab,
  given: string,
): Promise<Entry | undefined> {
  // A trailing slash is dropped, unless the path is just `/`.
  const normalized = normalize(given).replace(/(?<=.)\/$/, "");
  for (const path of [normalized, site.root + normalized]) {
    let entry = table.at(escapeName(path));
    // The helper must not resolve a user's path, as that could reveal files that the user cannot
    // see.
    if (site.policy.seesUsersPaths) {
      entry ??= table.at(escapeName(await resolveMountpoint(site, path)));
    }
    if (entry) return entry;
  }
}

/**
 * The entries of `table` that a name or mountpoint stands for. It tries, in order: the mountpoint,
 * the name's link in the attachtab, every entry with exactly that name, and the name in any case.
 * @param explicit The name is a source (`-e`), so the first two are skipped.
 */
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

/** The entries whose server is `host`, matched by host name or by address. */
export async function servedBy<T extends Entry>(
  site: Site,
  host: string,
  entries: T[],
): Promise<T[]> {
  const hasName = (entry: T): boolean =>
    FILESYSTEM_TYPES.get(entry.type)?.hostOf?.(entry).toLowerCase() === host.toLowerCase();
  // A server that is no longer in DNS can still be matched by the name that it was attached under.
  const address = await addressOf(site, host).catch((error) => {
    if (!entries.some(hasName)) throw error;
  });
  return entries.filter((entry) =>
    hasName(entry) || address !== NO_ADDRESS && entry.address === address
  );
}

/**
 * Checks the source of a symlink entry, and returns the error, if any. Mounts are not checked, and
 * the helper does not check a source that a user chose.
 */
export async function sourceProblemOf(site: Site, entry: Entry): Promise<LockerError | void> {
  const type = FILESYSTEM_TYPES.get(entry.type);
  if (!type || type.mounts || !site.policy.seesUsersPaths && isUserChosen(entry)) return;
  return await settle(type.checkSource(site, entry));
}

/** The `where` of a record that was rebuilt from an attachtab entry. */
export const FROM_ATTACHTAB = "the attachtab";

/**
 * Whether `entry` keeps its source, rather than switching to or from a local copy.
 * @param original The record's own fields. It has `source` if there was a copy at attach time.
 * @param copy The copy that `local-dir` has now, if any.
 */
function keepsSource(
  entry: Entry,
  original: OriginalFields | undefined,
  copy: string | undefined,
): boolean {
  const copyWasDeclined = original?.source === entry.source;
  const wanted = copy ?? original?.source ?? entry.source;
  return copyWasDeclined || entry.source === wanted || entry.locked || typeOf(entry).mounts;
}

/**
 * Rebuilds the record of a name from its `entry`, or returns `undefined` if the entry is stale. The
 * result has `attached` only if the existing symlink or mount can be used as it is.
 */
export async function resolutionFromEntry(
  site: Site,
  table: Attachtab,
  entry: Entry,
): Promise<Resolution | undefined> {
  const where = FROM_ATTACHTAB;
  const members = membersOf(entry);
  if (members) return { records: [{ members, where, text: `MUL ${entry.mountpoint}` }] };
  const type = FILESYSTEM_TYPES.get(entry.type);
  if (!type) return undefined;
  const original = table.originalOf(entry);
  const copy = localCopyOf(site, entry.name);
  // The entry may be the local copy itself. Without the original source, it cannot give the record.
  if (copy && entry.type === "LOC" && !original?.source) return undefined;

  const inPlace = await type.isInPlace(site, entry);
  // If the symlink still exists, its source is checked through it.
  const source = inPlace ? entry.mountpoint : entry.source;
  const problem = await sourceProblemOf(site, { ...entry, source });
  if (problem?.code === ExitCode.unreachable) throw problem;
  if (problem?.code === ExitCode.noSource || type.mounts && !inPlace) return undefined;

  const recorded = { ...entry, ...original, mountpoint: withoutRoot(site, entry.mountpoint) };
  const records = [recordOf(recorded, where)];
  if (!inPlace || !keepsSource(entry, original, copy)) return { records };
  // `keep` marks a symlink or mount that `attach` did not make, so another user may control it.
  const canBeSwapped = entry.keep && isControlledByOtherUser(site, entry.mountpoint);
  return canBeSwapped ? { records } : { records, attached: entry };
}

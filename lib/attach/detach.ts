import type { Attachtab } from "../attachtab/table.ts";
import { withoutRoot } from "../caller.ts";
import { requireTrust } from "../config/apply_rules.ts";
import { entriesOf, findEntries, servedBy } from "../lookup/attached.ts";
import { resolve } from "../lookup/resolve.ts";
import { type Entry, membersOf } from "../model/entry.ts";
import type { DetachRequest } from "../model/request.ts";
import { type LockerError, notAllowedError, toLockerError } from "../os/error.ts";
import { ancestorsOf } from "../os/files.ts";
import { nameOfUser } from "../os/users.ts";
import { actingUid, isTrusted, type Site } from "../site.ts";
import { commitDetach, withEntryLock } from "./transaction.ts";

// Detaches filesystems in the caller's own attachtab. Anything that is in the machine's attachtab
// instead is handed back, for lib/helper/detach.ts to send to the helper.

/** The outcome of detaching one filesystem. It has either `result` or `error`. */
export interface DetachOutcome {
  name: string;
  /**
   * `released`: the caller is no longer an owner, but it stays attached for the other owners.
   * `foreign`: it is in the machine's attachtab, which the caller cannot change.
   */
  result?: "detached" | "released" | "absent" | "foreign";
  error?: LockerError;
  /** What the caller no longer has: the filesystem, or the members of a `MUL`. */
  gone?: Entry[];
}

/** A request, and the user for whom it is carried out. */
interface DetachContext {
  site: Site;
  request: DetachRequest;
  uid: number;
}

/** Throws unless `uid` may take `entry` away from all its owners. `override` is `-O`. */
export function checkMayDetach(
  site: Site,
  entry: Entry,
  uid: number,
  { override }: Pick<DetachRequest, "override">,
): void {
  if (override) return;
  if (entry.locked) {
    throw notAllowedError(`${entry.name} is locked; a trusted user can use -O`);
  }
  if (site.config.ownercheck && entry.owners.some((owner) => owner !== uid)) {
    throw notAllowedError(`${entry.name} was attached by someone else; a trusted user can use -O`);
  }
}

/** Sorts newest first, except that a nested mountpoint comes before the one that contains it. */
function inDetachOrder({ table }: Site, entries: Entry[]): Entry[] {
  const mountpoints = new Set(entries.map(({ mountpoint }) => mountpoint));
  return entries.map((entry) => ({
    entry,
    depth: ancestorsOf(entry.mountpoint).filter((path) => mountpoints.has(path)).length,
    time: table.attachedAt(entry.key) ?? 0,
  })).sort((a, b) => b.depth - a.depth || b.time - a.time).map(({ entry }) => entry);
}

/**
 * The owners that `entry` will have after the request. `-C` (`clean`) drops the users who no longer
 * exist. Otherwise an owner drops only themselves if attach.conf has `ownercheck` on, and any other
 * request drops everyone. Throws if the request is not allowed.
 */
async function remainingOwners(
  { site, request, uid }: DetachContext,
  entry: Entry,
): Promise<number[]> {
  if (request.clean) {
    const names = await Promise.all(entry.owners.map((owner) => nameOfUser(site, owner)));
    return entry.owners.filter((_, index) => names[index] !== undefined);
  }
  const dropsOnlyCaller = site.config.ownercheck && !request.override && !entry.locked &&
    entry.owners.includes(uid);
  if (dropsOnlyCaller) return entry.owners.filter((owner) => owner !== uid);
  checkMayDetach(site, entry, uid, request);
  return [];
}

function detachEntry(context: DetachContext, { key, name }: Entry): Promise<DetachOutcome[]> {
  const { site, request, uid } = context;
  return withEntryLock(site, key, async (lock): Promise<DetachOutcome[]> => {
    const entry = site.table.at(key);
    if (entry?.name !== name) return [{ name, result: "absent" }];
    const owners = await remainingOwners(context, entry);
    if (owners.length) {
      if (owners.length < entry.owners.length) site.table.save({ ...entry, owners });
      return request.clean ? [] : [{ name, result: "released", gone: [entry] }];
    }
    // No owner remains, but `-C` has not yet checked whether the entry is locked.
    checkMayDetach(site, { ...entry, owners }, uid, request);
    await commitDetach(site, lock, entry);
    return [{ name, result: "detached", gone: [entry] }];
  }).catch((error) => [{ name, error: toLockerError(error) }]);
}

/**
 * Detaches `entry`. The members of a `MUL` are detached first, in reverse order, and the `MUL`
 * stays attached if any of them fails.
 */
async function detachWithMembers(
  context: DetachContext,
  entry: Entry,
  seen: Set<string>,
): Promise<DetachOutcome[]> {
  const members = membersOf(entry)?.reverse() ?? [];
  // This throws if the MUL itself may not be detached, before any member is touched.
  if (members.length) await remainingOwners(context, entry);
  const memberOutcomes: DetachOutcome[] = [];
  for (const name of members) {
    const member = !seen.has(name) && context.site.table.named(name);
    seen.add(name);
    if (member) memberOutcomes.push(...await detachWithMembers(context, member, seen));
  }
  const failures = memberOutcomes.filter(({ error }) => error);
  const outcomes = failures.length ? failures : await detachEntry(context, entry);
  const gone = [...memberOutcomes, ...outcomes].flatMap(({ gone }) => gone ?? []);
  return outcomes.map((outcome) => ({ ...outcome, gone }));
}

/** The entries of `table` that the request selects. */
async function selectEntries(
  { site, request, uid }: DetachContext,
  table: Attachtab,
): Promise<Entry[]> {
  const { name, explicit, type, host, clean, override } = request;
  if (name !== undefined) return await findEntries(site, table, name, explicit);
  // Without a name, skip locked entries, and those of other users that `ownercheck` protects.
  const entries = table.all().entries.filter((entry) =>
    !entry.locked && (!type || entry.type === type.toUpperCase()) &&
    (clean || override || !site.config.ownercheck || entry.owners.includes(uid))
  );
  return host === undefined ? entries : await servedBy(site, host, entries);
}

/** The first entry that the request selects in the machine's attachtab, if that is separate. */
async function findMachineEntry(context: DetachContext): Promise<Entry | undefined> {
  const { machineTable } = context.site;
  return machineTable && (await selectEntries(context, machineTable))[0];
}

/** The mountpoint of an entry that matches a record of `name` but was attached by another name. */
async function mountpointOfAlias(site: Site, name: string): Promise<string | undefined> {
  const { entries } = entriesOf(site);
  if (!entries.length) return undefined;
  const { records } = await resolve(site, name).catch(() => ({ records: [] }));
  return entries.find(({ source, mountpoint }) =>
    records.some((record) =>
      "filesystem" in record && record.filesystem.source === source &&
      record.filesystem.mountpoint === withoutRoot(site, mountpoint)
    )
  )?.mountpoint;
}

/** The outcomes of a request, and any request that remains for the machine's attachtab. */
export interface DetachResult {
  outcomes: DetachOutcome[];
  forMachine?: DetachRequest;
}

/** Carries out a request that has no name, such as `-a` or `-H HOST`. */
async function detachAll(context: DetachContext): Promise<DetachResult> {
  const { site, request } = context;
  const outcomes: DetachOutcome[] = [];
  for (const entry of inDetachOrder(site, await selectEntries(context, site.table))) {
    const entryOutcomes = await detachEntry(context, entry);
    outcomes.push(...entryOutcomes.filter(({ result }) => result !== "absent"));
  }
  return await findMachineEntry(context) ? { outcomes, forMachine: request } : { outcomes };
}

/**
 * Detaches what a name or mountpoint stands for. It is sought in the caller's attachtab, then in
 * the machine's, and then as an alias of something that is attached. Failing that, it is `absent`.
 */
async function detachNamed(context: DetachContext, name: string): Promise<DetachResult> {
  const { site, request, uid } = context;
  const entries = await selectEntries(context, site.table);
  const outcomes: DetachOutcome[] = [];
  for (const entry of inDetachOrder(site, entries)) {
    outcomes.push(...await detachWithMembers(context, entry, new Set([entry.name])));
  }
  const machineEntry = await findMachineEntry(context);
  if (entries.length) {
    // A locker is in both attachtabs if it was attached before and after the helper was installed.
    const isInBoth = site.helper && machineEntry?.owners.includes(uid);
    if (!isInBoth || outcomes.some(({ error }) => error)) return { outcomes };
  }
  if (machineEntry) {
    // The helper does not resolve a user's path, so send it the entry's real mountpoint.
    const isPath = !request.explicit && name.startsWith("/") && name !== machineEntry.name;
    return {
      outcomes: [],
      forMachine: isPath ? { ...request, name: machineEntry.mountpoint } : request,
    };
  }
  const mountpoint = !request.explicit && await mountpointOfAlias(site, name);
  if (mountpoint) return await detachOwn(site, { ...request, name: mountpoint });
  return { outcomes: [{ name, result: "absent" }] };
}

/** Carries out `request` in the caller's own attachtab. */
export async function detachOwn(site: Site, request: DetachRequest): Promise<DetachResult> {
  const { name, override, user } = request;
  if (override || user !== undefined) {
    requireTrust(await isTrusted(site), { "-O": override, "-U": user !== undefined });
  }
  const context = { site, request, uid: await actingUid(site, user) };
  return name === undefined ? await detachAll(context) : await detachNamed(context, name);
}

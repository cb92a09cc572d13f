import { basename, dirname } from "@std/path";
import { escapeName, formatEntry } from "../attachtab/format.ts";
import type { Lock } from "../attachtab/lock.ts";
import { type OriginalFields, Unwritable } from "../attachtab/table.ts";
import { NO_HOME } from "../caller.ts";
import { type Entry, withOwner } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import { isInPlace } from "../mount/state.ts";
import { FILESYSTEM_TYPES, typeOf } from "../mount/types.ts";
import { ExitCode, generalError, LockerError, settle } from "../os/error.ts";
import { reachDirectory } from "../os/file_server.ts";
import { addressOf, NO_ADDRESS } from "../os/hosts.ts";
import { actingUid, type Site } from "../site.ts";
import type { Effects, Members } from "./attach.ts";
import { automapEntry } from "./automap.ts";
import { decideChange, entryFor, type MountpointChange } from "./change.ts";
import { realModeOf } from "./mode.ts";
import type { Plan } from "./plan.ts";
import { checkSource, obtainCredential } from "./prepare.ts";
import { commitAttach, commitDetach, withEntryLock } from "./transaction.ts";

// The effects of a real attach: lock the mountpoint, make the change that change.ts decides on, and
// record the result in the attachtab.

/**
 * Cleans up the entry `key` after its name has moved to another mountpoint. A symlink is detached.
 * A mounted or locked filesystem stays attached, and only loses its name.
 */
async function releaseOldMountpoint(site: Site, key: string, lock: Lock): Promise<void> {
  const entry = site.table.at(key);
  if (!entry?.named || site.table.named(entry.name)?.key === key) return;
  const staysAttached = (entry.locked || FILESYSTEM_TYPES.get(entry.type)?.mounts) &&
    await isInPlace(site, entry);
  if (staysAttached) site.table.save({ ...entry, named: false });
  else await commitDetach(site, lock, entry);
}

/** Cleans up each entry whose name this command has given to another entry. */
async function releaseOldMountpoints(site: Site): Promise<void> {
  for (const key of site.table.displaced.splice(0)) {
    await withEntryLock(site, key, (lock) => releaseOldMountpoint(site, key, lock));
  }
}

/**
 * The record's own values for the fields that may differ in `entry`, because of an option or a copy
 * of the locker in `local-dir`. They are stored so that a lookup can rebuild the record.
 */
function originalFieldsOf(
  { recorded: { type, source, mode }, hasCopy }: Plan,
  entry: Entry,
): OriginalFields | undefined {
  if (hasCopy) return { mode, type, source };
  return mode === entry.mode ? undefined : { mode };
}

/** Records `entry`, whose symlink or mount was already in place. */
async function recordInPlace(site: Site, plan: Plan, entry: Entry): Promise<void> {
  const { table } = site;
  const stored = table.at(entry.key);
  entry.mode = await realModeOf(site, entry);
  // Leave the stored fields alone if the locker was attached already, or if a lookup of this name
  // would not find `entry`.
  if (!plan.attached && entry.named && entry.name === plan.request.name) {
    table.explainErrors(() => table.setOriginal(entry.key, originalFieldsOf(plan, entry)));
  }
  const isUnchanged = stored && formatEntry(stored) === formatEntry(entry);
  if (isUnchanged) table.explainErrors(() => table.linkName(entry));
  else table.save(entry);
  // A user's entry is looked up in Hesiod again once it is a day old. Renewing it resets its age.
  if (site.policy.renewsEntries) table.renew(entry.key);
}

/**
 * Decides on the change and makes it, while the caller holds `lock`.
 * @param address The file server's IPv4 address, which is stored in the entry.
 */
async function makeChange(
  site: Site,
  plan: Plan,
  lock: Lock,
  address: string,
): Promise<MountpointChange> {
  const change = await decideChange(site, plan);
  const { entry, replaces, steps } = change;
  if (entry.address === NO_ADDRESS) entry.address = address;
  if (replaces) await commitDetach(site, lock, replaces);
  if (steps.length) {
    await commitAttach(site, lock, entry, async () => {
      for (const step of steps) await step.run();
      entry.mode = await realModeOf(site, entry);
      site.table.setOriginal(entry.key, originalFieldsOf(plan, entry));
    });
  } else {
    await recordInPlace(site, plan, entry);
  }
  return change;
}

async function lockAndChange(site: Site, plan: Plan): Promise<MountpointChange> {
  if (site.root === NO_HOME) {
    throw new Unwritable(
      ExitCode.failure,
      "HOME is not set; set it, or ATTACH_ROOT, to a directory of yours",
    );
  }
  const { filesystem } = plan;
  const host = typeOf(filesystem).hostOf?.(filesystem);
  const address = host ? await addressOf(site, host).catch(() => NO_ADDRESS) : NO_ADDRESS;
  return await withEntryLock(
    site,
    escapeName(filesystem.mountpoint),
    (lock) => makeChange(site, plan, lock, address),
  );
}

/**
 * Whether `error` is a failure to write or lock the attachtab that the caller may ignore. A user
 * whose home directory is read-only, full or locked can still use what is already in place.
 */
export function canSkipAttachtab({ policy }: Site, error: unknown): boolean {
  const isLocked = error instanceof LockerError && error.code === ExitCode.inUse;
  return (error instanceof Unwritable || isLocked) && !policy.needsAttachtab;
}

async function applyPlan(site: Site, plan: Plan): Promise<MountpointChange> {
  const change = await lockAndChange(site, plan).catch(async (error) => {
    if (!canSkipAttachtab(site, error) || !await isInPlace(site, plan.filesystem)) throw error;
    return { entry: entryFor(plan), steps: [] };
  });
  await releaseOldMountpoints(site);
  return change;
}

/** The entry of a `MUL` that has no members and no owner yet. */
function emptyMulEntry(name: string, key: string): Entry {
  return {
    name,
    key,
    type: "MUL",
    source: "",
    mountpoint: "",
    mode: "w",
    address: NO_ADDRESS,
    locked: false,
    keep: false,
    nosuid: false,
    named: true,
    owners: [],
  };
}

/** Writes the entry of a `MUL`, unless it already has these members, this owner and any lock. */
async function recordMembers(
  site: Site,
  { name, user, lock: locked = false }: AttachRequest,
  { names, isLookedUp }: Members,
): Promise<void> {
  const owner = await actingUid(site, user);
  const { table } = site;
  // The entry of a `MUL` lists its members in the `mountpoint` field.
  const mountpoint = names.join(" ");
  const isCurrent = (entry?: Entry): entry is Entry =>
    entry?.type === "MUL" && entry.mountpoint === mountpoint;
  const stored = table.named(name);
  if (stored && isLookedUp && site.policy.renewsEntries) table.renew(stored.key);
  if (isCurrent(stored) && stored.owners.includes(owner) && (stored.locked || !locked)) return;
  const key = isCurrent(stored) ? stored.key : escapeName(name);
  await withEntryLock(site, key, () => {
    const entry = table.at(key) ?? emptyMulEntry(name, key);
    table.save(withOwner({ ...entry, mountpoint }, owner, locked));
  });
  await releaseOldMountpoints(site);
}

/**
 * Explains why autofs has mounted nothing on `mountpoint`. autofs reports no reason, so this
 * repeats the lookup that its map made.
 */
async function whyNotAutomounted(site: Site, mountpoint: string): Promise<string> {
  if (dirname(mountpoint) !== site.mit) return "it only serves /mit/NAME";
  const name = basename(mountpoint);
  const mapLine = await settle(automapEntry(site, name));
  if (mapLine instanceof LockerError) {
    // Drop the advice about LOCKER_PATH and `add --list`, which does not apply to the map.
    const reason = mapLine.message.replace(/^(unknown locker);.*/, "$1");
    return `its map refuses ${name} (${reason})`;
  }
  // For example, "-fstype=bind :/srv/editor" gives "/srv/editor".
  const source = mapLine.replace(/^\S+ :?/, "");
  return `it has failed to mount ${source}, and remembers a failure for a minute`;
}

/**
 * Accesses the mountpoint so that autofs mounts it, and returns true if `filesystem` is then there.
 * Otherwise returns false if a symlink under the personal root can be used instead, or throws.
 */
async function triggerAutomount(site: Site, filesystem: Filesystem): Promise<boolean> {
  const { mountpoint } = filesystem;
  const type = typeOf(filesystem);
  const isOccupied = await reachDirectory(site, mountpoint);
  if (await type.isInPlace(site, filesystem)) return true;
  if (site.personal && !type.mounts) return false;
  const reason = isOccupied ? "something else is there" : await whyNotAutomounted(site, mountpoint);
  throw generalError(
    `/mit belongs to the automounter, which does not bring this to ${mountpoint}: ${reason}; -m chooses a mountpoint outside /mit`,
  );
}

/** The effects of a real run. */
export const REAL_EFFECTS: Effects = {
  obtainCredential,
  checkSource,
  triggerAutomount,
  change: applyPlan,
  recordMembers: (site, request, members) =>
    recordMembers(site, request, members).catch((error) => {
      if (!canSkipAttachtab(site, error)) throw error;
    }),
};

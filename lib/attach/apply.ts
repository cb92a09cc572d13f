import { basename, dirname } from "@std/path";
import { escapeName, formatEntry } from "../attachtab/format.ts";
import type { Lock } from "../attachtab/lock.ts";
import { type OverriddenFields, Unwritable } from "../attachtab/table.ts";
import { NO_HOME } from "../caller.ts";
import { claimed, type Entry } from "../model/entry.ts";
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

/** A name has moved to another mountpoint: a link goes, but what is mounted or locked only loses the name. */
async function releaseOldMountpoint(site: Site, key: string, lock: Lock): Promise<void> {
  const entry = site.table.at(key);
  if (!entry?.named || site.table.named(entry.name)?.key === key) return;
  const stays = (entry.locked || FILESYSTEM_TYPES.get(entry.type)?.mounts) &&
    await isInPlace(site, entry);
  if (stays) site.table.save({ ...entry, named: false });
  else await commitDetach(site, lock, entry);
}

async function releaseOldMountpoints(site: Site): Promise<void> {
  for (const key of site.table.displaced.splice(0)) {
    await withEntryLock(site, key, (lock) => releaseOldMountpoint(site, key, lock));
  }
}

/** What `entry` does not tell of its record. */
function overriddenFieldsOf(
  { recorded: { type, source, mode }, hasCopy }: Plan,
  entry: Entry,
): OverriddenFields | undefined {
  if (hasCopy) return { mode, type, source };
  return mode === entry.mode ? undefined : { mode };
}

/** Records `entry`, whose link or mount was there already. */
async function recordInPlace(site: Site, plan: Plan, entry: Entry): Promise<void> {
  const { table } = site;
  const stored = table.at(entry.key);
  entry.mode = await realModeOf(site, entry);
  if (!plan.attached && entry.named && entry.name === plan.request.name) {
    table.writing(() => table.setOverrides(entry.key, overriddenFieldsOf(plan, entry)));
  }
  const isUnchanged = stored && formatEntry(stored) === formatEntry(entry);
  if (isUnchanged) table.writing(() => table.linkName(entry));
  else table.save(entry);
  if (site.policy.renewsEntries) table.renew(entry.key);
}

/** Decides on the change and makes it, under `lock`. `address` is that of the server, for the entry. */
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
      site.table.setOverrides(entry.key, overriddenFieldsOf(plan, entry));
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

/** A user whose home is read-only, full or locked can still use what is there already. */
export function canSkipAttachtab({ policy }: Site, error: unknown): boolean {
  const isLocked = error instanceof LockerError && error.code === ExitCode.inUse;
  return (error instanceof Unwritable || isLocked) && !policy.needsAttachtab;
}

async function applyPlan(site: Site, plan: Plan): Promise<MountpointChange> {
  const made = await lockAndChange(site, plan).catch(async (error) => {
    if (!canSkipAttachtab(site, error) || !await isInPlace(site, plan.filesystem)) throw error;
    return { entry: entryFor(plan), steps: [] };
  });
  await releaseOldMountpoints(site);
  return made;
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

async function recordMembers(
  site: Site,
  { name, user, lock: locked = false }: AttachRequest,
  { names, isLookedUp }: Members,
): Promise<void> {
  const owner = await actingUid(site, user);
  const { table } = site;
  const mountpoint = names.join(" ");
  const isCurrent = (entry?: Entry): entry is Entry =>
    entry?.type === "MUL" && entry.mountpoint === mountpoint;
  const before = table.named(name);
  if (before && isLookedUp && site.policy.renewsEntries) table.renew(before.key);
  if (isCurrent(before) && before.owners.includes(owner) && (before.locked || !locked)) return;
  const key = isCurrent(before) ? before.key : escapeName(name);
  await withEntryLock(site, key, () => {
    const entry = table.at(key) ?? emptyMulEntry(name, key);
    table.save(claimed({ ...entry, mountpoint }, owner, locked));
  });
  await releaseOldMountpoints(site);
}

/** Why autofs has brought nothing to `mountpoint`. It tells nobody, so its map is asked again. */
async function whyNotAutomounted(site: Site, mountpoint: string): Promise<string> {
  if (dirname(mountpoint) !== site.mit) return "it only serves /mit/NAME";
  const name = basename(mountpoint);
  const entry = await settle(automapEntry(site, name));
  if (entry instanceof LockerError) {
    // The usual advice names LOCKER_PATH and add --list, which the map does not heed.
    const reason = entry.message.replace(/^(unknown locker);.*/, "$1");
    return `its map refuses ${name} (${reason})`;
  }
  const source = entry.replace(/^\S+ :?/, "");
  return `it has failed to mount ${source}, and remembers a failure for a minute`;
}

/**
 * Looks at a mountpoint of the automounter's, and tells whether that has brought `filesystem`.
 * Throws if it has not, unless a link under the personal root can stand in.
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

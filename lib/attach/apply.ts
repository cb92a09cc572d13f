import { basename, dirname } from "@std/path";
import { escapeName, formatEntry } from "../attachtab/format.ts";
import { type Origin, Unwritable } from "../attachtab/table.ts";
import { NO_HOME } from "../caller.ts";
import { claimed, type Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import { FILESYSTEM_TYPES, typeOf } from "../mount/types.ts";
import { ExitCode, LockerError, settle } from "../os/error.ts";
import { addressOf, NO_ADDRESS } from "../os/hosts.ts";
import { reach } from "../os/probe.ts";
import { actingUid, type Site } from "../site.ts";
import type { Effects, Members } from "./attach.ts";
import { automapEntry } from "./automap.ts";
import { type Change, decideChange, entryFor, isInPlace } from "./change.ts";
import { realModeOf } from "./mode.ts";
import type { Plan } from "./plan.ts";
import { checkSource, obtain } from "./prepare.ts";
import { establish, lockEntry, withdraw } from "./transaction.ts";

/** A name has moved to another mountpoint: a link goes, but what is mounted or locked only loses the name. */
async function retire(site: Site, key: string): Promise<void> {
  using lock = await lockEntry(site, key);
  const entry = site.table.at(key);
  if (!entry?.named || site.table.named(entry.name)?.key === key) return;
  const stays = (entry.locked || FILESYSTEM_TYPES.get(entry.type)?.mounts) &&
    await isInPlace(site, entry);
  if (stays) site.table.save({ ...entry, named: false });
  else await withdraw(site, lock, entry);
}

async function retireDisplaced(site: Site): Promise<void> {
  for (const key of site.table.displaced.splice(0)) await retire(site, key);
}

/** What `entry` does not tell of its record. */
function originOf(
  { recorded: { type, source, mode }, hasCopy }: Plan,
  entry: Entry,
): Origin | undefined {
  if (hasCopy) return { mode, type, source };
  return mode === entry.mode ? undefined : { mode };
}

/** Records `entry`, whose link or mount was there already. */
async function recordInPlace(site: Site, plan: Plan, entry: Entry): Promise<void> {
  const { table } = site;
  const stored = table.at(entry.key);
  entry.mode = await realModeOf(site, entry);
  if (!plan.attached && entry.named && entry.name === plan.request.name) {
    table.writing(() => table.setOrigin(entry.key, originOf(plan, entry)));
  }
  const isUnchanged = stored && formatEntry(stored) === formatEntry(entry);
  if (isUnchanged) table.writing(() => table.linkName(entry));
  else table.save(entry);
  if (site.policy.renewsEntries) table.renew(entry.key);
}

async function changeUnderLock(site: Site, plan: Plan): Promise<Change> {
  const { table } = site;
  if (site.root === NO_HOME) {
    throw new Unwritable(
      ExitCode.failure,
      "HOME is not set; set it, or ATTACH_ROOT, to a directory of yours",
    );
  }
  const host = typeOf(plan.filesystem).hostOf?.(plan.filesystem);
  const address = host ? await addressOf(site, host).catch(() => NO_ADDRESS) : NO_ADDRESS;
  using lock = await lockEntry(site, escapeName(plan.filesystem.mountpoint));
  const change = await decideChange(site, plan);
  const { entry, replaces, steps } = change;
  if (entry.address === NO_ADDRESS) entry.address = address;
  if (replaces) await withdraw(site, lock, replaces);
  if (steps.length) {
    await establish(site, lock, entry, async () => {
      for (const step of steps) await step.run();
      entry.mode = await realModeOf(site, entry);
      table.setOrigin(entry.key, originOf(plan, entry));
    });
  } else {
    await recordInPlace(site, plan, entry);
  }
  return change;
}

/** A user whose home is read-only, full or locked can still use what is there already. */
export function canDoWithout({ policy }: Site, error: unknown): boolean {
  const isLocked = error instanceof LockerError && error.code === ExitCode.inUse;
  return (error instanceof Unwritable || isLocked) && !policy.needsAttachtab;
}

async function change(site: Site, plan: Plan): Promise<Change> {
  const made = await changeUnderLock(site, plan).catch(async (error) => {
    if (!canDoWithout(site, error) || !await isInPlace(site, plan.filesystem)) throw error;
    return { entry: entryFor(plan), steps: [] };
  });
  await retireDisplaced(site);
  return made;
}

/** The entry of a `MUL` that has no members and no owner yet. */
function blankMul(name: string, key: string): Entry {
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
  {
    using _lock = await lockEntry(site, key);
    const entry = table.at(key) ?? blankMul(name, key);
    table.save(claimed({ ...entry, mountpoint }, owner, locked));
  }
  await retireDisplaced(site);
}

/** Why autofs has brought nothing to `mountpoint`. It tells nobody, so its map is asked again. */
async function whyVacant(site: Site, mountpoint: string): Promise<string> {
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
async function bring(site: Site, filesystem: Filesystem): Promise<boolean> {
  const { mountpoint } = filesystem;
  const type = typeOf(filesystem);
  const isOccupied = await reach(site, mountpoint);
  if (await type.isInPlace(site, filesystem)) return true;
  if (site.personal && !type.mounts) return false;
  const reason = isOccupied ? "something else is there" : await whyVacant(site, mountpoint);
  throw new LockerError(
    ExitCode.failure,
    `/mit belongs to the automounter, which does not bring this to ${mountpoint}: ${reason}; -m chooses a mountpoint outside /mit`,
  );
}

/** The effects of a real run. */
export const REAL_EFFECTS: Effects = {
  obtain,
  checkSource,
  bring,
  change,
  recordMembers: (site, request, members) =>
    recordMembers(site, request, members).catch((error) => {
      if (!canDoWithout(site, error)) throw error;
    }),
};

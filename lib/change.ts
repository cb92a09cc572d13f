import { type Entry, escapeName, formatEntry, NO_ADDRESS } from "./attachtab/entry.ts";
import { chooserOf, isStrangersChoice } from "./attachtab/links.ts";
import { UnwritableTable } from "./attachtab/table.ts";
import { establish, lockEntry, withdraw } from "./attachtab/transaction.ts";
import { checkMayDetach } from "./detach.ts";
import { ExitCode, LockerError } from "./error.ts";
import { ignoreMissing } from "./files.ts";
import { guardVacancy } from "./helper/guard.ts";
import type { Mode, Step } from "./mount/filesystem_type.ts";
import { addressOf } from "./mount/hosts.ts";
import { isPlainlyVacant } from "./mount/loc.ts";
import { mountAt } from "./mount/mount_table.ts";
import { type Occupant, occupantOf } from "./mount/mountpoint.ts";
import { FILESYSTEM_TYPES, typeOf } from "./mount/types.ts";
import { isReadOnlyMode } from "./mount/filesystem_type.ts";
import { sourceProblemOf } from "./resolve.ts";
import type { Plan } from "./plan.ts";
import type { Site } from "./site.ts";

/** What a plan comes to, given what is at its mountpoint now. */
export interface Change {
  /** What the attachtab will say. */
  entry: Entry;
  /** The entry that must go first. */
  replaces?: Entry | undefined;
  /** None if the mountpoint leads to the source already. */
  steps: Step[];
}

/** Whether the link or mount of `entry` is there. A `MUL` has neither to lose. */
export async function isInPlace(site: Site, entry: Entry): Promise<boolean> {
  return await FILESYSTEM_TYPES.get(entry.type)?.isInPlace(site, entry) ?? true;
}

async function sourceHasGone(site: Site, entry: Entry): Promise<boolean> {
  return (await sourceProblemOf(site, entry))?.code === ExitCode.noSource;
}

/** The mode that `entry` really has: a disk may be write-protected, or have been mounted again. */
export async function realModeOf(site: Site, entry: Entry): Promise<Mode> {
  const mount = FILESYSTEM_TYPES.get(entry.type)?.mounts && await mountAt(site, entry.mountpoint);
  if (!mount) return entry.mode;
  const isReadOnly = mount.options.some((option) => option === "ro" || option === "read-only");
  return isReadOnly === isReadOnlyMode(entry.mode) ? entry.mode : isReadOnly ? "r" : "w";
}

/** Whether what is at the mountpoint is a link that `attach` made, and `plan` may take over. */
function isLeftover(site: Site, { filesystem, chosen }: Plan): boolean {
  const chooser = site.privileged && !site.root && chooserOf(filesystem.mountpoint);
  return chooser === "user" || chooser === "site" && !chosen;
}

/** `entry`, with `owner` among its owners and a lock if one is asked for. */
export function claimed(entry: Entry, owner: number, lock = false): Entry {
  return { ...entry, owners: [...new Set([...entry.owners, owner])], locked: entry.locked || lock };
}

/** What the attachtab would say of `plan` alone. */
export function entryFor({ request, filesystem, owner, nosuid }: Plan): Entry {
  return {
    ...filesystem,
    name: request.name,
    address: NO_ADDRESS,
    locked: request.lock ?? false,
    keep: false,
    nosuid,
    named: !request.explicit && request.mountpoint === undefined,
    owners: [owner],
    key: escapeName(filesystem.mountpoint),
  };
}

/** The failure of a filesystem whose mountpoint `holder` has. */
export function mountpointTaken(holder: Entry): LockerError {
  const message = `${holder.mountpoint} is in use by ${holder.name}; detach that first, or use -m`;
  return new LockerError(ExitCode.failure, message);
}

/** The failure of a filesystem at whose mountpoint something else stands. */
export function mountpointOccupied(mountpoint: string, occupant: Occupant): LockerError {
  const remedy = occupant === "a link"
    ? " to somewhere else; -f replaces it"
    : "; move it, or use -m";
  return new LockerError(ExitCode.failure, `${mountpoint} is ${occupant}${remedy}`);
}

/** The steps that vacate a mountpoint which no entry accounts for. */
async function clearingSteps(site: Site, plan: Plan): Promise<Step[]> {
  const { filesystem, request, guarded } = plan;
  const { mountpoint } = filesystem;
  const other = typeOf(filesystem).mounts && await mountAt(site, mountpoint);
  if (other) {
    throw new LockerError(
      ExitCode.failure,
      `${other.source} is mounted on ${mountpoint}; unmount it, or use -m`,
    );
  }
  if (guarded) await guardVacancy(site, filesystem);
  const occupant = await occupantOf(site, mountpoint);
  const run = (): Promise<void> => Deno.remove(mountpoint).catch(ignoreMissing);
  if (occupant === "nothing") return [];
  if (occupant === "a link" && (request.force || isLeftover(site, plan))) {
    return [{ command: ["rm", mountpoint], run }];
  }
  if (occupant === "an empty directory") {
    return typeOf(filesystem).mounts ? [] : [{ command: ["rmdir", mountpoint], run }];
  }
  throw mountpointOccupied(mountpoint, occupant);
}

/** Works out what `plan` must change. It only looks. */
export async function decideChange(site: Site, plan: Plan): Promise<Change> {
  const { filesystem, request, owner } = plan;
  const type = typeOf(filesystem);
  const host = type.hostOf?.(filesystem);
  const address = host ? await addressOf(site, host).catch(() => NO_ADDRESS) : NO_ADDRESS;
  const entry = { ...entryFor(plan), address };
  const old = site.table.at(entry.key);
  if (!old && isPlainlyVacant(site, filesystem)) return { entry, steps: type.steps(site, plan) };
  const holder = old && await isInPlace(site, old) ? old : undefined;
  const remount = request.force && type.mounts && holder && !holder.keep;

  // A link of ours that a reboot has left is made anew, so that it is noted as what it now is.
  const isAdopted = !holder && isLeftover(site, plan);
  // Two spellings of a source may be one to us and two to its server.
  const isStrangers = holder && holder.source !== filesystem.source &&
    isStrangersChoice(site.table, entry.mountpoint, owner);

  if (!remount && !isAdopted && !isStrangers && await type.isInPlace(site, filesystem)) {
    if (holder) {
      const named = holder.named || entry.named && holder.name === entry.name;
      return { entry: { ...claimed(holder, owner, request.lock), named }, steps: [] };
    }
    // A user must never be able to remove what someone else put there.
    const keep = site.config.keepMount || site.uid !== 0;
    return { entry: { ...entry, keep }, replaces: old && { ...old, keep: true }, steps: [] };
  }

  const steps = type.steps(site, plan);
  if (holder && !holder.keep) {
    const isRenewal = holder.name === entry.name;
    if (request.force) checkMayDetach(site, holder, owner, request.override);
    else if (!isRenewal || !await sourceHasGone(site, holder)) throw mountpointTaken(holder);
    const renewed = { ...entry, owners: holder.owners, locked: holder.locked };
    return {
      entry: isRenewal ? claimed(renewed, owner, request.lock) : entry,
      replaces: old,
      steps,
    };
  }
  return { entry, replaces: old, steps: [...await clearingSteps(site, plan), ...steps] };
}

/** A name has moved to another mountpoint: the old entry goes if it is dead, or else loses the name. */
async function retire(site: Site, key: string): Promise<void> {
  using lock = await lockEntry(site, key);
  const entry = site.table.at(key);
  if (!entry?.named || site.table.named(entry.name)?.key === key) return;
  const isAlive = entry.type !== "MUL" && await isInPlace(site, entry) &&
    !await sourceHasGone(site, entry);
  if (isAlive) site.table.save({ ...entry, named: false });
  else await withdraw(site, lock, entry);
}

async function retireDisplaced(site: Site): Promise<void> {
  for (const key of site.table.displaced.splice(0)) await retire(site, key);
}

async function changeUnderLock(site: Site, plan: Plan): Promise<Entry> {
  const { table } = site;
  using lock = await lockEntry(site, escapeName(plan.filesystem.mountpoint));
  const { entry, replaces, steps } = await decideChange(site, plan);
  if (replaces) await withdraw(site, lock, replaces);
  if (steps.length) {
    await establish(site, lock, entry, async () => {
      for (const step of steps) await step.run();
      if (!typeOf(entry).mounts) return;
      entry.mode = await realModeOf(site, entry);
      const { recorded } = plan.modes;
      table.setRecordedMode(entry.key, recorded === entry.mode ? undefined : recorded);
    });
  } else {
    const stored = table.at(entry.key);
    entry.mode = await realModeOf(site, entry);
    if (stored && formatEntry(stored) === formatEntry(entry)) {
      table.writing(() => table.linkName(entry));
    } else table.save(entry);
  }
  return entry;
}

/** Carries out `plan`, and returns what the attachtab then says. */
export async function applyPlan(site: Site, plan: Plan): Promise<Entry> {
  let entry: Entry;
  try {
    entry = await changeUnderLock(site, plan);
  } catch (error) {
    // A user whose home is read-only or full can still use what is there already.
    const canDoWithout = error instanceof UnwritableTable && site.personal &&
      await typeOf(plan.filesystem).isInPlace(site, plan.filesystem);
    if (!canDoWithout) throw error;
    return entryFor(plan);
  }
  await retireDisplaced(site);
  return entry;
}

/** What to tell a caller who gets `entry` in another mode than `plan` expects. */
export async function modeWarnings(
  site: Site,
  { modes, attached }: Plan,
  entry: Entry,
): Promise<string[]> {
  const mode = await realModeOf(site, entry);
  if (!typeOf(entry).mounts || isReadOnlyMode(mode) === isReadOnlyMode(modes.expected)) return [];
  return [
    attached
      ? `it is attached already, in mode ${mode}; detach it first, or use -f`
      : `it is mounted in mode ${mode}, not ${modes.expected}`,
  ];
}

/** Records that the `MUL` called `name` is attached. */
export async function recordMembers(
  site: Site,
  name: string,
  members: string[],
  owner: number,
  locked = false,
): Promise<void> {
  const { table } = site;
  const mountpoint = members.join(" ");
  const isCurrent = (entry?: Entry): entry is Entry =>
    entry?.type === "MUL" && entry.mountpoint === mountpoint;
  const before = table.named(name);
  if (isCurrent(before) && before.owners.includes(owner) && (before.locked || !locked)) return;
  const key = isCurrent(before) ? before.key : escapeName(name);
  {
    using _lock = await lockEntry(site, key);
    const blank: Entry = {
      ...{ name, mountpoint, key, type: "MUL", source: "", mode: "w", address: NO_ADDRESS },
      ...{ locked: false, keep: false, nosuid: false, named: true, owners: [] },
    };
    table.save(claimed({ ...table.at(key) ?? blank, mountpoint }, owner, locked));
  }
  await retireDisplaced(site);
}

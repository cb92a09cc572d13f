import { escapeName } from "../attachtab/format.ts";
import { chooserOf, isChosenByOtherUser } from "../attachtab/links.ts";
import { isAutomounted } from "../caller.ts";
import { sourceProblemOf } from "../lookup/attached.ts";
import { firstHesiodSource } from "../lookup/resolve.ts";
import { type Entry, withOwner } from "../model/entry.ts";
import { isCallersChoice } from "../model/request.ts";
import type { Step } from "../mount/filesystem_type.ts";
import { entryAt, isInPlace, occupantOf } from "../mount/state.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, generalError } from "../os/error.ts";
import { ignoreMissing } from "../os/file_errors.ts";
import { lstat } from "../os/file_server.ts";
import { readSymlink } from "../os/files.ts";
import { NO_ADDRESS } from "../os/hosts.ts";
import { mountAt } from "../os/mount_table.ts";
import { isControlledByOtherUser, type Site } from "../site.ts";
import { checkMayDetach } from "./detach.ts";
import { guardExistingDirectory } from "./guard.ts";
import type { Plan } from "./plan.ts";

// Decides what must change at a mountpoint to carry out a plan. In this file `stored` is the
// attachtab's entry for the mountpoint, and `holder` is that entry if its symlink or mount is still
// in place. Detaching an entry that has `keep` set removes the entry, but not its symlink or mount.

/** The change that a plan requires, given what is at its mountpoint now. */
export interface MountpointChange {
  /** The entry to write to the attachtab. */
  entry: Entry;
  /** An existing entry that must be detached first. */
  replaces?: Entry | undefined;
  /** Empty if the mountpoint already leads to the source. */
  steps: Step[];
}

/** Whether the symlink of `entry` dangles. */
async function sourceHasGone(site: Site, entry: Entry): Promise<boolean> {
  return (await sourceProblemOf(site, entry))?.code === ExitCode.noSource;
}

/**
 * Whether root may replace, for `plan`, a symlink that an earlier `attach` left at the mountpoint.
 * It may if a user chose that symlink. It may replace one from the site's records unless the plan
 * is `chosen`, which means that an untrusted user chose its source or mountpoint.
 */
function isReplaceableSymlink(site: Site, { filesystem, chosen }: Plan): boolean {
  const chooser = site.policy.registersLinks && chooserOf(filesystem.mountpoint);
  return chooser === "user" || chooser === "site" && !chosen;
}

/** Builds the attachtab entry for `plan`, ignoring any existing entry. */
export function entryFor({ request, filesystem, owner, options }: Plan): Entry {
  return {
    ...filesystem,
    name: request.name,
    address: NO_ADDRESS,
    locked: request.lock ?? false,
    keep: false,
    nosuid: options.includes("nosuid"),
    named: !request.explicit && request.mountpoint === undefined,
    owners: [owner],
    key: escapeName(filesystem.mountpoint),
  };
}

function removalStep(mountpoint: string, program: "rm" | "rmdir"): Step {
  return {
    command: [program, mountpoint],
    run: () => Deno.remove(mountpoint).catch(ignoreMissing),
  };
}

/**
 * Whether the symlink at the mountpoint was made by Debathena's `/mit`. That is a FUSE filesystem
 * which, on first access, links each name to the source in Hesiod's first record.
 */
async function isDebathenaLink(site: Site, { filesystem, request }: Plan): Promise<boolean> {
  const { mountpoint } = filesystem;
  if (site.policy.mounts || isCallersChoice(request)) return false;
  if (mountpoint !== `${site.mit}/${request.name}`) return false;
  if ((await lstat(site, mountpoint))?.uid !== site.uid) return false;
  if (!(await mountAt(site, site.mit))?.fstype.startsWith("fuse")) return false;
  return await firstHesiodSource(site, request.name) === readSymlink(mountpoint);
}

/**
 * Returns the steps that clear a mountpoint whose content `attach` does not manage. Throws if the
 * content may not be removed.
 */
async function clearingSteps(site: Site, plan: Plan): Promise<Step[]> {
  const { filesystem, request, untrusted } = plan;
  const { mountpoint } = filesystem;
  const otherMount = typeOf(filesystem).mounts && await mountAt(site, mountpoint);
  if (otherMount) {
    throw generalError(`${otherMount.source} is mounted on ${mountpoint}; unmount it, or use -m`);
  }
  if (untrusted) await guardExistingDirectory(site, filesystem);
  const occupant = await occupantOf(site, mountpoint);
  if (occupant === "nothing") return [];
  if (occupant === "a link") {
    const mayRemove = request.force || isReplaceableSymlink(site, plan) ||
      await isDebathenaLink(site, plan);
    if (mayRemove) return [removalStep(mountpoint, "rm")];
  }
  if (occupant === "an empty directory") {
    return typeOf(filesystem).mounts ? [] : [removalStep(mountpoint, "rmdir")];
  }
  const remedy = occupant === "a link"
    ? " to somewhere else; -f replaces it"
    : "; move it, or use -m";
  throw generalError(`${mountpoint} is ${occupant}${remedy}`);
}

/**
 * Returns the change that replaces another user's symlink with the site's own, or `undefined` if
 * the symlink's target is not the source of `plan`.
 */
function takeOverLink(
  site: Site,
  plan: Plan,
  holder: Entry | undefined,
): MountpointChange | undefined {
  const { filesystem, filesystem: { source, mountpoint }, owner, request } = plan;
  if (readSymlink(mountpoint) !== source) return undefined;
  const entry = {
    ...entryFor(plan),
    owners: holder?.owners ?? [],
    locked: holder?.locked ?? false,
  };
  return {
    entry: withOwner(entry, owner, request.lock),
    replaces: holder && { ...holder, keep: true },
    steps: [removalStep(mountpoint, "rm"), ...typeOf(filesystem).steps(site, plan)],
  };
}

/** The change for a mountpoint that autofs manages: only the attachtab is updated. */
function automountedChange(plan: Plan, entry: Entry, stored: Entry | undefined): MountpointChange {
  if (stored?.source === entry.source) {
    return { entry: withOwner(stored, plan.owner, plan.request.lock), steps: [] };
  }
  return { entry: { ...entry, keep: true }, replaces: stored, steps: [] };
}

/** Whether root is to make a symlink for a site record where another user now has control. */
function mayTakeOver(site: Site, { request, filesystem }: Plan): boolean {
  return !isCallersChoice(request) && !typeOf(filesystem).mounts && site.policy.mounts &&
    isControlledByOtherUser(site, filesystem.mountpoint);
}

/** Whether the symlink or mount must be recreated, even if it already leads to the source. */
function mustRecreate(site: Site, plan: Plan, holder: Entry | undefined): boolean {
  const { filesystem, request, owner } = plan;
  // A symlink left from before a reboot is recreated, so that the registry of symlinks
  // (lib/attachtab/links.ts) shows who chose it this time.
  if (!holder) return isReplaceableSymlink(site, plan);
  // `-f` mounts again, but only if `attach` made the existing mount.
  if (request.force && typeOf(filesystem).mounts && !holder.keep) return true;
  // Do not share another user's spelling of the source. `/a/b/../c` and `/a/c` compare as equal
  // here, but differ on the server if `b` is a symlink.
  return holder.source !== filesystem.source &&
    isChosenByOtherUser(site.table, filesystem.mountpoint, owner);
}

/**
 * Adds the caller to the owners of `holder`. If the caller attaches it by its own name, it also
 * becomes `named`, so that a lookup of that name finds it.
 */
function shareEntry({ owner, request }: Plan, entry: Entry, holder: Entry): MountpointChange {
  const named = holder.named || entry.named && holder.name === entry.name;
  return { entry: { ...withOwner(holder, owner, request.lock), named }, steps: [] };
}

/** Records a symlink or mount that is already in place but has no valid entry. */
function adoptExisting(site: Site, entry: Entry, stored: Entry | undefined): MountpointChange {
  // A user must never be able to remove what someone else put there.
  const keep = site.config.keepMount || site.uid !== 0;
  return { entry: { ...entry, keep }, replaces: stored && { ...stored, keep: true }, steps: [] };
}

/**
 * Returns the entry that replaces `holder`, or throws if that is not allowed. With `-f`, the caller
 * must be allowed to detach `holder`. Without it, `holder` must have the same name, and either
 * follow its definition or be a dangling symlink. Under the same name, its owners and lock remain.
 */
async function replacementEntry(
  site: Site,
  { request, owner }: Plan,
  entry: Entry,
  holder: Entry,
): Promise<Entry> {
  const isSameName = holder.name === entry.name;
  // An unlocked symlink is updated without -f when its locker's definition changes.
  const followsDefinition = entry.named && holder.named && !holder.locked && !typeOf(holder).mounts;
  if (request.force) {
    checkMayDetach(site, holder, owner, request);
  } else if (!isSameName || !followsDefinition && !await sourceHasGone(site, holder)) {
    throw generalError(
      `${holder.mountpoint} is in use by ${holder.name}; detach that first, or use -m`,
    );
  }
  if (!isSameName) return entry;
  return withOwner({ ...entry, owners: holder.owners, locked: holder.locked }, owner, request.lock);
}

/**
 * Decides what `plan` must change, without changing anything. The first matching row applies.
 *
 * | The mountpoint                                        | The change                           |
 * | ----------------------------------------------------- | ------------------------------------ |
 * | is managed by autofs                                  | update only the attachtab            |
 * | has another user's symlink to the source (root only)  | recreate the symlink as the site's   |
 * | leads to the source, and need not be recreated        | share the holder, or add an entry    |
 * | has a holder whose symlink or mount `attach` made     | replace the holder, if allowed       |
 * | has anything else                                     | clear it, if allowed, then attach    |
 */
export async function decideChange(site: Site, plan: Plan): Promise<MountpointChange> {
  const { filesystem } = plan;
  const type = typeOf(filesystem);
  const entry = entryFor(plan);
  const stored = entryAt(site, entry.mountpoint);
  if (isAutomounted(site, entry.mountpoint)) return automountedChange(plan, entry, stored);

  const holder = stored && await isInPlace(site, stored) ? stored : undefined;
  const takeover = mayTakeOver(site, plan) && takeOverLink(site, plan, holder);
  if (takeover) return takeover;

  if (!mustRecreate(site, plan, holder) && await isInPlace(site, filesystem)) {
    return holder ? shareEntry(plan, entry, holder) : adoptExisting(site, entry, stored);
  }

  const steps = type.steps(site, plan);
  if (holder && !holder.keep) {
    return { entry: await replacementEntry(site, plan, entry, holder), replaces: holder, steps };
  }
  return { entry, replaces: stored, steps: [...await clearingSteps(site, plan), ...steps] };
}

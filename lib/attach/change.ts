import { escapeName } from "../attachtab/format.ts";
import { chooserOf, isChosenByOtherUser } from "../attachtab/links.ts";
import { isAutomounted } from "../caller.ts";
import { sourceProblemOf } from "../lookup/attached.ts";
import { firstHesiodSource } from "../lookup/resolve.ts";
import { claimed, type Entry } from "../model/entry.ts";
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

/** What a plan comes to, given what is at its mountpoint now. */
export interface MountpointChange {
  /** What the attachtab will say. */
  entry: Entry;
  /** The entry that must go first. */
  replaces?: Entry | undefined;
  /** None if the mountpoint leads to the source already. */
  steps: Step[];
}

/** Whether the link of `entry` leads to nothing. */
async function sourceHasGone(site: Site, entry: Entry): Promise<boolean> {
  return (await sourceProblemOf(site, entry))?.code === ExitCode.noSource;
}

/** Whether what is at the mountpoint is a link that `attach` made, and `plan` may take over. */
function isLeftover(site: Site, { filesystem, chosen }: Plan): boolean {
  const chooser = site.policy.registersLinks && chooserOf(filesystem.mountpoint);
  return chooser === "user" || chooser === "site" && !chosen;
}

/** What the attachtab would say of `plan` alone. */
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
 * Whether the link at the mountpoint is only what Debathena's `/mit` makes for a user who looks:
 * a FUSE filesystem that links each name to Hesiod's first record.
 */
async function isDebathenaLink(site: Site, { filesystem, request }: Plan): Promise<boolean> {
  const { mountpoint } = filesystem;
  if (site.policy.mounts || isCallersChoice(request)) return false;
  if (mountpoint !== `${site.mit}/${request.name}`) return false;
  if ((await lstat(site, mountpoint))?.uid !== site.uid) return false;
  if (!(await mountAt(site, site.mit))?.fstype.startsWith("fuse")) return false;
  return await firstHesiodSource(site, request.name) === readSymlink(mountpoint);
}

/** The steps that vacate a mountpoint which no entry accounts for. */
async function clearingSteps(site: Site, plan: Plan): Promise<Step[]> {
  const { filesystem, request, guarded } = plan;
  const { mountpoint } = filesystem;
  const other = typeOf(filesystem).mounts && await mountAt(site, mountpoint);
  if (other) {
    throw generalError(`${other.source} is mounted on ${mountpoint}; unmount it, or use -m`);
  }
  if (guarded) await guardExistingDirectory(site, filesystem);
  const occupant = await occupantOf(site, mountpoint);
  if (occupant === "nothing") return [];
  if (occupant === "a link") {
    const mayGo = request.force || isLeftover(site, plan) || await isDebathenaLink(site, plan);
    if (mayGo) return [removalStep(mountpoint, "rm")];
  }
  if (occupant === "an empty directory") {
    return typeOf(filesystem).mounts ? [] : [removalStep(mountpoint, "rmdir")];
  }
  const remedy = occupant === "a link"
    ? " to somewhere else; -f replaces it"
    : "; move it, or use -m";
  throw generalError(`${mountpoint} is ${occupant}${remedy}`);
}

/** What replaces a stranger's link with the site's own, if its text is the source of `plan`. */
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
    entry: claimed(entry, owner, request.lock),
    replaces: holder && { ...holder, keep: true },
    steps: [removalStep(mountpoint, "rm"), ...typeOf(filesystem).steps(site, plan)],
  };
}

/** The automounter makes and removes what is there, so only the attachtab changes. */
function automountedChange(plan: Plan, entry: Entry, old: Entry | undefined): MountpointChange {
  if (old?.source === entry.source) {
    return { entry: claimed(old, plan.owner, plan.request.lock), steps: [] };
  }
  return { entry: { ...entry, keep: true }, replaces: old, steps: [] };
}

/** Whether the site's link belongs where another user could still turn one. */
function mayTakeOver(site: Site, { request, filesystem }: Plan): boolean {
  return !isCallersChoice(request) && !typeOf(filesystem).mounts && site.policy.mounts &&
    isControlledByOtherUser(site, filesystem.mountpoint);
}

/** Whether what is at the mountpoint must be made anew, even if it leads to the source. */
function mustRemake(site: Site, plan: Plan, holder: Entry | undefined): boolean {
  const { filesystem, request, owner } = plan;
  // A link of ours that a reboot has left is made anew, so that it is noted as what it now is.
  if (!holder) return isLeftover(site, plan);
  if (request.force && typeOf(filesystem).mounts && !holder.keep) return true;
  // Two spellings of a source may be one to us and two to its server.
  return holder.source !== filesystem.source &&
    isChosenByOtherUser(site.table, filesystem.mountpoint, owner);
}

/** The caller joins the owners of `holder`. */
function shareEntry({ owner, request }: Plan, entry: Entry, holder: Entry): MountpointChange {
  const named = holder.named || entry.named && holder.name === entry.name;
  return { entry: { ...claimed(holder, owner, request.lock), named }, steps: [] };
}

/** Records a link or mount that no entry accounts for. */
function adoptExisting(site: Site, entry: Entry, old: Entry | undefined): MountpointChange {
  // A user must never be able to remove what someone else put there.
  const keep = site.config.keepMount || site.uid !== 0;
  return { entry: { ...entry, keep }, replaces: old && { ...old, keep: true }, steps: [] };
}

/** What `entry` becomes in the place of `holder`. Throws unless that may go. */
async function replacementEntry(
  site: Site,
  { request, owner }: Plan,
  entry: Entry,
  holder: Entry,
): Promise<Entry> {
  const isRenewal = holder.name === entry.name;
  // A link follows its definition.
  const follows = entry.named && holder.named && !holder.locked && !typeOf(holder).mounts;
  if (request.force) {
    checkMayDetach(site, holder, owner, request);
  } else if (!isRenewal || !follows && !await sourceHasGone(site, holder)) {
    throw generalError(
      `${holder.mountpoint} is in use by ${holder.name}; detach that first, or use -m`,
    );
  }
  if (!isRenewal) return entry;
  return claimed({ ...entry, owners: holder.owners, locked: holder.locked }, owner, request.lock);
}

/**
 * Works out what `plan` must change. It only looks. The first row that fits decides, and the holder
 * is the entry whose link or mount is there.
 *
 * | The mountpoint                                          | The change                          |
 * | ------------------------------------------------------- | ----------------------------------- |
 * | is the automounter's                                    | only the entry                      |
 * | has a stranger's link to the source, and root is here   | make the link anew, as the site's   |
 * | leads to the source, and need not be made anew          | join the holder, or record it       |
 * | has a holder that `attach` made                         | replace it, if that may go          |
 * | has anything else                                       | clear it, if that may go; attach    |
 */
export async function decideChange(site: Site, plan: Plan): Promise<MountpointChange> {
  const { filesystem } = plan;
  const type = typeOf(filesystem);
  const entry = entryFor(plan);
  const old = entryAt(site, entry.mountpoint);
  if (isAutomounted(site, entry.mountpoint)) return automountedChange(plan, entry, old);

  const holder = old && await isInPlace(site, old) ? old : undefined;
  const takeover = mayTakeOver(site, plan) && takeOverLink(site, plan, holder);
  if (takeover) return takeover;

  if (!mustRemake(site, plan, holder) && await isInPlace(site, filesystem)) {
    return holder ? shareEntry(plan, entry, holder) : adoptExisting(site, entry, old);
  }

  const steps = type.steps(site, plan);
  if (holder && !holder.keep) {
    return { entry: await replacementEntry(site, plan, entry, holder), replaces: holder, steps };
  }
  return { entry, replaces: old, steps: [...await clearingSteps(site, plan), ...steps] };
}

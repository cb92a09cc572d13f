import { canSkipAttachtab } from "../attach/apply.ts";
import type { AttachOutcome, Attempt } from "../attach/attach.ts";
import type { Expansion } from "../attach/expand.ts";
import { applyAllowRules, applyMountpointRules, type Plan } from "../attach/plan.ts";
import { realPathsOf } from "../caller.ts";
import { acceptsEnvironment } from "../config/apply_rules.ts";
import { localCopyOf } from "../lookup/local_copy.ts";
import { isUserChosen } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { type AttachRequest, isExplicit } from "../model/request.ts";
import { canCreate } from "../mount/mountpoint.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import { isControlledByOtherUser, type Site } from "../site.ts";

// Works out where to read a locker's files, and which path to put in variables. Both depend on
// whether and how the locker was attached.

/**
 * Where the files of a locker are.
 *
 * | The locker is                     | `files`                            | `link`         |
 * | --------------------------------- | ---------------------------------- | -------------- |
 * | used without attaching            | its source                         | its source     |
 * | attached                          | its mountpoint, or symlink target  | its mountpoint |
 * | not yet attached, after a dry run | its source                         | its mountpoint |
 * | missing its symlink (`linkError`) | its source                         | its source     |
 */
export interface Location {
  request: AttachRequest;
  /** The path at which the files can be read now. Messages show this path. */
  files: string;
  /** The path that goes into variables. A prefix or a version uses `source` instead, if set. */
  link: string;
  /** Why the symlink could not be made. This is fatal unless a prefix or a version is chosen. */
  linkError?: LockerError;
  /** The directory that a `LOC` record names. */
  source: string | undefined;
  /** Where it is or would be attached, if that is possible. */
  mountpoints: string[];
  /** Whether the locker's prefix, default version and locker.conf are used even without `--env`. */
  isAccepted: boolean;
  /** The locker was found in the search path. */
  isSearched: boolean;
  /** Attaching the locker involves authentication, such as `aklog` for AFS. */
  needsTokens: boolean;
  /** The warnings from attaching the locker. */
  warnings: string[];
}

/** Thrown if a locker's files are not visible, but may be once it is attached on `mountpoints`. */
export class NotAttachedYet extends LockerError {
  constructor(code: ExitCode, message: string, readonly mountpoints: string[]) {
    super(code, message);
  }
}

// These errors can come from making the symlink, and do not mean that the source is unusable.
const LINK_FAILURES: ExitCode[] = [ExitCode.failure, ExitCode.inUse, ExitCode.unreachable];

/**
 * Returns the location of a locker that can be used without attaching: one in the search path, or
 * one whose directory an earlier `add` recorded. Throws if a rule forbids the locker.
 */
export async function locationInPlace(
  site: Site,
  { request, records: [first] }: Expansion,
): Promise<Location | undefined> {
  if (!first || !("filesystem" in first) || request.mountpoint !== undefined) return undefined;
  const { isSearched = false } = first.record;
  if (!isSearched && request.foundAt === undefined) return undefined;
  const context = await applyAllowRules(site, request, first.filesystem.type);
  applyMountpointRules(site, context, first.filesystem.mountpoint);
  // `master` is `-M`, which ignores a local copy of the locker.
  const copy = request.master ? undefined : localCopyOf(site, request.name);
  const source = copy ?? first.filesystem.source;
  // The first real path is the one under the caller's root.
  const mountpoints = realPathsOf(site, first.filesystem.mountpoint).slice(0, 1);
  const place = { files: source, link: source, source, mountpoints };
  return { request, ...place, isAccepted: true, isSearched, needsTokens: false, warnings: [] };
}

/**
 * Whether `add` attaches a locker even though it could be used in place. The first match decides:
 *
 * - No, if an earlier `add` recorded its directory (`foundAt`).
 * - Yes, if the caller has no personal root, or gave `-L`.
 * - No, if autofs manages `/mit`, or if there is a helper and the caller did not define the name.
 * - Otherwise, only if the caller can write to `/mit`.
 */
export async function linksEvenIfUnneeded(
  site: Site,
  { request, own }: Expansion,
): Promise<boolean> {
  if (request.foundAt !== undefined) return false;
  if (!site.personal || request.lock) return true;
  if (site.automounted || site.helper !== undefined && !own) return false;
  return await site.once("may link in /mit", () => canCreate(site, `${site.mit}/${request.name}`));
}

/** Returns the location of the files once `plan` has been carried out. */
function attachedLocation(
  site: Site,
  { expanded }: Attempt,
  plan: Plan,
): Omit<Location, "warnings"> {
  const { request, filesystem, recorded, attached, credential } = plan;
  const { source, mountpoint } = filesystem;
  // `recorded` is the filesystem as its record defines it, before any option or local copy.
  const isLoc = recorded.type === "LOC";
  const mayBeUserSymlink = !typeOf(filesystem).mounts && (!attached || isUserChosen(attached));
  // A symlink that another user can repoint never goes into a path variable.
  const link = mayBeUserSymlink && isControlledByOtherUser(site, mountpoint) ? source : mountpoint;
  const isPersonal = site.personal && isWithin(link, site.root);
  return {
    request,
    files: isLoc || isPersonal ? source : link,
    link,
    source: isLoc ? source : undefined,
    mountpoints: [mountpoint],
    isAccepted: isLoc && !isExplicit(request) ||
      acceptsEnvironment(site.config, request, recorded.type),
    isSearched: expanded.record?.isSearched ?? false,
    needsTokens: credential !== undefined,
  };
}

/** Returns the location after a dry run. Throws if the files would only appear with a mount. */
function beforeAttaching(location: Location, filesystem: Filesystem): Location {
  if (!typeOf(filesystem).mounts) return { ...location, files: filesystem.source };
  const message = "what it holds is not known until it is attached";
  throw new NotAttachedYet(ExitCode.failure, message, location.mountpoints);
}

/**
 * Falls back to the source directory after attaching has failed. Rethrows `error` unless only the
 * symlink could not be made, and either:
 *
 * - the user's own attachtab cannot be written, which must not fail a login; or
 * - it is a `LOC` locker, whose prefix or versions need no symlink, and `-m` was not given.
 *
 * @param error The combined error of all the name's records. `attempt.error` is that of this one.
 */
function withoutLink(
  site: Site,
  location: Location,
  attempt: { plan: Plan; error: unknown },
  error: LockerError,
): Location {
  const { filesystem, filesystem: { source }, request } = attempt.plan;
  if (typeOf(filesystem).mounts || !LINK_FAILURES.includes(error.code)) throw error;
  const unlinked = { ...location, files: source, link: source };
  if (canSkipAttachtab(site, attempt.error)) return unlinked;
  if (!location.source || request.mountpoint !== undefined) throw error;
  return { ...unlinked, linkError: error, mountpoints: [] };
}

/** Returns a locker's location after attaching or a dry run. Throws if its files cannot be read. */
export function locationAfter(
  site: Site,
  { name, error, warnings, filesystem }: AttachOutcome,
  { attempts, isDryRun }: { attempts: Attempt[]; isDryRun: boolean },
): Location {
  // Among the records that passed every check, use the last (which succeeded), or on failure the
  // first (which was preferred).
  const ready = attempts.filter((attempt) => attempt.name === name && attempt.isReady);
  const attempt = error ? ready[0] : ready.at(-1);
  // If no record passed its checks, there is no source to fall back to.
  if (!attempt?.plan) throw error;
  // The helper may have attached a different filesystem from the one in the user's own plan.
  const plan = { ...attempt.plan, ...filesystem && { filesystem } };
  const location = { ...attachedLocation(site, attempt, plan), warnings };
  if (error) return withoutLink(site, location, { plan, error: attempt.error }, error);
  // A change with steps means that the symlink or mount does not exist yet.
  return isDryRun && attempt.change?.steps.length
    ? beforeAttaching(location, plan.filesystem)
    : location;
}

import { canSkipAttachtab } from "../attach/apply.ts";
import type { AttachOutcome, Attempt } from "../attach/attach.ts";
import type { Expansion } from "../attach/expand.ts";
import { applyAllowRules, applyMountpointRules, type Plan } from "../attach/plan.ts";
import { realPathsOf } from "../caller.ts";
import { acceptsEnvironment } from "../config/apply_rules.ts";
import { localCopyOf } from "../lookup/local_copy.ts";
import { isChosen } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { type AttachRequest, isExplicit } from "../model/request.ts";
import { canCreate } from "../mount/mountpoint.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import { isControlledByOtherUser, type Site } from "../site.ts";

/**
 * Where the files of a locker are.
 *
 * | The locker is                     | `files`                            | `link`         |
 * | --------------------------------- | ---------------------------------- | -------------- |
 * | used without attaching            | its source                         | its source     |
 * | attached                          | its mountpoint, or a link's source | its mountpoint |
 * | not yet attached, after a dry run | its source                         | its mountpoint |
 * | one whose link could not be made  | its source                         | its source     |
 */
export interface Location {
  request: AttachRequest;
  /** The path at which they can be read now. Messages show it. */
  files: string;
  /** The path that goes into variables. A prefix or a version uses `source` instead, if there is one. */
  link: string;
  /** Why the link could not be made. It fails the locker, unless that is a prefix or a version. */
  linkError?: LockerError;
  /** The directory that a `LOC` record names. */
  source: string | undefined;
  /** Where it is or would be attached, if that is possible. */
  mountpoints: string[];
  /** Whether its prefix, its default version and its locker.conf count, even without `--env`. */
  isAccepted: boolean;
  /** It is a directory of the search path. */
  isSearched: boolean;
  needsTokens: boolean;
  /** What attaching it had to say. */
  warnings: string[];
}

/** A locker's files cannot be seen, though they may be once it is attached on `mountpoints`. */
export class NotAttachedYet extends LockerError {
  constructor(code: ExitCode, message: string, readonly mountpoints: string[]) {
    super(code, message);
  }
}

// These errors come from making the link, and say nothing against the source.
const LINK_FAILURES: ExitCode[] = [ExitCode.failure, ExitCode.inUse, ExitCode.unreachable];

/**
 * Where `expansion` lies, if it is a directory that may be used without a plan to attach it: one of
 * the search path, or one that an earlier `add` found. Throws if a rule forbids it.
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
  const copy = request.master ? undefined : localCopyOf(site, request.name);
  const source = copy ?? first.filesystem.source;
  const mountpoints = realPathsOf(site, first.filesystem.mountpoint).slice(0, 1);
  const place = { files: source, link: source, source, mountpoints };
  return { request, ...place, isAccepted: true, isSearched, needsTokens: false, warnings: [] };
}

/** Whether `add` links a locker of the search path that it uses where it lies: in a writable `/mit`. */
export async function linksEvenIfUnneeded(
  site: Site,
  { request, own }: Expansion,
): Promise<boolean> {
  if (request.foundAt !== undefined) return false;
  if (!site.personal || request.lock) return true;
  if (site.automounted || site.helper !== undefined && !own) return false;
  return await site.once("may link in /mit", () => canCreate(site, `${site.mit}/${request.name}`));
}

/** Where the files are once `plan` has been carried out. */
function attachedLocation(
  site: Site,
  { expanded }: Attempt,
  plan: Plan,
): Omit<Location, "warnings"> {
  const { request, filesystem, recorded, attached, credential } = plan;
  const { source, mountpoint } = filesystem;
  const isLoc = recorded.type === "LOC";
  const mayBeChosen = !typeOf(filesystem).mounts && (!attached || isChosen(attached));
  // A link that another user can turn is never put on a search path.
  const link = mayBeChosen && isControlledByOtherUser(site, mountpoint) ? source : mountpoint;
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

/** The location after a dry run that would have linked or mounted `filesystem`. */
function beforeAttaching(location: Location, filesystem: Filesystem): Location {
  if (!typeOf(filesystem).mounts) return { ...location, files: filesystem.source };
  const message = "what it holds is not known until it is attached";
  throw new NotAttachedYet(ExitCode.failure, message, location.mountpoints);
}

/**
 * The location after attaching has failed with `error`. Throws that, unless only a link is missing and:
 *
 * - the user's own attachtab cannot be written, which must not fail a login; or
 * - it is a `LOC` locker, whose prefix or versions need no link.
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

/** Where the files are after one outcome of attaching, or of a dry run. Throws if they cannot be read. */
export function locationAfter(
  site: Site,
  { name, error, warnings, filesystem }: AttachOutcome,
  { attempts, isDryRun }: { attempts: Attempt[]; isDryRun: boolean },
): Location {
  // Of a name's records that passed every check, the last succeeded. If none did, the first is the best.
  const ready = attempts.filter((attempt) => attempt.name === name && attempt.isReady);
  const attempt = error ? ready[0] : ready.at(-1);
  if (!attempt?.plan) throw error;
  // The helper may have attached it otherwise than the user's own plan said.
  const plan = { ...attempt.plan, ...filesystem && { filesystem } };
  const location = { ...attachedLocation(site, attempt, plan), warnings };
  if (error) return withoutLink(site, location, { plan, error: attempt.error }, error);
  return isDryRun && attempt.change?.steps.length
    ? beforeAttaching(location, plan.filesystem)
    : location;
}

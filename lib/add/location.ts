import { canDoWithout } from "../attach/apply.ts";
import type { AttachOutcome, Attempt } from "../attach/attach.ts";
import type { Expansion } from "../attach/expand.ts";
import { applyAllowRules, applyMountpointRules, type Plan } from "../attach/plan.ts";
import { placesOf } from "../caller.ts";
import { acceptsEnvironment } from "../config/verdicts.ts";
import { localCopyOf } from "../lookup/local_copy.ts";
import { isChosen } from "../model/entry.ts";
import { type AttachRequest, isExplicit } from "../model/request.ts";
import { canCreate } from "../mount/mountpoint.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import { isStrangers, type Site } from "../site.ts";

/**
 * Where the files of a locker are.
 *
 * | The locker is                          | `files`                             | `link`         |
 * | -------------------------------------- | ----------------------------------- | -------------- |
 * | used where it lies                     | its source                          | its source     |
 * | attached                               | its mountpoint, or a link's source  | its mountpoint |
 * | to be attached, after a dry run        | its source                          | its mountpoint |
 * | one for which the user has no place    | its source                          | its source     |
 * | one whose link has failed              | its source                          | the failure    |
 */
export interface Location {
  request: AttachRequest;
  /** Where they can be looked at now, by the name that suits a message. */
  files: string;
  /** What stands for the locker on a search path, unless it is a prefix or version of `source`. */
  link: string | LockerError;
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
export class Unseen extends LockerError {
  constructor(code: ExitCode, message: string, readonly mountpoints: string[]) {
    super(code, message);
  }
}

// After these, all that has failed is making the link.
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
  const mountpoints = placesOf(site, first.filesystem.mountpoint).slice(0, 1);
  const place = { files: source, link: source, source, mountpoints };
  return { request, ...place, isAccepted: true, isSearched, needsTokens: false, warnings: [] };
}

/** Whether `add` links a locker of the search path that it uses where it lies: in a writable `/mit`. */
export async function linksAnyway(site: Site, { request, own }: Expansion): Promise<boolean> {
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
  const link = mayBeChosen && isStrangers(site, mountpoint) ? source : mountpoint;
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

/** Where the files of one outcome of attaching, or of a dry run, are. Throws if they cannot be had. */
export function locationAfter(
  site: Site,
  outcome: AttachOutcome,
  { attempts, isDryRun }: { attempts: Attempt[]; isDryRun: boolean },
): Location {
  const { name, error, warnings } = outcome;
  const ready = attempts.filter((attempt) => attempt.name === name && attempt.isReady);
  const attempt = error ? ready[0] : ready.at(-1);
  if (!attempt?.plan) throw error;
  // The helper has the last word on where it went.
  const filesystem = outcome.filesystem ?? attempt.plan.filesystem;
  const attached = {
    ...attachedLocation(site, attempt, { ...attempt.plan, filesystem }),
    warnings,
  };
  if (!error && !(isDryRun && attempt.change?.steps.length)) return attached;

  const { mounts } = typeOf(filesystem);
  const unlinked = { ...attached, files: filesystem.source };
  if (!error && !mounts) return unlinked;
  if (!error) {
    const message = "what it holds is not known until it is attached";
    throw new Unseen(ExitCode.failure, message, attached.mountpoints);
  }
  if (mounts || !LINK_FAILURES.includes(error.code)) throw error;
  if (canDoWithout(site, attempt.error)) return { ...unlinked, link: filesystem.source };
  if (!attached.source || attached.request.mountpoint !== undefined) throw error;
  return { ...unlinked, link: error, mountpoints: [] };
}

import { canDoWithout } from "../attach/apply.ts";
import type { AttachOutcome, Attempt } from "../attach/attach.ts";
import type { Expansion } from "../attach/expand.ts";
import { applyAllowRules, applyMountpointRules, type Plan } from "../attach/plan.ts";
import { acceptsEnvironment } from "../config/verdicts.ts";
import { localCopyOf } from "../lookup/local_copy.ts";
import { isChosen } from "../model/entry.ts";
import { type AttachRequest, isExplicit } from "../model/request.ts";
import { canCreate } from "../mount/mountpoint.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import { isStrangers, type Site } from "../site.ts";

/** Where the files of a locker are. */
export interface Location {
  request: AttachRequest;
  /** Where they can be looked at now, by the name that suits a message. */
  path: string;
  /** What stands for the locker in a search path. */
  mountpoint: string;
  /** The source of a `LOC` locker, where a prefix or a version is used. */
  source: string | undefined;
  /** Whether its prefix, its default version and its locker.conf count, even without `--env`. */
  isAccepted: boolean;
  /** It is a directory of the search path. */
  isSearched: boolean;
  needsTokens: boolean;
  /** Why there is no link. That only matters if it is not used where it lies. */
  linkFailure?: LockerError;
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
  const place = { path: source, mountpoint: source, source };
  return { request, ...place, isAccepted: true, isSearched, needsTokens: false };
}

/** Whether `add` links a locker of the search path that it uses where it lies: in a writable `/mit`. */
export async function linksAnyway(site: Site, { request, own }: Expansion): Promise<boolean> {
  if (request.foundAt !== undefined) return false;
  if (!site.personal || request.lock) return true;
  if (site.automounted || site.helper !== undefined && !own) return false;
  return await site.once("may link in /mit", () => canCreate(site, `${site.mit}/${request.name}`));
}

/** Where the files of an attempt are once it is attached as `plan` says. */
export function attachedLocation(site: Site, { expanded }: Attempt, plan: Plan): Location {
  const { request, filesystem, recorded, attached, credential } = plan;
  const isLoc = recorded.type === "LOC";
  const mayBeChosen = !typeOf(filesystem).mounts && (!attached || isChosen(attached));
  const mayTurn = mayBeChosen && isStrangers(site, filesystem.mountpoint);
  const mountpoint = mayTurn ? filesystem.source : filesystem.mountpoint;
  const isPersonal = site.personal && isWithin(mountpoint, site.root);
  return {
    request,
    path: isLoc || isPersonal ? filesystem.source : mountpoint,
    mountpoint,
    source: isLoc ? filesystem.source : undefined,
    isAccepted: isLoc && !isExplicit(request) ||
      acceptsEnvironment(site.config, request, recorded.type),
    isSearched: expanded.record?.isSearched ?? false,
    needsTokens: credential !== undefined,
  };
}

/** Where they are before that. What must be mounted cannot be seen yet. */
export function unattachedLocation(site: Site, attempt: Attempt, plan: Plan): Location | undefined {
  if (typeOf(plan.filesystem).mounts) return undefined;
  return { ...attachedLocation(site, attempt, plan), path: plan.filesystem.source };
}

/** Where they are if all that failed, with `error`, was making the link. Otherwise it throws that. */
function locationWithoutLink(
  site: Site,
  attempt: Attempt | undefined,
  error: LockerError,
): Location {
  const plan = LINK_FAILURES.includes(error.code) ? attempt?.plan : undefined;
  const location = attempt && plan && unattachedLocation(site, attempt, plan);
  if (!location) throw error;
  // Where a user has no place for a link, its source does instead.
  if (canDoWithout(site, attempt?.error)) return { ...location, mountpoint: location.path };
  if (!location.source || location.request.mountpoint !== undefined) throw error;
  return { ...location, linkFailure: error };
}

/** Where the files of one outcome of attaching, or of a dry run, are. Throws if they cannot be had. */
export function locationAfter(
  site: Site,
  { name, filesystem, error }: AttachOutcome,
  { attempts, isDryRun }: { attempts: Attempt[]; isDryRun: boolean },
): Location {
  const ready = attempts.filter((attempt) => attempt.name === name && attempt.isReady);
  if (error) return locationWithoutLink(site, ready[0], error);
  const attempt = ready.at(-1);
  const { plan: foreseen, change } = attempt ?? {};
  // The helper has the last word on where it went.
  const plan = foreseen && { ...foreseen, filesystem: filesystem ?? foreseen.filesystem };
  const isThere = !isDryRun || !change?.steps.length;
  const locate = isThere ? attachedLocation : unattachedLocation;
  const location = attempt && plan && locate(site, attempt, plan);
  if (location) return location;
  throw new LockerError(ExitCode.failure, "what it holds is not known until it is attached");
}

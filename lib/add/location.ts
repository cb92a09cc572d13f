import { canDoWithout } from "../attach/apply.ts";
import type { AttachOutcome, Attempt } from "../attach/attach.ts";
import type { Plan } from "../attach/plan.ts";
import { acceptsEnvironment } from "../config/verdicts.ts";
import { isChosen } from "../model/entry.ts";
import { type AttachRequest, isExplicit } from "../model/request.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isStrangers, type Site } from "../site.ts";

/** Where the files of a locker are. */
export interface Location {
  request: AttachRequest;
  /** Where they can be looked at now. */
  path: string;
  /** What stands for the locker in a search path. */
  mountpoint: string;
  /** The source of a `LOC` locker, where a prefix or a version is used. */
  source: string | undefined;
  /** Whether its prefix, its default version and its locker.conf count, even without `--env`. */
  isAccepted: boolean;
  needsTokens: boolean;
  /** Why there is no link. That only matters if it is not used where it lies. */
  linkFailure?: LockerError;
}

// After these, all that has failed is making the link.
const LINK_FAILURES: ExitCode[] = [ExitCode.failure, ExitCode.inUse, ExitCode.unreachable];

/** Where the files of `plan` are once it is attached. */
export function attachedLocation(site: Site, plan: Plan): Location {
  const { request, filesystem, recorded, attached, credential } = plan;
  const isLoc = recorded.type === "LOC";
  const mayBeChosen = !typeOf(filesystem).mounts && (!attached || isChosen(attached));
  const mayTurn = mayBeChosen && isStrangers(site, filesystem.mountpoint);
  const mountpoint = mayTurn ? filesystem.source : filesystem.mountpoint;
  return {
    request,
    path: mountpoint,
    mountpoint,
    source: isLoc ? filesystem.source : undefined,
    isAccepted: isLoc && !isExplicit(request) ||
      acceptsEnvironment(site.config, request, recorded.type),
    needsTokens: credential !== undefined,
  };
}

/** Where they are before that. What must be mounted cannot be seen yet. */
export function unattachedLocation(site: Site, plan: Plan): Location | undefined {
  if (typeOf(plan.filesystem).mounts) return undefined;
  return { ...attachedLocation(site, plan), path: plan.filesystem.source };
}

/** Where they are if all that failed, with `error`, was making the link. Otherwise it throws that. */
function locationWithoutLink(
  site: Site,
  attempt: Attempt | undefined,
  error: LockerError,
): Location {
  const plan = LINK_FAILURES.includes(error.code) ? attempt?.plan : undefined;
  const location = plan && unattachedLocation(site, plan);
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
  const { plan: foreseen, change } = ready.at(-1) ?? {};
  // The helper has the last word on where it went.
  const plan = foreseen && { ...foreseen, filesystem: filesystem ?? foreseen.filesystem };
  const isThere = !isDryRun || !change?.steps.length;
  const location = plan && (isThere ? attachedLocation : unattachedLocation)(site, plan);
  if (location) return location;
  throw new LockerError(ExitCode.failure, "what it holds is not known until it is attached");
}

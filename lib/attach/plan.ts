import { withoutRoot } from "../caller.ts";
import { mountOptionsFor } from "../config/mount_options.ts";
import {
  checkAllowed,
  checkMountpoint,
  checkOptions,
  dependsOnTrust,
  isNosuid,
  type RuleContext,
} from "../config/verdicts.ts";
import { localCopyOf } from "../lookup/local_copy.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem, Mode } from "../model/filesystem.ts";
import { type AttachRequest, isExplicit } from "../model/request.ts";
import type { Credential, Mounting } from "../mount/filesystem_type.ts";
import { isResolved, placeMountpoint } from "../mount/mountpoint.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { canonical, isWithin } from "../os/files.ts";
import { actingUid, isTrusted, type Site } from "../site.ts";
import { guardChoice, guardMode, guardRequest, guardWay } from "./guard.ts";

/** One way to attach a filesystem that attach.conf allows. Making a plan changes nothing. */
export interface Plan extends Mounting {
  nosuid: boolean;
  credential: Credential | undefined;
  /** The rules that decided something, as `FILE:LINE: rule`. */
  decisions: string[];
  warnings: string[];
  /** Root acts for a user who is not trusted. */
  guarded: boolean;
  /** The entry that the record came from, if that is in place. */
  attached: Entry | undefined;
  /** What the record says, before any option or local copy. Only this tells what the locker is. */
  recorded: Filesystem;
  /** Whether `local-dir` has a copy, used or not. */
  hasCopy: boolean;
  /** The mode that the caller expects. */
  modes: { expected: Mode };
}

/** Checks the options of `request`, and gathers what the rules need to know. */
export async function ruleContextOf(
  site: Site,
  request: AttachRequest,
  type: string,
): Promise<RuleContext> {
  const trusted = site.uid === 0 ||
    (site.policy.guarded || dependsOnTrust(request)) && await isTrusted(site);
  const context = { request, type, trusted, decisions: [] };
  checkOptions(site.config, context);
  return context;
}

/** The local copy that stands in for `recorded`, if one does. What is attached keeps its own. */
function copyFor(
  site: Site,
  request: AttachRequest,
  recorded: Filesystem,
  attached: Entry | undefined,
): string | undefined {
  if (!attached) return request.explicit ? undefined : localCopyOf(site, request.name);
  return typeOf(attached).mounts || attached.source === recorded.source
    ? undefined
    : attached.source;
}

function checkClearOfAttachtab(site: Site, mountpoint: string): void {
  const path = site.once(`real ${site.table.path}`, () => canonical(site.table.path));
  if (isWithin(mountpoint, path) || isWithin(path, mountpoint)) {
    throw new LockerError(
      ExitCode.badMountpoint,
      `the mountpoint ${mountpoint} overlaps the attachtab`,
    );
  }
}

/** The real mountpoint, once its way has been checked. What the caller chose is the caller's risk. */
async function placeSafely(
  site: Site,
  filesystem: Filesystem,
  guarded: boolean,
  isChoice: boolean,
  isUnmapped: boolean,
): Promise<string> {
  const { mountpoint } = filesystem;
  const mustWalk = guarded ||
    site.policy.sharesMountpoints && !isChoice && !isResolved(site, mountpoint);
  const walked = mustWalk && await guardWay(site, mountpoint, guarded);
  const placed = await placeMountpoint(site, filesystem, isUnmapped);
  if (!guarded || walked === placed) return placed;
  throw new LockerError(
    ExitCode.badMountpoint,
    `the mountpoint ${mountpoint} changed while it was being checked`,
  );
}

/**
 * Applies the request's options and attach.conf to one record.
 * @param attached The entry that the record came from, if that is in place.
 * @param isUnmapped The automounter has been found not to bring it.
 */
export async function makePlan(
  site: Site,
  request: AttachRequest,
  recorded: Filesystem,
  attached?: Entry,
  isUnmapped = false,
): Promise<Plan> {
  const { config } = site;
  const context = await ruleContextOf(site, request, recorded.type);
  checkAllowed(config, context);

  const copy = copyFor(site, request, recorded, attached);
  if (copy && attached && request.master) return await makePlan(site, request, recorded);
  const filesystem: Filesystem = {
    type: recorded.type,
    source: recorded.source,
    ...copy && !request.master && { type: "LOC", source: copy },
    mode: request.mode ?? recorded.mode,
    mountpoint: request.mountpoint ?? recorded.mountpoint,
  };
  const type = typeOf(filesystem);
  const guarded = site.policy.guarded && !context.trusted;
  if (guarded) guardRequest(context, filesystem);

  const isChoice = isExplicit(request) || request.mountpoint !== undefined;
  const chosen = guarded && isChoice;
  filesystem.mountpoint = attached?.mountpoint ??
    await placeSafely(site, filesystem, guarded, isChoice, isUnmapped);
  const isAccepted = checkMountpoint(config, context, withoutRoot(site, filesystem.mountpoint));
  if (!attached) checkClearOfAttachtab(site, filesystem.mountpoint);
  if (!attached && chosen) await guardChoice(site, filesystem, isAccepted);

  const nosuid = isNosuid(config, context);
  const safety = nosuid ? ["nosuid", ...guarded ? ["nodev"] : []] : request.setuid ? ["suid"] : [];
  const { options, warnings } = type.mounts
    ? mountOptionsFor(config, context, filesystem.mode, safety)
    : { options: safety, warnings: [] };
  if (guarded && !attached) guardMode(recorded, options);
  if (options.includes("ro") && filesystem.mode !== "n") filesystem.mode = "r";
  if (options.includes("rw") && filesystem.mode === "r") filesystem.mode = "w";

  const asksByOption = /(?:^|,)r[ow](?:,|$)/.test(request.mountOptions ?? "");
  const expected = asksByOption ? filesystem.mode : request.mode ?? recorded.mode;

  const authenticates = filesystem.mode !== "n" && request.authenticate !== false &&
    (request.reauthenticate !== false || !attached && !await type.isInPlace(site, filesystem));
  return {
    request,
    filesystem,
    owner: await actingUid(site, request.user),
    nosuid: options.includes("nosuid"),
    options,
    credential: authenticates ? type.credential?.(config, filesystem, options) : undefined,
    decisions: context.decisions,
    warnings,
    guarded,
    chosen,
    attached,
    recorded,
    hasCopy: copy !== undefined,
    modes: { expected },
  };
}

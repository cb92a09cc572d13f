import { withoutRoot } from "../caller.ts";
import {
  checkAllowed,
  checkMountpoint,
  checkOptions,
  dependsOnTrust,
  isNosuid,
  type RuleContext,
} from "../config/apply_rules.ts";
import { mountOptionsFor } from "../config/mount_options.ts";
import { localCopyOf } from "../lookup/local_copy.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem, Mode } from "../model/filesystem.ts";
import { type AttachRequest, isCallersChoice } from "../model/request.ts";
import type { Credential, Mounting } from "../mount/filesystem_type.ts";
import { isResolved, placeMountpoint } from "../mount/mountpoint.ts";
import { typeOf } from "../mount/types.ts";
import { badMountpointError } from "../os/error.ts";
import { canonical, isWithin } from "../os/files.ts";
import { actingUid, isTrusted, type Site } from "../site.ts";
import { guardMode, guardPath, guardRequest, guardUserMountpoint } from "./guard.ts";

/** One way to attach a filesystem that attach.conf allows. Making a plan changes nothing. */
export interface Plan extends Mounting {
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
}

/** What a plan is made from. */
export interface PlanInput {
  /** What the record says. */
  recorded: Filesystem;
  /** The entry that the record came from, if that is in place. */
  attached?: Entry | undefined;
  /** The automounter has been found not to bring it. */
  isUnmapped?: boolean;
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

/** Throws unless the options of `request`, and the `allow` rules, let the caller have the locker. */
export async function applyAllowRules(
  site: Site,
  request: AttachRequest,
  type: string,
): Promise<RuleContext> {
  const context = await ruleContextOf(site, request, type);
  checkAllowed(site.config, context);
  return context;
}

/**
 * Throws if a `mountpoint` rule forbids the real path `mountpoint`, at which it does not look.
 * @returns Whether a rule accepts it in so many words.
 */
export function applyMountpointRules(
  site: Site,
  context: RuleContext,
  mountpoint: string,
): boolean {
  return checkMountpoint(site.config, context, withoutRoot(site, mountpoint));
}

/** Whether root acts for a user who is not trusted. */
function isGuarded({ policy }: Site, { trusted }: RuleContext): boolean {
  return policy.guarded && !trusted;
}

/** The local copy that stands in for `recorded`, if one does. What is attached keeps its own. */
function copyFor(
  site: Site,
  request: AttachRequest,
  { recorded, attached }: PlanInput,
): string | undefined {
  if (!attached) return request.explicit ? undefined : localCopyOf(site, request.name);
  return typeOf(attached).mounts || attached.source === recorded.source
    ? undefined
    : attached.source;
}

/** `recorded` with the options of `request`, and with the local `copy` unless `-M` declines it. */
function asRequested(
  request: AttachRequest,
  recorded: Filesystem,
  copy: string | undefined,
): Filesystem {
  const { type, source } = copy && !request.master ? { type: "LOC", source: copy } : recorded;
  return {
    type,
    source,
    mode: request.mode ?? recorded.mode,
    mountpoint: request.mountpoint ?? recorded.mountpoint,
  };
}

function checkClearOfAttachtab(site: Site, mountpoint: string): void {
  const path = site.once(`real ${site.table.path}`, () => canonical(site.table.path));
  if (isWithin(mountpoint, path) || isWithin(path, mountpoint)) {
    throw badMountpointError(`the mountpoint ${mountpoint} overlaps the attachtab`);
  }
}

/** The real mountpoint, once its way has been checked. What the caller chose is the caller's risk. */
async function placeSafely(
  site: Site,
  context: RuleContext,
  filesystem: Filesystem,
  candidate: PlanInput,
): Promise<string> {
  const { mountpoint } = filesystem;
  const guarded = isGuarded(site, context);
  const mustWalk = guarded ||
    site.policy.sharesMountpoints && !isCallersChoice(context.request) &&
      !isResolved(site, mountpoint);
  const walked = mustWalk && await guardPath(site, mountpoint, { guarded });
  const placed = await placeMountpoint(site, filesystem, candidate);
  if (!guarded || walked === placed) return placed;
  throw badMountpointError(`the mountpoint ${mountpoint} changed while it was being checked`);
}

/** The mount options that decide what set-uid bits and devices can do. */
function safetyOptions(site: Site, context: RuleContext): string[] {
  if (!isNosuid(site.config, context)) return context.request.setuid ? ["suid"] : [];
  return isGuarded(site, context) ? ["nosuid", "nodev"] : ["nosuid"];
}

function optionsFor(
  site: Site,
  context: RuleContext,
  filesystem: Filesystem,
): Pick<Plan, "options" | "warnings"> {
  const safety = safetyOptions(site, context);
  if (!typeOf(filesystem).mounts) return { options: safety, warnings: [] };
  return mountOptionsFor(site.config, context, filesystem.mode, safety);
}

/** What `ro` or `rw` among `options` makes of `mode`. */
function modeUnder(options: string[], mode: Mode): Mode {
  const narrowed = options.includes("ro") && mode !== "n" ? "r" : mode;
  return options.includes("rw") && narrowed === "r" ? "w" : narrowed;
}

async function needsAuthentication(
  site: Site,
  request: AttachRequest,
  filesystem: Filesystem,
  attached: Entry | undefined,
): Promise<boolean> {
  if (filesystem.mode === "n" || request.authenticate === false) return false;
  if (request.reauthenticate !== false) return true;
  return !attached && !await typeOf(filesystem).isInPlace(site, filesystem);
}

/** Applies the request's options and attach.conf to one record. */
export async function makePlan(
  site: Site,
  request: AttachRequest,
  candidate: PlanInput,
): Promise<Plan> {
  const { recorded, attached } = candidate;
  const context = await applyAllowRules(site, request, recorded.type);
  const guarded = isGuarded(site, context);
  const chosen = guarded && isCallersChoice(request);

  const copy = copyFor(site, request, candidate);
  if (copy && attached && request.master) return await makePlan(site, request, { recorded });
  const filesystem = asRequested(request, recorded, copy);
  const type = typeOf(filesystem);
  if (guarded) guardRequest(context, filesystem);

  filesystem.mountpoint = attached?.mountpoint ??
    await placeSafely(site, context, filesystem, candidate);
  const isAccepted = applyMountpointRules(site, context, filesystem.mountpoint);
  if (!attached) checkClearOfAttachtab(site, filesystem.mountpoint);
  if (!attached && chosen) await guardUserMountpoint(site, filesystem, { isAccepted });

  const { options, warnings } = optionsFor(site, context, filesystem);
  if (guarded && !attached) guardMode(recorded, options);
  filesystem.mode = modeUnder(options, filesystem.mode);

  const authenticates = await needsAuthentication(site, request, filesystem, attached);
  return {
    request,
    filesystem,
    owner: await actingUid(site, request.user),
    options,
    credential: authenticates ? type.credential?.(site.config, filesystem, options) : undefined,
    decisions: context.decisions,
    warnings,
    guarded,
    chosen,
    attached,
    recorded,
    hasCopy: copy !== undefined,
  };
}

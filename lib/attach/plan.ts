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
import type { Credential, MountSpec } from "../mount/filesystem_type.ts";
import { isResolved, placeMountpoint } from "../mount/mountpoint.ts";
import { typeOf } from "../mount/types.ts";
import { badMountpointError } from "../os/error.ts";
import { canonical, isWithin } from "../os/files.ts";
import { actingUid, isTrusted, type Site } from "../site.ts";
import { guardMode, guardPath, guardRequest, guardUserMountpoint } from "./guard.ts";

// Turns a record into a plan, by applying the request's options, the rules of attach.conf and the
// helper's security checks.

/** One way to attach a filesystem that attach.conf allows. Making a plan changes nothing. */
export interface Plan extends MountSpec {
  credential: Credential | undefined;
  /** The attach.conf rules that applied, as `FILE:LINE: rule`. */
  decisions: string[];
  warnings: string[];
  /** Root is acting for an untrusted user, so the checks in guard.ts apply. */
  untrusted: boolean;
  /** The locker's attachtab entry, if it is already attached and in place. */
  attached: Entry | undefined;
  /**
   * The filesystem as its record defines it, before any option or local copy is applied. Use this
   * to identify the locker, because the caller can influence `filesystem`.
   */
  recorded: Filesystem;
  /** Whether attach.conf's `local-dir` has a local copy of the locker, used or not. */
  hasCopy: boolean;
}

/** What a plan is made from. */
export interface PlanInput {
  /** The filesystem as its record defines it. */
  recorded: Filesystem;
  /** The locker's attachtab entry, if it is already attached and in place. */
  attached?: Entry | undefined;
  /** The automounter was tried, and did not mount this filesystem. */
  automountFailed?: boolean;
}

/** Checks the options of `request`, and gathers what the rules need to know. */
export async function ruleContextOf(
  site: Site,
  request: AttachRequest,
  type: string,
): Promise<RuleContext> {
  // The `trusted` list can be slow to check, so it is checked only when the answer matters.
  const trusted = site.uid === 0 ||
    (site.policy.actsForUser || dependsOnTrust(request)) && await isTrusted(site);
  const context = { request, type, trusted, decisions: [] };
  checkOptions(site.config, context);
  return context;
}

/** Throws unless the caller may use the options of `request` and the `allow` rules permit it. */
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
 * Throws if a `mountpoint` rule forbids the real path `mountpoint`. The path is not accessed.
 * @returns Whether a rule explicitly allows the mountpoint.
 */
export function applyMountpointRules(
  site: Site,
  context: RuleContext,
  mountpoint: string,
): boolean {
  return checkMountpoint(site.config, context, withoutRoot(site, mountpoint));
}

/** Whether root acts for a user who is not trusted. */
function isForUntrustedUser({ policy }: Site, { trusted }: RuleContext): boolean {
  return policy.actsForUser && !trusted;
}

/**
 * The path of the local copy of the locker, if it has one. A locker that is already attached keeps
 * the copy that it was attached from, whatever `local-dir` has now.
 */
function copyFor(
  site: Site,
  request: AttachRequest,
  { recorded, attached }: PlanInput,
): string | undefined {
  if (!attached) return request.explicit ? undefined : localCopyOf(site, request.name);
  // A symlink whose source is not the record's leads to a copy.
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

function checkNoAttachtabOverlap(site: Site, mountpoint: string): void {
  const path = site.once(`real ${site.table.path}`, () => canonical(site.table.path));
  if (isWithin(mountpoint, path) || isWithin(path, mountpoint)) {
    throw badMountpointError(`the mountpoint ${mountpoint} overlaps the attachtab`);
  }
}

/**
 * Returns the real mountpoint, after checking that no other user controls a component of its path.
 * A mountpoint that the caller chose is checked only when root acts for an untrusted user.
 */
async function checkedMountpoint(
  site: Site,
  context: RuleContext,
  filesystem: Filesystem,
  candidate: PlanInput,
): Promise<string> {
  const { mountpoint } = filesystem;
  const untrusted = isForUntrustedUser(site, context);
  // Unless `untrusted`, the check is also skipped under `ATTACH_ROOT` and directly in /mit.
  const mustWalk = untrusted ||
    site.policy.sharesMountpoints && !isCallersChoice(context.request) &&
      !isResolved(site, mountpoint);
  const walked = mustWalk && await guardPath(site, mountpoint, { untrusted });
  const placed = await placeMountpoint(site, filesystem, candidate);
  if (!untrusted || walked === placed) return placed;
  throw badMountpointError(`the mountpoint ${mountpoint} changed while it was being checked`);
}

/** The mount options that decide what set-uid bits and devices can do. */
function safetyOptions(site: Site, context: RuleContext): string[] {
  if (!isNosuid(site.config, context)) return context.request.setuid ? ["suid"] : [];
  return isForUntrustedUser(site, context) ? ["nosuid", "nodev"] : ["nosuid"];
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

/** Returns `mode`, with `w` or `m` changed to `r` by the option `ro`, and `r` to `w` by `rw`. */
function effectiveMode(options: string[], mode: Mode): Mode {
  const narrowed = options.includes("ro") && mode !== "n" ? "r" : mode;
  return options.includes("rw") && narrowed === "r" ? "w" : narrowed;
}

/** False in mode `n` or with `-n`. With `-a`, also false if the filesystem is there already. */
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
  const untrusted = isForUntrustedUser(site, context);
  const chosen = untrusted && isCallersChoice(request);

  const copy = copyFor(site, request, candidate);
  // The locker is attached from its copy, but `-M` declines that, so plan as if it were detached.
  if (copy && attached && request.master) return await makePlan(site, request, { recorded });
  const filesystem = asRequested(request, recorded, copy);
  const type = typeOf(filesystem);
  if (untrusted) guardRequest(context, filesystem);

  filesystem.mountpoint = attached?.mountpoint ??
    await checkedMountpoint(site, context, filesystem, candidate);
  const isAccepted = applyMountpointRules(site, context, filesystem.mountpoint);
  if (!attached) checkNoAttachtabOverlap(site, filesystem.mountpoint);
  if (!attached && chosen) await guardUserMountpoint(site, filesystem, { isAccepted });

  const { options, warnings } = optionsFor(site, context, filesystem);
  if (untrusted && !attached) guardMode(recorded, options);
  filesystem.mode = effectiveMode(options, filesystem.mode);

  const authenticates = await needsAuthentication(site, request, filesystem, attached);
  return {
    request,
    filesystem,
    owner: await actingUid(site, request.user),
    options,
    credential: authenticates ? type.credential?.(site.config, filesystem, options) : undefined,
    decisions: context.decisions,
    warnings,
    untrusted,
    chosen,
    attached,
    recorded,
    hasCopy: copy !== undefined,
  };
}

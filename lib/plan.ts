import { resolve as resolvePath } from "@std/path";
import type { Entry } from "./attachtab/entry.ts";
import { mountOptionsFor } from "./config/mount_options.ts";
import {
  checkAllowed,
  checkMountpoint,
  checkOptions,
  dependsOnTrust,
  isExplicit,
  isNosuid,
  type Petition,
} from "./config/policy.ts";
import { ExitCode, LockerError } from "./error.ts";
import { canonical, ifPossible, isWithin, leadsToDirectory, namesIn } from "./files.ts";
import { guardChoice, guardMode, guardRequest, guardWay } from "./helper/guard.ts";
import type { Credential, Filesystem, Mode } from "./mount/filesystem_type.ts";
import { isResolved, placeMountpoint, withoutRoot } from "./mount/mountpoint.ts";
import { typeOf } from "./mount/types.ts";
import { type AttachRequest, flawIn } from "./request.ts";
import type { Site } from "./site.ts";
import { actingUid, isTrusted } from "./users.ts";

/** One way to attach a filesystem that attach.conf allows. Making a plan changes nothing. */
export interface Plan {
  request: AttachRequest;
  /** With its real mountpoint, and with a local copy in place of its source. */
  filesystem: Filesystem;
  owner: number;
  nosuid: boolean;
  /** For `mount`. */
  options: string[];
  credential: Credential | undefined;
  /** The rules that decided something, as `FILE:LINE: rule`. */
  decisions: string[];
  warnings: string[];
  /** Root acts for a user who is not trusted. */
  guarded: boolean;
  /** That user, and not the site, chose the source or the mountpoint. */
  chosen: boolean;
  /** The entry that the record came from, if that is in place. */
  attached: Entry | undefined;
  /** The mode of the record, and the one that the caller expects. */
  modes: { recorded: Mode; expected: Mode };
}

/** Checks the options of `request`, and gathers what the rules need to know. */
export async function openPetition(
  site: Site,
  request: AttachRequest,
  type: string,
): Promise<Petition> {
  const trusted = site.uid === 0 ||
    (site.role !== undefined || dependsOnTrust(request)) && await isTrusted(site);
  const petition = { request, type, trusted, decisions: [] };
  checkOptions(site.config, petition);
  return petition;
}

/** Where the link of that name in `local-dir` leads. */
function localCopyOf(site: Site, { name, explicit }: AttachRequest): string | undefined {
  const { localDir } = site.config;
  const names = site.once("local copies", () => new Set(ifPossible(() => namesIn(localDir))));
  if (explicit || !names.has(name)) return undefined;
  const target = ifPossible(() => Deno.readLinkSync(`${localDir}/${name}`));
  const copy = target && resolvePath(localDir, target);
  return copy && !flawIn(copy) && leadsToDirectory(copy) ? copy : undefined;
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

/**
 * Applies the request's options and attach.conf to one record.
 * @param attached The entry that the record came from, if that is in place.
 */
export async function makePlan(
  site: Site,
  request: AttachRequest,
  recorded: Filesystem,
  attached?: Entry,
): Promise<Plan> {
  const { config } = site;
  const petition = await openPetition(site, request, recorded.type);
  const copy = localCopyOf(site, request);
  // An attached copy is recorded as LOC, but the rules have judged the type that it stands for.
  if (!attached || attached.source !== copy) checkAllowed(config, petition);

  const filesystem: Filesystem = {
    type: recorded.type,
    source: recorded.source,
    ...copy && !request.master && !attached && { type: "LOC", source: copy },
    mode: request.mode ?? recorded.mode,
    mountpoint: request.mountpoint ?? recorded.mountpoint,
  };
  const type = typeOf(filesystem);
  const guarded = site.role !== undefined && !petition.trusted;
  if (guarded) guardRequest(petition, filesystem);

  const isChoice = isExplicit(request) || request.mountpoint !== undefined;
  const isReal = site.personal || !site.root;
  const mustWalk = !attached &&
    (guarded || isReal && !isChoice && !isResolved(site, filesystem.mountpoint));
  const walked = mustWalk && await guardWay(site, filesystem.mountpoint, guarded);
  const mountpoint = attached?.mountpoint ?? await placeMountpoint(site, filesystem);
  if (guarded && walked && walked !== mountpoint) {
    throw new LockerError(
      ExitCode.badMountpoint,
      `the mountpoint ${filesystem.mountpoint} changed while it was being checked`,
    );
  }
  const isAccepted = checkMountpoint(config, petition, withoutRoot(site, mountpoint));
  if (!attached) checkClearOfAttachtab(site, mountpoint);
  filesystem.mountpoint = mountpoint;
  const chosen = guarded && isChoice;
  if (!attached && chosen) await guardChoice(site, filesystem, isAccepted);

  const nosuid = isNosuid(config, petition);
  const safety = nosuid ? ["nosuid", ...guarded ? ["nodev"] : []] : request.setuid ? ["suid"] : [];
  const { options, warnings } = type.mounts
    ? mountOptionsFor(config, petition, filesystem.mode, safety)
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
    decisions: petition.decisions,
    warnings,
    guarded,
    chosen,
    attached,
    modes: { recorded: recorded.mode, expected },
  };
}

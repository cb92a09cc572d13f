import { resolve as resolvePath } from "@std/path";
import type { Entry } from "./attachtab/entry.ts";
import {
  checkAllowed,
  checkMountpoint,
  checkOptions,
  dependsOnTrust,
  isNosuid,
  type Petition,
} from "./config/policy.ts";
import { ExitCode, LockerError } from "./error.ts";
import { canonical, ifPossible, isWithin, namesIn } from "./files.ts";
import type { Credential, Filesystem } from "./mount/filesystem_type.ts";
import { placeMountpoint, withoutRoot } from "./mount/mountpoint.ts";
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
  credential: Credential | undefined;
  /** The rules that decided something, as `FILE:LINE: rule`. */
  decisions: string[];
}

/** Checks the options of `request`, and gathers what the rules need to know. */
export async function openPetition(
  site: Site,
  request: AttachRequest,
  type: string,
): Promise<Petition> {
  const trusted = site.uid === 0 || dependsOnTrust(request) && await isTrusted(site);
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
  return copy && !flawIn(copy) && ifPossible(() => Deno.statSync(copy))?.isDirectory
    ? copy
    : undefined;
}

function checkClearOfAttachtab(site: Site, mountpoint: string): void {
  const path = site.once("attachtab path", () => canonical(site.table.path));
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
  filesystem.mountpoint = attached?.mountpoint ?? await placeMountpoint(site, filesystem);
  checkMountpoint(config, petition, withoutRoot(site, filesystem.mountpoint));
  if (!attached) checkClearOfAttachtab(site, filesystem.mountpoint);

  const authenticates = filesystem.mode !== "n" && request.authenticate !== false &&
    (request.reauthenticate !== false ||
      !attached && !await typeOf(filesystem).isInPlace(site, filesystem));
  return {
    request,
    filesystem,
    owner: await actingUid(site, request.user),
    nosuid: isNosuid(config, petition),
    credential: authenticates ? typeOf(filesystem).credential?.(config, filesystem) : undefined,
    decisions: petition.decisions,
  };
}

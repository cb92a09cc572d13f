import { checkFitsPath, hintAbout, placesOf } from "./add.ts";
import { isCompatibleOnly } from "./arch/layouts.ts";
import type { Platform } from "./arch/platform.ts";
import { searchLocker } from "./arch/search.ts";
import { escapeName } from "./attachtab/entry.ts";
import { mountpointTaken } from "./change.ts";
import { checkAllowed } from "./config/policy.ts";
import { ExitCode, LockerError, settle, toLockerError } from "./error.ts";
import { ifPossible, namesIn } from "./files.ts";
import { isForHelper } from "./helper/delegate.ts";
import { knownNames, withoutNetwork } from "./local_names.ts";
import { typeOf } from "./mount/types.ts";
import { makePlan, openPetition, type Plan } from "./plan.ts";
import { groupFailure } from "./prepare.ts";
import { reach } from "./probe.ts";
import type { LockerRecord } from "./record.ts";
import { asAttached, type Resolution } from "./resolve.ts";
import { SEARCH_PATHS } from "./shell/path_list.ts";
import { asHelperSees, type Site } from "./site.ts";

/** What can be told of a locker without attaching it or asking Hesiod. */
export interface CatalogueItem {
  name: string;
  /**
   * Whose programs this machine would get. `manuals`: no programs, but pages. `unknown`: it must be
   * attached first, or is a `MUL`. `unavailable`: it cannot be added.
   */
  support: "native" | "compatible" | "manuals" | "none" | "unknown" | "unavailable";
  /** Why it is `unavailable`, or what may be done about `none`. */
  reason?: string | undefined;
  /** Where it is or would be attached. */
  mountpoints: string[];
  members?: string[];
}

type Judgement = Pick<CatalogueItem, "support"> & Partial<CatalogueItem>;

async function lookInside(
  site: Site,
  platform: Platform,
  { filesystem }: Plan,
  isAttached: boolean,
): Promise<Judgement> {
  const { mounts, checkSource, credential } = typeOf(filesystem);
  if (!isAttached && mounts) return { support: "unknown" };
  const problem = isAttached ? undefined : await settle(checkSource(site, filesystem));
  if (problem && !(credential && problem.code === ExitCode.authentication)) throw problem;
  const top = isAttached ? filesystem.mountpoint : filesystem.source;
  const types = Object.values(SEARCH_PATHS);
  const [bin, ...pages] = await searchLocker(platform, top, types, (path) => reach(site, path)) ??
    [];
  if (bin) return { support: isCompatibleOnly(platform, bin) ? "compatible" : "native" };
  if (pages.some(Boolean)) return { support: "manuals" };
  // It may open once there are tokens.
  if (credential && !ifPossible(() => namesIn(top))) return { support: "unknown" };
  return { support: "none", reason: await hintAbout(site, top) };
}

async function judge(
  caller: Site,
  platform: Platform,
  name: string,
  record: LockerRecord,
  { attached, own }: Resolution,
): Promise<Judgement> {
  if ("error" in record) throw record.error;
  const isDelegated = isForHelper(caller, { own, request: { name }, choices: [] });
  const site = isDelegated ? asHelperSees(caller) : caller;
  if ("members" in record) {
    checkAllowed(site.config, await openPetition(site, { name }, "MUL"));
    return { support: "unknown", members: record.members, mountpoints: [] };
  }
  const plan = await makePlan(site, { name }, record.filesystem, attached);
  const { mountpoint, source } = plan.filesystem;
  checkFitsPath(mountpoint);
  const holder = site.table.at(escapeName(mountpoint));
  if (holder && holder.name !== name && holder.source !== source) throw mountpointTaken(holder);
  return {
    mountpoints: [mountpoint],
    ...await lookInside(site, platform, plan, attached !== undefined),
  };
}

async function itemFor(site: Site, platform: Platform, name: string): Promise<CatalogueItem> {
  const usual = { name, mountpoints: placesOf(site, `/mit/${name}`) };
  try {
    const resolution = await asAttached(site, name) ?? await withoutNetwork(site, name);
    if (!resolution) throw new LockerError(ExitCode.noSource, "it was attached, but has gone");
    const errors: LockerError[] = [];
    for (const record of resolution.records) {
      const judgement = await settle(judge(site, platform, name, record, resolution));
      if (!(judgement instanceof LockerError)) return { ...usual, ...judgement };
      errors.push(judgement);
    }
    throw groupFailure(errors);
  } catch (error) {
    return { ...usual, support: "unavailable", reason: toLockerError(error).message };
  }
}

/** The lockers that attach.conf, `LOCKER_PATH` and the attachtab know. It changes nothing. */
export async function catalogue(site: Site, platform: Platform): Promise<CatalogueItem[]> {
  return await Promise.all((await knownNames(site)).map((name) => itemFor(site, platform, name)));
}

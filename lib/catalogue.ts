import { placesOf } from "./add.ts";
import { isCompatibleOnly } from "./arch/layouts.ts";
import type { Platform } from "./arch/platform.ts";
import { searchLocker } from "./arch/search.ts";
import { checkAllowed } from "./config/policy.ts";
import { ExitCode, LockerError, settle, toLockerError } from "./error.ts";
import { ifPossible, namesIn } from "./files.ts";
import { knownNames, withoutNetwork } from "./local_names.ts";
import { typeOf } from "./mount/types.ts";
import { openPetition } from "./plan.ts";
import { groupFailure } from "./prepare.ts";
import { reach } from "./probe.ts";
import type { LockerRecord } from "./record.ts";
import { asAttached, type Resolution } from "./resolve.ts";
import { SEARCH_PATHS } from "./shell/path_list.ts";
import type { Site } from "./site.ts";

/** What can be told of a locker without attaching it or asking Hesiod. */
export interface CatalogueItem {
  name: string;
  /**
   * Whose programs this machine would get. `manuals`: no programs, but pages. `unknown`: it must be
   * attached first, or is a `MUL`. `unavailable`: see `error`.
   */
  support: "native" | "compatible" | "manuals" | "none" | "unknown" | "unavailable";
  /** Where it is or may be attached. */
  mountpoints: string[];
  members?: string[];
  error?: LockerError;
}

type Judgement = Pick<CatalogueItem, "support" | "members">;

async function judge(
  site: Site,
  platform: Platform,
  name: string,
  record: LockerRecord,
  { attached }: Resolution,
): Promise<Judgement> {
  if ("error" in record) throw record.error;
  const type = "members" in record ? "MUL" : record.filesystem.type;
  checkAllowed(site.config, await openPetition(site, { name }, type));
  if ("members" in record) return { support: "unknown", members: record.members };
  const { filesystem } = record;
  const { mounts, checkSource, credential } = typeOf(filesystem);
  if (!attached && mounts) return { support: "unknown" };
  const problem = attached ? undefined : await settle(checkSource(site, filesystem));
  if (problem && !(credential && problem.code === ExitCode.authentication)) throw problem;
  const top = attached?.mountpoint ?? filesystem.source;
  const types = Object.values(SEARCH_PATHS);
  const [bin, ...pages] = await searchLocker(platform, top, types, (path) => reach(site, path)) ??
    [];
  if (bin) return { support: isCompatibleOnly(platform, bin) ? "compatible" : "native" };
  if (pages.some(Boolean)) return { support: "manuals" };
  // It may open once there are tokens.
  return { support: credential && !ifPossible(() => namesIn(top)) ? "unknown" : "none" };
}

async function itemFor(site: Site, platform: Platform, name: string): Promise<CatalogueItem> {
  const mountpoints = placesOf(site, `/mit/${name}`);
  try {
    const resolution = await asAttached(site, name) ?? await withoutNetwork(site, name);
    if (!resolution) return { name, mountpoints, support: "unknown" };
    const errors: LockerError[] = [];
    for (const record of resolution.records) {
      if ("filesystem" in record) mountpoints.push(...placesOf(site, record.filesystem.mountpoint));
      const judgement = await settle(judge(site, platform, name, record, resolution));
      if (!(judgement instanceof LockerError)) return { name, mountpoints, ...judgement };
      errors.push(judgement);
    }
    throw groupFailure(errors);
  } catch (error) {
    return { name, mountpoints, support: "unavailable", error: toLockerError(error) };
  }
}

/** The lockers that attach.conf, `LOCKER_PATH` and the attachtab know. It changes nothing. */
export async function catalogue(site: Site, platform: Platform): Promise<CatalogueItem[]> {
  return await Promise.all((await knownNames(site)).map((name) => itemFor(site, platform, name)));
}

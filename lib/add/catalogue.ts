import { isCompatibleOnly } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { searchLocker } from "../arch/search.ts";
import { type Effects, startAttaching } from "../attach/attach.ts";
import { decideChange } from "../attach/change.ts";
import { DRY_EFFECTS } from "../attach/dry_run.ts";
import { expand } from "../attach/expand.ts";
import type { Plan } from "../attach/plan.ts";
import { placesOf } from "../caller.ts";
import { isForHelper } from "../helper/attach.ts";
import { knownNames, withoutNetwork } from "../lookup/local.ts";
import { asAttached } from "../lookup/resolve.ts";
import type { Resolution } from "../model/record.ts";
import type { AttachRequest } from "../model/request.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError, toLockerError } from "../os/error.ts";
import { ifPossible, namesIn } from "../os/files.ts";
import { reach } from "../os/probe.ts";
import { asHelperSees, type Site } from "../site.ts";
import { checkFitsPath, hintAbout } from "./offering.ts";
import { SEARCH_PATHS } from "./path_list.ts";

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

/** A dry run that asks no server whether it would mount, and no program whether it is installed. */
const LISTING_EFFECTS: Effects = {
  ...DRY_EFFECTS,
  obtain: () => Promise.resolve(),
  checkSource: (site, plan) =>
    typeOf(plan.filesystem).mounts ? Promise.resolve() : DRY_EFFECTS.checkSource(site, plan),
  change: decideChange,
};

async function lookUpOffline(site: Site, { name }: AttachRequest): Promise<Resolution> {
  const resolution = await asAttached(site, name) ?? await withoutNetwork(site, name);
  if (!resolution) throw new LockerError(ExitCode.noSource, "it was attached, but has gone");
  return resolution;
}

async function lookInside(
  site: Site,
  platform: Platform,
  { filesystem, attached }: Plan,
): Promise<Pick<CatalogueItem, "support" | "reason">> {
  const { mounts, credential } = typeOf(filesystem);
  if (!attached && mounts) return { support: "unknown" };
  const top = attached ? filesystem.mountpoint : filesystem.source;
  const types = Object.values(SEARCH_PATHS);
  const [bin, ...pages] = await searchLocker(platform, top, types, (path) => reach(site, path)) ??
    [];
  if (bin) return { support: isCompatibleOnly(platform, bin) ? "compatible" : "native" };
  if (pages.some(Boolean)) return { support: "manuals" };
  // It may open once there are tokens.
  if (credential && !ifPossible(() => namesIn(top))) return { support: "unknown" };
  return { support: "none", reason: await hintAbout(site, top) };
}

async function itemFor(site: Site, platform: Platform, name: string): Promise<CatalogueItem> {
  try {
    const expansion = await expand(site, name, lookUpOffline);
    const seenBy = isForHelper(site, expansion) ? asHelperSees(site) : site;
    const { outcomes, attempts } = await startAttaching(seenBy, LISTING_EFFECTS, expansion)();
    const { expanded, plan } = attempts.find((attempt) =>
      attempt.name === name && !attempt.error
    ) ?? {};
    if (expanded && "names" in expanded) {
      return { name, support: "unknown", members: expanded.names, mountpoints: [] };
    }
    if (!plan) throw outcomes[0]?.error;
    checkFitsPath(plan.filesystem.mountpoint);
    return {
      name,
      mountpoints: [plan.filesystem.mountpoint],
      ...await lookInside(site, platform, plan),
    };
  } catch (error) {
    const mountpoints = placesOf(site, `/mit/${name}`);
    return { name, mountpoints, support: "unavailable", reason: toLockerError(error).message };
  }
}

/** The lockers that attach.conf, `LOCKER_PATH` and the attachtab know. It changes nothing. */
export async function catalogue(site: Site, platform: Platform): Promise<CatalogueItem[]> {
  return await Promise.all((await knownNames(site)).map((name) => itemFor(site, platform, name)));
}

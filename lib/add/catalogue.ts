import type { Platform } from "../arch/platform.ts";
import { type Effects, startAttaching } from "../attach/attach.ts";
import { decideChange } from "../attach/change.ts";
import { DRY_EFFECTS } from "../attach/dry_run.ts";
import { realPathsOf } from "../caller.ts";
import { formatLabel, isNumbered, labelOf } from "../environment/label.ts";
import type { Found } from "../environment/locker.ts";
import { isForHelper } from "../helper/attach.ts";
import type { IoOptions } from "../locker/tree.ts";
import { NoDefault } from "../locker/version_choice.ts";
import type { VersionQuery } from "../locker/versions.ts";
import { attachedNames, knownNames, resolveLocally } from "../lookup/local.ts";
import { resolveWithAttachtab } from "../lookup/resolve.ts";
import type { Resolution } from "../model/record.ts";
import type { AttachRequest } from "../model/request.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError, toLockerError } from "../os/error.ts";
import { asHelperSees, type Site } from "../site.ts";
import { Finder, type FinderMode, type FindResult } from "./finder.ts";
import { NotAttachedYet } from "./location.ts";

// Describes lockers for `add --list`, without attaching them or asking Hesiod.

/** How many lockers are read concurrently. More would use more memory and be no faster. */
export const LOCKERS_AT_ONCE = 16;

/** What is known about a locker without attaching it or asking Hesiod. */
export interface CatalogueItem {
  name: string;
  /**
   * What the locker offers this machine. `manuals`: only man or info pages. `unknown`: the locker
   * must be attached first, or is a `MUL`. `unavailable`: the locker cannot be added.
   */
  support: "native" | "compatible" | "manuals" | "none" | "unknown" | "unavailable";
  /** Why it is `unavailable`, or what may be done about `none`. */
  reason?: string | undefined;
  /** Where it is or would be attached. */
  mountpoints: string[];
  members?: string[];
  /** The full paths of the locker's versions, lowest first. Absent if there are none. */
  versions?: string[];
  /** The version that `add NAME` chooses. */
  defaultVersion?: string;
  about?: string;
}

/** Options to filter a catalogue and to report progress. */
export interface CatalogueOptions {
  /** Only lockers that have this in their name or `about`, in any letter case. */
  word?: string | undefined;
  onProgress?: (done: number, total: number) => void;
}

/** A dry run that also skips authentication, and does not check sources that need a mount. */
const LISTING_EFFECTS: Effects = {
  ...DRY_EFFECTS,
  obtainCredential: () => Promise.resolve(),
  checkSource: (site, plan) =>
    typeOf(plan.filesystem).mounts ? Promise.resolve() : DRY_EFFECTS.checkSource(site, plan),
  change: decideChange,
};

/** Looks up a name as `attach` does, but without Hesiod. */
async function lookUpOffline(site: Site, { name }: AttachRequest): Promise<Resolution> {
  // A listing changes nothing, so the attachtab is read once and not for each name.
  const attached = site.once("attached names", () => attachedNames(site));
  const defined = !attached.has(name) && await resolveLocally(site, name);
  // The callback replaces the Hesiod lookup. With `isAttached`, an old entry was to be renewed, and
  // `unreachable` makes the caller use that entry as it is.
  return defined || await resolveWithAttachtab(site, name, ({ isAttached }) => {
    const what = isAttached ? "Hesiod is not asked" : "it was attached, but has gone";
    return Promise.reject(
      new LockerError(isAttached ? ExitCode.unreachable : ExitCode.noSource, what),
    );
  });
}

const LISTING: FinderMode = {
  kind: "listing",
  lookUp: lookUpOffline,
  async *attach(site, expandAll) {
    for (const expansion of await Promise.all(expandAll())) {
      const seenBy = isForHelper(site, expansion) ? asHelperSees(site) : site;
      yield await startAttaching(seenBy, LISTING_EFFECTS, expansion)();
    }
  },
};

type Description = Omit<CatalogueItem, "name">;

/** Summarises `byDefault`, the result of `add NAME`. */
function summaryOf(byDefault: Found, name: string): Omit<Description, "mountpoints"> {
  if ("error" in byDefault) {
    if (byDefault.error instanceof NoDefault) {
      return { support: "none", reason: "name one of its versions" };
    }
    return { support: "unavailable", reason: byDefault.error.message };
  }
  const { support, hint, version, about } = byDefault;
  return {
    support,
    ...support === "none" && { reason: hint },
    ...version && { defaultVersion: formatLabel(byDefault).slice(name.length + 1) },
    ...about && { about },
  };
}

async function describe(
  site: Site,
  result: FindResult,
  query: VersionQuery = {},
): Promise<Description> {
  const { byDefault, label: { name }, memberNames, reader } = result;
  if (memberNames) return { support: "unknown", members: memberNames, mountpoints: [] };
  if ("error" in byDefault && byDefault.error instanceof NotAttachedYet) {
    return { support: "unknown", mountpoints: byDefault.error.mountpoints };
  }
  const summary = summaryOf(byDefault, name);
  // There is no reader if the name could not be resolved to a directory.
  if (!reader) return { ...summary, mountpoints: realPathsOf(site, `/mit/${name}`) };

  const { root, location: { mountpoints, isAccepted, needsTokens } } = reader;
  // `root.names` is unset if the root cannot be listed, which may change once the user has tokens.
  if (summary.support === "none" && needsTokens && !root.names) {
    return { support: "unknown", mountpoints };
  }
  // If the root is usable by itself, or is not accepted, list only numbered subdirectories.
  const usesRoot = !("error" in byDefault) && byDefault.support !== "none" && !byDefault.version;
  const test = (name: string): boolean => isNumbered(name) || isAccepted && !usesRoot;
  const versions = await reader.versions({ ...query, test });
  return { ...summary, mountpoints, ...versions.length > 0 && { versions } };
}

/** Describes the locker `name`. Throws if an error prevents listing its versions. */
export async function describeLocker(
  site: Site,
  platform: Platform,
  name: string,
  { withHidden, ...io }: IoOptions & Pick<VersionQuery, "withHidden"> = {},
): Promise<CatalogueItem> {
  const finder = new Finder(site, platform, { ...LISTING, ...io });
  const [result] = await finder.find([{ request: { name } }]);
  return { name, ...await describe(site, result as FindResult, { withHidden }) };
}

/** Like {@link describeLocker}, but an error gives an `unavailable` item instead of throwing. */
export function catalogueItem(
  site: Site,
  platform: Platform,
  name: string,
  io: IoOptions = {},
): Promise<CatalogueItem> {
  return describeLocker(site, platform, name, io).catch((error) => ({
    name,
    support: "unavailable",
    reason: toLockerError(error).message,
    mountpoints: realPathsOf(site, `/mit/${name}`),
  }));
}

/** Lists the lockers in attach.conf, the search path and the attachtab. It changes nothing. */
export async function catalogue(
  site: Site,
  platform: Platform,
  { word = "", onProgress }: CatalogueOptions = {},
): Promise<CatalogueItem[]> {
  const names = await knownNames(site);
  const matches = (text = ""): boolean => text.toLowerCase().includes(word.toLowerCase());
  const items = new Map<string, CatalogueItem>();
  // The workers share this iterator, so each name is taken once.
  const pending = names.values();
  let done = 0;
  const work = async (): Promise<void> => {
    for (const name of pending) {
      // Blocking I/O has no time limit, but is several times faster.
      const item = await catalogueItem(site, platform, name, { mayBlock: true });
      // A word with a slash is matched against whole labels. Any other is matched only against
      // their names, such as apps/R, so that "12" does not find every locker with a version 12.
      const labels = (item.versions ?? []).map((version) =>
        word.includes("/") ? `${name}/${version}` : labelOf(name, version).name
      );
      if ([name, ...labels, item.about].some(matches)) items.set(name, item);
      done++;
      onProgress?.(done, names.length);
    }
  };
  await Promise.all(Array.from({ length: LOCKERS_AT_ONCE }, work));
  return names.flatMap((name) => items.get(name) ?? []);
}

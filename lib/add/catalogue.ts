import type { Platform } from "../arch/platform.ts";
import { type Effects, startAttaching } from "../attach/attach.ts";
import { decideChange } from "../attach/change.ts";
import { DRY_EFFECTS } from "../attach/dry_run.ts";
import { expand } from "../attach/expand.ts";
import type { Plan } from "../attach/plan.ts";
import { placesOf } from "../caller.ts";
import { isNumbered } from "../environment/label.ts";
import { isForHelper } from "../helper/attach.ts";
import { choose, isUsedWhereItLies } from "../locker/choice.ts";
import { readLocker } from "../locker/read.ts";
import { Tree } from "../locker/tree.ts";
import { Versions } from "../locker/versions.ts";
import { isDefined, knownNames, liveDirectories, subdirectoriesOf } from "../lookup/local.ts";
import { reconcile } from "../lookup/resolve.ts";
import type { Resolution } from "../model/record.ts";
import type { AttachRequest } from "../model/request.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError, settle, toLockerError } from "../os/error.ts";
import { runProgram } from "../os/program.ts";
import { shellCode } from "../os/shell_code.ts";
import { asHelperSees, type Site } from "../site.ts";
import { attachedLocation, unattachedLocation } from "./location.ts";

// More at once would be no quicker, and would hold every locker's listings in memory.
const MAX_AT_ONCE = 16;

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
  /** Lowest first, if it has any. */
  versions?: string[];
  /** The one that `add NAME` takes. */
  defaultVersion?: string;
  about?: string;
}

/** How to narrow a catalogue, and to follow its making. */
export interface CatalogueOptions {
  /** Only lockers that have this in their name or `about`, in any letter case. */
  word?: string | undefined;
  onProgress?: (done: number, total: number) => void;
}

/** A dry run that asks no server whether it would mount, and no program whether it is installed. */
const LISTING_EFFECTS: Effects = {
  ...DRY_EFFECTS,
  obtain: () => Promise.resolve(),
  checkSource: (site, plan) =>
    typeOf(plan.filesystem).mounts ? Promise.resolve() : DRY_EFFECTS.checkSource(site, plan),
  change: decideChange,
};

/** As `attach` finds a name, but without Hesiod. */
function lookUpOffline(site: Site, { name }: AttachRequest): Promise<Resolution> {
  return reconcile(site, name, (isAttached) => {
    const what = isAttached ? "Hesiod is not asked" : "it was attached, but has gone";
    return Promise.reject(
      new LockerError(isAttached ? ExitCode.unreachable : ExitCode.noSource, what),
    );
  });
}

async function lookInside(
  site: Site,
  platform: Platform,
  plan: Plan,
  failure?: LockerError,
): Promise<Partial<CatalogueItem>> {
  const location = (plan.attached ? attachedLocation : unattachedLocation)(site, plan);
  const root = location && await Tree.open(site, location.path);
  if (!location || !root) return failure ? Promise.reject(failure) : {};
  const locker = await settle(
    choose(root, platform, location).then((choice) => {
      if (failure && !(location.source && isUsedWhereItLies(choice))) throw failure;
      return readLocker(choice, { ...location, name: plan.request.name });
    }),
  );
  if (failure && locker instanceof LockerError) throw failure;
  const isComplete = !(locker instanceof LockerError) && locker.support !== "none" &&
    !locker.version;
  // The other directories of a locker that is complete in itself are not for add.
  const versions = await new Versions(root, platform).all((name) =>
    isNumbered(name) || location.isAccepted && !isComplete
  );
  const listed = versions.length ? { versions } : {};
  if (locker instanceof LockerError) {
    return { ...listed, support: "unavailable", reason: locker.message };
  }
  const { support = "none", hint, version, about } = locker;
  // It may open once there are tokens.
  if (support === "none" && typeOf(plan.filesystem).credential && !root.names) return {};
  return {
    ...listed,
    support,
    ...support === "none" && { reason: hint },
    ...version && { defaultVersion: version },
    ...about && { about },
  };
}

/** What can be told of the locker `name`. It changes nothing. */
export async function catalogueItem(
  site: Site,
  platform: Platform,
  name: string,
): Promise<CatalogueItem> {
  try {
    const expansion = await expand(site, name, lookUpOffline);
    const seenBy = isForHelper(site, expansion) ? asHelperSees(site) : site;
    const { outcomes, attempts } = await startAttaching(seenBy, LISTING_EFFECTS, expansion)();
    const own = attempts.filter((attempt) => attempt.name === name);
    const best = own.find(({ error }) => !error) ?? own.find(({ isReady }) => isReady);
    const { expanded, plan, error } = best ?? {};
    if (expanded && "names" in expanded) {
      return { name, support: "unknown", members: expanded.names, mountpoints: [] };
    }
    if (!plan) throw outcomes[0]?.error;
    const inside = await lookInside(site, platform, plan, error && outcomes[0]?.error);
    return {
      name,
      mountpoints: error ? [] : [plan.filesystem.mountpoint],
      support: "unknown",
      ...inside,
    };
  } catch (error) {
    const mountpoints = placesOf(site, `/mit/${name}`);
    return { name, mountpoints, support: "unavailable", reason: toLockerError(error).message };
  }
}

/** The lockers of `LOCKER_PATH` in whose files `word` is nowhere. grep sifts ten times as fast. */
async function withoutWord(site: Site, word: string): Promise<Set<string>> {
  // Only ASCII is the same in every encoding, and it takes a pattern of its own to find UTF-16.
  const [plain = ""] = (word.match(/[ -~]+/g) ?? []).sort((a, b) => b.length - a.length);
  const script = shellCode("sift_lockers.sh");
  const lockers = await Promise.all(
    (await liveDirectories(site)).map(async (directory) => {
      const [names, { stdout = "" }] = await Promise.all([
        subdirectoriesOf(site, directory),
        runProgram(site, [
          "sh",
          "-c",
          script,
          directory || "/",
          plain.replace(/[$*.[\\^]/g, "\\$&"),
        ], { what: directory })
          .catch(() => ({ stdout: "" })),
      ]);
      const hits = new Set(stdout.split("\n").map((path) => path.split("/")[0]));
      return Object.groupBy(names, (name) => hits.has(".") && !hits.has(name) ? "without" : "with");
    }),
  );
  return new Set(lockers.flatMap(({ without = [] }) => without)).difference(
    new Set(lockers.flatMap((group) => group.with ?? [])),
  );
}

/** The lockers that attach.conf, `LOCKER_PATH` and the attachtab know. It changes nothing. */
export async function catalogue(
  site: Site,
  platform: Platform,
  { word = "", onProgress }: CatalogueOptions = {},
): Promise<CatalogueItem[]> {
  const [known, cleared] = await Promise.all([
    knownNames(site),
    word ? withoutWord(site, word) : undefined,
  ]);
  const matches = (text = ""): boolean => text.toLowerCase().includes(word.toLowerCase());
  const names = known.filter((name) =>
    !cleared?.has(name) || matches(name) || isDefined(site, name)
  );
  const items = new Map<string, CatalogueItem>();
  const pending = names.values();
  let done = 0;
  await Promise.all(Array.from({ length: MAX_AT_ONCE }, async () => {
    for (const name of pending) {
      const item = await catalogueItem(site, platform, name);
      if (matches(name) || matches(item.about)) items.set(name, item);
      done++;
      onProgress?.(done, names.length);
    }
  }));
  return names.flatMap((name) => items.get(name) ?? []);
}

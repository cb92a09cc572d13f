import type { Platform } from "../arch/platform.ts";
import { readAdditions } from "../environment/additions.ts";
import { parseAdditions } from "../environment/additions_text.ts";
import { type AddStep, changeEnvironment, type Changes } from "../environment/change.ts";
import type { ReadVariable } from "../environment/edit.ts";
import { formatLabel } from "../environment/label.ts";
import type { Added, Failure, Locker } from "../environment/locker.ts";
import { checkFitsPath } from "../locker/read.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { absolutePath, canLookAt, readVariable } from "../os/environment.ts";
import { ExitCode, LockerError, toLockerError } from "../os/error.ts";
import { isDirectory } from "../os/probe.ts";
import type { System } from "../os/system.ts";
import type { Site } from "../site.ts";
import { Finder } from "./finder.ts";
import { Gatherer } from "./gather.ts";
import { removalOf, searchPathsHold } from "./removal.ts";
import { type AddRequest, isPathname, parseLabel } from "./request.ts";

/** How one command differs from the usual. */
export interface AddOptions {
  /** Gives the variables to start from; by default those of the process. */
  read?: ReadVariable;
  /** `--purge`: first take out all that is added. */
  purge?: boolean | undefined;
  /** `--restore`: first add the lockers of a saved file. */
  restore?: string | undefined;
  /** `--show`: attach nothing. */
  dryRun?: boolean | undefined;
  /** `-P`: move nothing that is in a list already. */
  keepPlace?: boolean | undefined;
}

/** What a command does to an environment, and what it found on the way. */
export interface AddResult extends Changes {
  /** For each locker that was asked for. */
  found: (Locker | Failure)[];
  /** For each `needs`, by its text. */
  needed: Map<string, Locker | Failure>;
  attached: Filesystem[];
}

/** A request, and what a saved file remembers of its locker. */
type Item = AddRequest & { saved?: Added };

function purgeItem(locker: Added): Item {
  const request = { name: formatLabel(locker), explicit: locker.options?.explicit };
  return { request, remove: true };
}

function savedItems(text: string): Item[] {
  const saved = parseAdditions(text);
  if (!saved) {
    const message = "the saved file is damaged; write it again with add --save";
    throw new LockerError(ExitCode.usage, message);
  }
  return saved.lockers.map((locker) => ({
    ...locker,
    saved: locker,
    request: { ...locker.options, name: formatLabel(locker) },
  }));
}

async function pathnameStep(
  system: System,
  { request: { name }, front = false, remove }: AddRequest,
): Promise<AddStep> {
  if (remove) return { pathname: { remove: (element) => element === name } };
  checkFitsPath(name);
  if (!canLookAt(system.env, name) || !await isDirectory(system, absolutePath(system.env, name))) {
    throw new LockerError(ExitCode.noSource, "no such directory");
  }
  return { pathname: { add: name, front } };
}

/** The step that adds `found`. A saved `MUL` is not looked for, as its members were saved too. */
function lockerStep(site: Site, { request, saved }: Item, found?: Locker | Failure): AddStep {
  const locker = found ??
    { name: request.name, tops: [], needs: [], conflicts: [], ...saved, edits: [], warnings: [] };
  const { named = true, pinned = parseLabel(site, request).version !== undefined } = saved ?? {};
  return { add: { ...locker, named, pinned } };
}

/** Attaches what `requests` name and need, and works out what becomes of the environment. */
export async function add(
  site: Site,
  platform: Platform,
  requests: readonly (string | AddRequest)[],
  { read = readVariable, purge, restore = "", dryRun, keepPlace }: AddOptions = {},
): Promise<AddResult> {
  const added = readAdditions(read).lockers;
  const items: Item[] = [
    ...purge ? added.map(purgeItem) : [],
    ...savedItems(restore),
    ...requests.map((one) => typeof one === "string" ? { request: { name: one } } : one),
  ];
  const toFind = items.filter(({ request, remove, saved }) =>
    !remove && !isPathname(request) && !saved?.isSet
  );
  const finder = new Finder(site, platform, { dryRun });
  const gatherer = new Gatherer(finder, purge ? [] : added);
  const found = await gatherer.gather(toFind);
  const foundFor = new Map(toFind.map((item, index) => [item, found[index]]));

  const isOnPath = searchPathsHold(platform, read);
  const steps = await Promise.all(items.map(async (item): Promise<AddStep> => {
    try {
      if (isPathname(item.request)) return await pathnameStep(site, item);
      if (item.remove) return await removalOf(site, item.request, added, isOnPath);
      return lockerStep(site, item, foundFor.get(item));
    } catch (error) {
      return { add: { name: item.request.name, error: toLockerError(error), warnings: [] } };
    }
  }));
  const { needed } = gatherer;
  const changes = changeEnvironment(read, steps, { platform, needed, keepPlace });
  return { found, needed, attached: finder.attached, ...changes };
}

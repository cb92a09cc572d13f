import type { Platform } from "../arch/platform.ts";
import { readAdditions } from "../environment/additions.ts";
import { type Additions, parseAdditions } from "../environment/additions_text.ts";
import { type AddStep, changeEnvironment, type Changes } from "../environment/change.ts";
import type { ReadVariable } from "../environment/edit.ts";
import { fits, formatLabel, type Label } from "../environment/label.ts";
import { type Added, type Failure, failureOf, type Locker } from "../environment/locker.ts";
import { checkFitsPath } from "../locker/read.ts";
import { searchPathOf } from "../lookup/search_path.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { absolutePath, canLookAt, readVariable } from "../os/environment.ts";
import { ExitCode, LockerError, settle } from "../os/error.ts";
import { isDirectory } from "../os/probe.ts";
import type { System } from "../os/system.ts";
import type { Site } from "../site.ts";
import { withFallbacks } from "./fallback.ts";
import { Finder } from "./finder.ts";
import { Gatherer } from "./gather.ts";
import { type IsOnPath, removalOf, searchPathsHold } from "./removal.ts";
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
  const request = { name: locker.name, explicit: locker.options?.explicit };
  return { request, remove: true };
}

function parseSaved(text: string): Additions {
  const saved = parseAdditions(text);
  if (!saved.isDamaged) return saved;
  const message = "the saved file is damaged; write it again with add --save";
  throw new LockerError(ExitCode.usage, message);
}

function savedItem(saved: Added): Item {
  const { front, libraries, accept, options, foundAt } = saved;
  const request = { ...options, name: formatLabel(saved), foundAt };
  return { front, libraries, accept, saved, request };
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

/** `found` as a saved file had it. A saved `MUL` is not looked for, as its members were saved too. */
function asSaved(saved: Added, found: Locker | Failure | undefined): Locker | Failure {
  if (!found) return { ...saved, edits: [], warnings: [], isSaved: true };
  if ("error" in found) return found;
  if (saved.version !== undefined && found.version !== saved.version) {
    const error = new LockerError(ExitCode.badName, "that version has gone");
    return failureOf(formatLabel(saved), error);
  }
  return { ...found, named: Boolean(saved.named), pinned: Boolean(saved.pinned), isSaved: true };
}

/** The step that adds `found` for `item`. */
function lockerStep(site: Site, { request, saved }: Item, found?: Locker | Failure): AddStep[] {
  if (saved) return [{ add: asSaved(saved, found) }];
  if (!found) return [];
  const pinned = formatLabel(parseLabel(site, request)).startsWith(`${found.name}/`);
  return [{ add: { ...found, named: true, pinned } }];
}

/** The steps of those `items` that take no locker to be found: removals and pathnames. */
async function plainSteps(
  site: Site,
  items: Item[],
  { added, isOnPath }: { added: Added[]; isOnPath: IsOnPath },
): Promise<Map<Item, AddStep>> {
  const stepOf = (item: Item): Promise<AddStep> =>
    isPathname(item.request)
      ? pathnameStep(site, item)
      : removalOf(site, item.request, added, isOnPath);
  const pairs = items.map(async (item): Promise<[Item, AddStep]> => {
    const step = await settle(stepOf(item));
    if (!(step instanceof LockerError)) return [item, step];
    return [item, { add: failureOf(item.request.name, step) }];
  });
  return new Map(await Promise.all(pairs));
}

/** Attaches what `requests` name and need, and works out what becomes of the environment. */
export async function add(
  site: Site,
  platform: Platform,
  requests: readonly (string | AddRequest)[],
  { read = readVariable, purge, restore = "", dryRun, keepPlace }: AddOptions = {},
): Promise<AddResult> {
  const added = readAdditions(read).lockers;
  const saved = parseSaved(restore);
  const first = [...purge ? added.map(purgeItem) : [], ...saved.lockers.map(savedItem)];
  const rest = requests.map((one): Item =>
    typeof one === "string" ? { request: { name: one } } : one
  );
  const { plain = [], lockers = [] } = Object.groupBy(
    [...first, ...rest].filter(({ saved }) => !saved?.isSet),
    ({ request, remove }) => remove || isPathname(request) ? "plain" : "lockers",
  );
  const finder = new Finder(site, platform, { dryRun });
  const gatherer = new Gatherer(finder, purge ? [] : added);
  const gathered = await gatherer.gather(lockers);
  const known = await plainSteps(site, plain, { added, isOnPath: searchPathsHold(platform, read) });

  const { needed } = gatherer;
  const searchPath = searchPathOf(site).map(({ path }) => path);
  const change = (found: (Locker | Failure)[]): Changes => {
    const foundFor = new Map(lockers.map((item, index) => [item, found[index]]));
    const stepsOf = (items: Item[]): AddStep[] =>
      items.flatMap((item) => known.get(item) ?? lockerStep(site, item, foundFor.get(item)));
    const steps = [...stepsOf(first), { order: saved.edits }, ...stepsOf(rest)];
    return changeEnvironment(read, steps, { platform, searchPath, needed, keepPlace });
  };
  let { found, changes } = await withFallbacks(gatherer, gathered, change);
  // No saved locker is added without the needs that were saved with it.
  while (true) {
    const isLost = (need: Label): boolean =>
      saved.lockers.some((one) => fits(one, need)) &&
      !changes.record.lockers.some((one) => fits(one, need));
    const index = found.findIndex((one, index) =>
      lockers[index]?.saved && !("error" in one) && one.needs.some(isLost)
    );
    const locker = found[index];
    if (!locker) break;
    const error = new LockerError(ExitCode.notAllowed, "a locker that it needs cannot be added");
    found = found.with(index, failureOf(locker.name, error));
    changes = change(found);
  }
  return { found, needed, attached: finder.attached, ...changes };
}

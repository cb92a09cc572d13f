import { belongsTo, checkFitsPath, possibleMountpoints, warningAbout } from "../lib/add.ts";
import { absolutePath, canLookAt } from "../lib/environment.ts";
import { toLockerError } from "../lib/error.ts";
import { usesZephyr } from "../lib/mount/zephyr.ts";
import { isDirectory } from "../lib/probe.ts";
import { SEARCH_VARIABLES } from "../lib/shell/path_list.ts";
import { needingNothing } from "../lib/shortcut.ts";
import {
  type AttachOutcome,
  ExitCode,
  LockerError,
  offeringOf,
  type PathEdit,
  type Platform,
  type SearchPath,
  type Site,
} from "../mod.ts";
import type { Item } from "./add_options.ts";
import { lookupText, runJobs } from "./jobs.ts";
import type { Terminal } from "./terminal.ts";

/** What one locker or pathname does to the search paths. */
export interface Effect extends AttachOutcome {
  edits?: { [Variable in SearchPath]?: PathEdit };
  /** A warning of `-w`. */
  remark?: string | undefined;
}

/** What the edits of lockers depend on. */
export interface Context {
  site: Site;
  platform: Platform;
  /** Whether a search path has a directory of a locker on one of `mountpoints` now. */
  isOnPath(mountpoints: string[]): boolean;
}

async function guarded(
  outcome: AttachOutcome,
  work: () => Promise<Partial<Effect>>,
): Promise<Effect> {
  try {
    return { ...outcome, ...await work() };
  } catch (error) {
    return { ...outcome, error: toLockerError(error) };
  }
}

/** Adds or removes one directory, spelt as it was given. */
export function pathnameEffect(
  site: Site,
  { request: { name }, front = false, remove }: Item,
): Promise<Effect> {
  return guarded({ name, warnings: [] }, async () => {
    if (remove) return { edits: { PATH: { remove: (element) => element === name } } };
    checkFitsPath(name);
    if (!canLookAt(site.env, name) || !await isDirectory(site, absolutePath(site.env, name))) {
      throw new LockerError(ExitCode.noSource, "no such directory");
    }
    return { edits: { PATH: { add: name, front } } };
  });
}

function removal({ site, platform, isOnPath }: Context, { request }: Item): Promise<Effect> {
  return guarded({ name: request.name, warnings: [] }, async () => {
    const mountpoints = await possibleMountpoints(site, request, isOnPath);
    const edits = SEARCH_VARIABLES.map((
      variable,
    ) => [variable, { remove: belongsTo(platform, mountpoints, variable) }]);
    return { edits: Object.fromEntries(edits) };
  });
}

async function addition(
  { site, platform }: Context,
  { front = false, warn }: Item,
  outcome: AttachOutcome,
): Promise<Effect> {
  if (!outcome.filesystem) return outcome;
  const { name, warnings, filesystem: { mountpoint } } = outcome;
  try {
    const offering = await offeringOf(site, platform, mountpoint);
    const edits: Effect["edits"] = {};
    for (const variable of SEARCH_VARIABLES) {
      const add = offering.directories[variable];
      if (add) edits[variable] = { add, front };
    }
    return {
      name,
      warnings,
      edits,
      remark: warn ? await warningAbout(site, mountpoint, offering) : undefined,
    };
  } catch (error) {
    return { name, warnings, error: toLockerError(error) };
  }
}

/** The effects of `items` if none of them needs attaching, which is the case to be quick for. */
async function withoutAttaching(context: Context, items: Item[]): Promise<Effect[] | undefined> {
  const { site } = context;
  if (
    site.table.lockedKeys().length ||
    items.some(({ zephyr }) => zephyr !== false) && usesZephyr(site)
  ) return undefined;
  const pending: Promise<Effect>[] = [];
  for (const item of items) {
    const filesystem = !item.remove && !item.lookup && needingNothing(site, item.request);
    if (!filesystem) return undefined;
    pending.push(addition(context, item, { name: item.request.name, filesystem, warnings: [] }));
  }
  const effects = await Promise.all(pending);
  // A source that has gone is looked up again.
  return effects.some(({ error }) => error?.code === ExitCode.noSource) ? undefined : effects;
}

/** Attaches the lockers to be added, and works out the effect of each item, in order. */
export async function lockerEffects(
  context: Context,
  items: Item[],
  terminal: Terminal,
): Promise<Effect[]> {
  const quick = await withoutAttaching(context, items);
  if (quick) return quick;
  const effects = new Map<Item, Promise<Effect>[]>();
  const additions = items.filter(({ remove }) => !remove);
  for await (const { job, outcomes, records } of runJobs(context.site, additions, terminal)) {
    if (records) terminal.err(lookupText(job, records));
    effects.set(job, outcomes.map((outcome) => addition(context, job, outcome)));
  }
  return await Promise.all(
    items.flatMap((item) => item.remove ? [removal(context, item)] : effects.get(item) ?? []),
  );
}

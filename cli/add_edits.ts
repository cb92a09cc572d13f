import { belongsTo, checkFitsPath, possibleMountpoints, warningAbout } from "../lib/add.ts";
import { canLookAt } from "../lib/environment.ts";
import { toLockerError } from "../lib/error.ts";
import { isDirectory } from "../lib/files.ts";
import { SEARCH_VARIABLES } from "../lib/shell/path_list.ts";
import {
  type AttachOutcome,
  type Environment,
  ExitCode,
  LockerError,
  offeringOf,
  type PathEdit,
  type Platform,
  type SearchPath,
  type Site,
} from "../mod.ts";
import type { Item } from "./add_options.ts";
import { runJobs } from "./attach.ts";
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
  /** The elements of each search path as it is now. */
  elementsOf(variable: SearchPath): string[];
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
  env: Environment,
  { request: { name }, front = false, remove }: Item,
): Promise<Effect> {
  return guarded({ name, warnings: [] }, async () => {
    if (remove) return { edits: { PATH: { remove: (element) => element === name } } };
    checkFitsPath(name);
    if (!canLookAt(env, name) || !await isDirectory(name)) {
      throw new LockerError(ExitCode.noSource, "no such directory");
    }
    return { edits: { PATH: { add: name, front } } };
  });
}

function removal({ site, platform, elementsOf }: Context, { request }: Item): Promise<Effect> {
  return guarded({ name: request.name, warnings: [] }, async () => {
    const isOnPath = (mountpoints: string[]): boolean =>
      SEARCH_VARIABLES.some((variable) =>
        elementsOf(variable).some(belongsTo(platform, mountpoints, variable))
      );
    const mountpoints = await possibleMountpoints(site, request, isOnPath);
    const edits = SEARCH_VARIABLES.map((
      variable,
    ) => [variable, { remove: belongsTo(platform, mountpoints, variable) }]);
    return { edits: Object.fromEntries(edits) };
  });
}

function addition(
  { site, platform }: Context,
  { front = false, warn }: Item,
  outcome: AttachOutcome,
): Promise<Effect> {
  return guarded(outcome, async () => {
    if (!outcome.filesystem) return {};
    const { mountpoint } = outcome.filesystem;
    const offering = await offeringOf(site, platform, mountpoint);
    const edits = Object.entries(offering.directories).map((
      [variable, add],
    ) => [variable, { add, front }]);
    return {
      edits: Object.fromEntries(edits),
      remark: warn ? await warningAbout(site, mountpoint, offering) : undefined,
    };
  });
}

/** Attaches the lockers to be added, and works out the effect of each item, in order. */
export async function lockerEffects(
  context: Context,
  items: Item[],
  terminal: Terminal,
): Promise<Effect[]> {
  const effects = new Map<Item, Promise<Effect>[]>();
  const additions = items.filter(({ remove }) => !remove);
  for await (
    const [item, outcomes] of runJobs(
      context.site,
      additions,
      terminal,
      (text) => terminal.err(text),
    )
  ) {
    effects.set(item, outcomes.map((outcome) => addition(context, item, outcome)));
  }
  return await Promise.all(
    items.flatMap((item) => item.remove ? [removal(context, item)] : effects.get(item) ?? []),
  );
}

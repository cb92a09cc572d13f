import type { Platform } from "../arch/platform.ts";
import type { AttachOutcome } from "../attach/attach.ts";
import { attach } from "../helper/attach.ts";
import type { AttachRequest } from "../model/request.ts";
import { absolutePath, canLookAt } from "../os/environment.ts";
import { ExitCode, LockerError, toLockerError } from "../os/error.ts";
import { isDirectory } from "../os/probe.ts";
import type { Site } from "../site.ts";
import { checkFitsPath, offeringOf, warningAbout } from "./offering.ts";
import { type PathEdit, SEARCH_VARIABLES, type SearchPath } from "./path_list.ts";
import { belongsTo, possibleMountpoints } from "./recognise.ts";

/** One locker or pathname to add or remove. */
export interface AddRequest {
  request: AttachRequest;
  /** `-f` */
  front?: boolean;
  /** `-r` */
  remove?: boolean;
  /** `-w` */
  warn?: boolean;
}

/** What one locker or pathname does to the search paths. */
export interface Edits extends AttachOutcome {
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
  work: () => Promise<Partial<Edits>>,
): Promise<Edits> {
  try {
    return { ...outcome, ...await work() };
  } catch (error) {
    return { ...outcome, error: toLockerError(error) };
  }
}

/** Adds or removes one directory, spelt as it was given. */
export function pathnameEdits(
  site: Site,
  { request: { name }, front = false, remove }: AddRequest,
): Promise<Edits> {
  return guarded({ name, warnings: [] }, async () => {
    if (remove) return { edits: { PATH: { remove: (element) => element === name } } };
    checkFitsPath(name);
    if (!canLookAt(site.env, name) || !await isDirectory(site, absolutePath(site.env, name))) {
      throw new LockerError(ExitCode.noSource, "no such directory");
    }
    return { edits: { PATH: { add: name, front } } };
  });
}

function removal({ site, platform, isOnPath }: Context, { request }: AddRequest): Promise<Edits> {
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
  { front = false, warn }: AddRequest,
  outcome: AttachOutcome,
): Promise<Edits> {
  if (!outcome.filesystem) return outcome;
  const { name, warnings, filesystem: { mountpoint } } = outcome;
  try {
    const offering = await offeringOf(site, platform, mountpoint);
    const edits: Edits["edits"] = {};
    for (const variable of SEARCH_VARIABLES) {
      const add = offering.directories[variable];
      if (add) edits[variable] = { add, front };
    }
    return {
      ...outcome,
      edits,
      remark: warn ? await warningAbout(site, mountpoint, offering) : undefined,
    };
  } catch (error) {
    return { name, warnings, error: toLockerError(error) };
  }
}

/** Attaches the lockers to be added, and works out what each item does to the paths, in order. */
export async function lockerEdits(context: Context, items: AddRequest[]): Promise<Edits[]> {
  const results = attach(
    context.site,
    items.filter(({ remove }) => !remove).map(({ request }) => request),
  );
  const edits: Promise<Edits>[] = [];
  for (const item of items) {
    if (item.remove) edits.push(removal(context, item));
    else {edits.push(
        ...(await results.next()).value?.map((outcome) => addition(context, item, outcome)) ?? [],
      );}
  }
  return await Promise.all(edits);
}

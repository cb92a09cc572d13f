import type { Platform } from "../arch/platform.ts";
import { attachFully, rehearseFully } from "../helper/attach.ts";
import type { AttachRequest } from "../model/request.ts";
import { absolutePath, canLookAt, readVariable } from "../os/environment.ts";
import { ExitCode, LockerError, toLockerError } from "../os/error.ts";
import { isDirectory } from "../os/probe.ts";
import type { System } from "../os/system.ts";
import type { Site } from "../site.ts";
import { type AddStep, changeEnvironment, type Changes } from "../environment/change.ts";
import { type AddRequest, gather, type Gathered } from "./gather.ts";
import { checkFitsPath } from "../locker/read.ts";
import { formatLabel, parseLabel } from "../environment/label.ts";
import { type IsOnPath, possibleMountpoints, searchPathsHold } from "./recognise.ts";
import {
  type Added,
  parseRecordText,
  readRecord,
  type ReadVariable,
} from "../environment/added.ts";

/** How one command differs from the usual. */
export interface AddOptions {
  /** Gives the variables to start from; by default those of the process. */
  read?: ReadVariable;
  /** `--purge`: first take out all that is added. */
  purge?: boolean | undefined;
  /** `--restore`: first add the lockers of this record. */
  restore?: string | undefined;
  /** `--show`: attach nothing. */
  dryRun?: boolean | undefined;
  /** `-P`: move nothing that is in a list already. */
  keepPlace?: boolean | undefined;
}

/** What a command does to an environment, and what it found on the way. */
export type AddResult = Changes & Gathered;

/** Whether `request` is a directory to add as it stands. */
export function isPathname({ name, explicit }: AttachRequest): boolean {
  return !explicit && /^[./]/.test(name);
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

async function removalStep(
  site: Site,
  request: AttachRequest,
  added: readonly Added[],
  isOnPath: IsOnPath,
): Promise<AddStep> {
  const label = added.find((locker) => formatLabel(locker) === request.name) ??
    parseLabel(site, request);
  const isRecorded = added.some(({ name, tops, isSet }) =>
    name === label.name && (tops.length || isSet)
  );
  const isListed = added.some(({ name }) => name === label.name);
  const mountpoints = isRecorded
    ? []
    : await possibleMountpoints(site, { ...request, name: label.name }, isOnPath)
      .catch((error) => isListed ? [] : Promise.reject(error));
  return { remove: label, mountpoints };
}

function savedLockers(text: string): Added[] {
  const record = parseRecordText(text);
  if (!record) {
    throw new LockerError(
      ExitCode.usage,
      "the saved file is damaged; write it again with add --save",
    );
  }
  return record.lockers;
}

/** Attaches what `items` name and need, and works out what becomes of the environment. */
export async function add(
  site: Site,
  platform: Platform,
  items: readonly (string | AddRequest)[],
  { read = readVariable, purge, restore = "", dryRun, keepPlace }: AddOptions = {},
): Promise<AddResult> {
  const added = readRecord(read).lockers;
  const saved = savedLockers(restore);
  const requests: (AddRequest & { saved?: Added })[] = [
    ...(purge ? added : []).map((locker) => ({
      request: { name: formatLabel(locker), explicit: locker.options?.explicit },
      remove: true,
    })),
    ...saved.map((locker) => ({
      ...locker,
      saved: locker,
      request: { ...locker.options, name: formatLabel(locker) },
    })),
    ...items.map((item) => typeof item === "string" ? { request: { name: item } } : item),
  ];
  const wanted = requests.filter(({ request, remove, saved }) =>
    !remove && !isPathname(request) && !saved?.isSet
  );
  const gathered = await gather(
    site,
    platform,
    wanted,
    purge ? [] : added,
    dryRun ? rehearseFully : attachFully,
  );
  const found = new Map(wanted.map((item, index) => [item, gathered.found[index]]));

  const stepFor = async (item: typeof requests[number]): Promise<AddStep> => {
    const { request, remove, saved } = item;
    if (isPathname(request)) return await pathnameStep(site, item);
    if (remove) return await removalStep(site, request, added, searchPathsHold(platform, read));
    const locker = found.get(item) ??
      { name: request.name, tops: [], needs: [], conflicts: [], ...saved, edits: [], warnings: [] };
    const { named = true, pinned = parseLabel(site, request).version !== undefined } = saved ?? {};
    return { add: { ...locker, named, pinned } };
  };
  const steps = await Promise.all(
    requests.map((item) =>
      stepFor(item).catch((error): AddStep => ({
        add: { name: item.request.name, error: toLockerError(error), warnings: [] },
      }))
    ),
  );
  return {
    ...gathered,
    ...changeEnvironment(read, steps, { platform, needed: gathered.needed, keepPlace }),
  };
}

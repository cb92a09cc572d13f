import type { Platform } from "../arch/platform.ts";
import { homeOf } from "../caller.ts";
import { readAdditions } from "../environment/additions.ts";
import { type AddStep, changeEnvironment, type Changes } from "../environment/change.ts";
import type { ReadVariable } from "../environment/edit.ts";
import { formatLabel } from "../environment/label.ts";
import { type Added, failureOf, type Found } from "../environment/locker.ts";
import { byName } from "../environment/needs.ts";
import { checkFitsPath } from "../locker/read.ts";
import { searchPathOf } from "../lookup/search_path.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { absolutePath, canLookAt, readVariable } from "../os/environment.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isDirectory } from "../os/probe.ts";
import type { System } from "../os/system.ts";
import type { Site } from "../site.ts";
import type { Name } from "./candidates.ts";
import { decide, type Part } from "./decide.ts";
import { DRY_RUN, Finder, type Offer, REAL } from "./finder.ts";
import { Gatherer, requestFor } from "./gather.ts";
import { removalOf, searchPathsHold } from "./removal.ts";
import { type AddRequest, isPathname } from "./request.ts";
import { parseSaved, savedName } from "./restore.ts";
import type { Pick } from "./search.ts";

/** How one command differs from the usual. */
export interface AddOptions {
  /** Gives the variables to start from; by default those of the process. */
  read?: ReadVariable;
  /** `--purge`: first take out all that is added. */
  purge?: boolean | undefined;
  /** `--restore`: first add the lockers of a saved file. */
  restore?: string | undefined;
  /** `--refresh`: first add again all that is added. */
  refresh?: boolean | undefined;
  /** `module load`: a name that is added in that version already is only refreshed. */
  staysInPlace?: boolean | undefined;
  /** `--show`: attach nothing. */
  dryRun?: boolean | undefined;
  /** `-P`: move nothing that is in a list already. */
  keepPlace?: boolean | undefined;
  /** `--save`: warn of every need that is not met, even if nothing is added. */
  checksNeeds?: boolean | undefined;
}

/** What a command does to an environment, and what it found on the way. */
export interface AddResult extends Changes {
  /** For each locker that was asked for. */
  found: Found[];
  /** For each `needs`, by its text. */
  needed: Map<string, Found>;
  attached: Filesystem[];
}

function purgeRequest({ name, options }: Added): AddRequest {
  return { request: { name, explicit: options?.explicit }, remove: true };
}

async function pathnameStep(
  system: System,
  { request: { name }, front = false, remove }: AddRequest,
): Promise<AddStep> {
  if (remove) return { kind: "pathname", edit: { remove: (element) => element === name } };
  checkFitsPath(name);
  if (!canLookAt(system.env, name) || !await isDirectory(system, absolutePath(system.env, name))) {
    throw new LockerError(ExitCode.noSource, "no such directory");
  }
  return { kind: "pathname", edit: { add: name, front } };
}

/** The members of a `MUL` are names of their own, so that one fails without the others. */
function namesIn(offer: Offer): Name[] {
  const members = offer.kind === "set" ? offer.members : [];
  return [...members.map((offer): Name => ({ kind: "member", offer })), { kind: "word", offer }];
}

/** `parts`, where names in a row are one part. */
function joined(parts: Part[]): Part[] {
  const all: Part[] = [];
  for (const part of parts) {
    const last = all.at(-1);
    if (part.kind === "names" && last?.kind === "names") last.names.push(...part.names);
    else all.push(part);
  }
  return all;
}

/** What each of `offers` has come to. */
function foundFor(offers: Offer[], picks: Pick[]): Found[] {
  const own = picks.filter(({ goal }) => !goal.parent);
  const picked = new Map(own.map(({ goal, locker }) => [goal.name.offer, locker]));
  const resultOf = (offer: Offer): Found =>
    offer.kind === "set"
      ? { ...offer.usual, members: offer.members.map(resultOf) }
      : picked.get(offer) ?? offer.usual;
  return offers.map(resultOf);
}

/** Attaches what `requests` name and need, and works out what becomes of the environment. */
export async function add(
  site: Site,
  platform: Platform,
  requests: readonly (string | AddRequest)[],
  options: AddOptions = {},
): Promise<AddResult> {
  return await addWith(
    new Finder(site, platform, options.dryRun ? DRY_RUN : REAL),
    requests,
    options,
  );
}

/** The same with a given finder, so that several commands can share what that has read. */
export async function addWith(
  finder: Finder,
  requests: readonly (string | AddRequest)[],
  { read = readVariable, purge, restore = "", refresh, staysInPlace, ...options }: AddOptions,
): Promise<AddResult> {
  const { site, platform } = finder;
  const before = readAdditions(read);
  const saved = refresh ? before : parseSaved(restore, restore && homeOf(site.env));
  const items = requests.map((one) => typeof one === "string" ? { request: { name: one } } : one);
  const savedItems = new Map(
    saved.lockers.filter(({ isSet }) => !isSet).map((record) => [record, requestFor(record)]),
  );
  const sought = [
    ...savedItems.values(),
    ...items.filter((item: AddRequest) => !item.remove && !isPathname(item.request)),
  ];
  const offers = await finder.find(sought);
  const offerFor = new Map<AddRequest | undefined, Offer | undefined>(
    sought.map((item, index) => [item, offers[index]]),
  );

  const partOf = async (item: AddRequest): Promise<Part> => {
    const offer = offerFor.get(item);
    if (offer) {
      return { kind: "names", names: namesIn(offer).map((name) => ({ ...name, staysInPlace })) };
    }
    try {
      if (isPathname(item.request)) return await pathnameStep(site, item);
      return await removalOf(site, item.request, before.lockers, searchPathsHold(platform, read));
    } catch (error) {
      return { kind: "report", report: failureOf(item.request.name, error) };
    }
  };
  const restored = saved.lockers.map((one) => ({
    ...savedName(one, offerFor.get(savedItems.get(one))),
    staysInPlace: refresh,
  }));
  const restoring: Part[] = [{ kind: "names", names: restored }];
  if (!refresh) restoring.push({ kind: "order", edits: saved.edits });
  const parts = [
    ...await Promise.all(purge ? before.lockers.map(purgeRequest).map(partOf) : []),
    ...restored.length ? restoring : [],
    ...joined(await Promise.all(items.map(partOf))),
  ];

  const searchPath = searchPathOf(site).map(({ path }) => path);
  const gatherer = new Gatherer(finder, sought[0]);
  const { changes, picks } = await decide({
    parts,
    gatherer,
    before: byName(before.lockers),
    change: (steps) => changeEnvironment(read, steps, { ...options, before, platform, searchPath }),
  });
  const { needed } = gatherer;
  for (const { goal, locker } of picks) {
    if (goal.parent) needed.set(formatLabel(goal.label), locker);
  }
  return { found: foundFor(offers, picks), needed, attached: finder.attached, ...changes };
}

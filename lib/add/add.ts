import type { Platform } from "../arch/platform.ts";
import { homeOf } from "../caller.ts";
import { readAdditions } from "../environment/additions.ts";
import { type AddStep, changeEnvironment, type Changes } from "../environment/change.ts";
import type { ReadVariable } from "../environment/edit.ts";
import { formatLabel } from "../environment/label.ts";
import { type Added, failureOf, type Found, isMul } from "../environment/locker.ts";
import { byName } from "../environment/needs.ts";
import { checkFitsPath } from "../locker/read.ts";
import { searchPathOf } from "../lookup/search_path.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { absolutePath, hasBaseDirectory, readVariable } from "../os/environment.ts";
import { noSourceError } from "../os/error.ts";
import { isDirectory } from "../os/file_server.ts";
import type { System } from "../os/system.ts";
import { parseSaved, savedRequirement } from "../saved/restore.ts";
import type { Site } from "../site.ts";
import type { Assignment, Requirement } from "../solver/problem.ts";
import { type CommandPart, decide } from "./decide.ts";
import { DRY_RUN, Finder, type FindResult, REAL } from "./finder.ts";
import { NeedFinder, requestFor } from "./need_finder.ts";
import { createPathTest, removalOf } from "./removal.ts";
import { type AddRequest, isPathname } from "./request.ts";

// The entry point of `add`. It finds the lockers, has the solver choose their versions, and returns
// the changes to the environment.

/** The options that apply to a whole `add` command. */
export interface AddOptions {
  /** Reads the starting environment. The default is the environment of this process. */
  read?: ReadVariable;
  /** `--purge`: first remove all added lockers. */
  purge?: boolean | undefined;
  /** `--restore`: first add the lockers in this record, which comes from a saved file. */
  restore?: string | undefined;
  /** `--refresh`: first reread the added lockers, and restore what the variables have lost. */
  refresh?: boolean | undefined;
  /** For `module load`: if the chosen version is already added, refresh it and do not move it. */
  staysInPlace?: boolean | undefined;
  /** `--show`: attach nothing. */
  dryRun?: boolean | undefined;
  /** `-P`: do not move an element that is already in a list. */
  keepPlace?: boolean | undefined;
  /** `--save`: warn of every need that is not met, even if nothing is added. */
  checksNeeds?: boolean | undefined;
}

/** The changes that a command makes to an environment, and the lockers that it found. */
export interface AddResult extends Changes {
  /** The result for each locker that was asked for. */
  found: Found[];
  /** The result for each need, keyed by the need's label. */
  needed: Map<string, Found>;
  /** The attached filesystems whose Zephyr notices should be subscribed to. */
  attached: Filesystem[];
}

function purgeRequest({ name, options }: Added): AddRequest {
  return { request: { name, explicit: options?.explicit }, remove: true };
}

/** Returns the step for an argument that is a directory, which is added to or removed from PATH. */
async function pathnameStep(
  system: System,
  { request: { name }, front = false, remove }: AddRequest,
): Promise<AddStep> {
  if (remove) return { kind: "pathname", edit: { remove: (element) => element === name } };
  checkFitsPath(name);
  // A relative path has no base directory if the working directory was deleted.
  if (
    !hasBaseDirectory(system.env, name) ||
    !await isDirectory(system, absolutePath(system.env, name))
  ) {
    throw noSourceError("no such directory");
  }
  return { kind: "pathname", edit: { add: name, front } };
}

/** Each member of a `MUL` is a requirement of its own, so that one can fail without the others. */
function requirementsOf(result: FindResult): Requirement[] {
  const members = (result.members ?? []).map((
    candidates,
  ) => ({ kind: "member", candidates } as const));
  return [...members, { kind: "argument", candidates: result }];
}

/** Merges neighbouring names into one part, so that their versions are chosen together. */
function mergeAdjacentNames(parts: CommandPart[]): CommandPart[] {
  const merged: CommandPart[] = [];
  for (const part of parts) {
    const last = merged.at(-1);
    if (part.kind === "names" && last?.kind === "names") {
      last.requirements.push(...part.requirements);
    } else merged.push(part);
  }
  return merged;
}

/** Returns the locker that the solver chose for each of `results`, or else its default or error. */
function chosenLockers(results: FindResult[], assignments: Assignment[]): Found[] {
  const topLevel = assignments.filter(({ goal }) => !goal.parent);
  const chosen = new Map(topLevel.map(({ goal, locker }) => [goal.requirement.candidates, locker]));
  const lockerOf = (result: FindResult): Found =>
    result.members
      ? { ...result.byDefault, members: result.members.map(lockerOf) }
      : chosen.get(result) ?? result.byDefault;
  return results.map(lockerOf);
}

/** Attaches the requested lockers and their needs, and returns the changes to the environment. */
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

/** Like {@link add}, but takes a finder, so that several commands can share its cache. */
export async function addWith(
  finder: Finder,
  requests: readonly (string | AddRequest)[],
  { read = readVariable, purge, restore = "", refresh, staysInPlace, ...options }: AddOptions,
): Promise<AddResult> {
  const { site, platform } = finder;
  const before = readAdditions(read);
  // `--refresh` treats the added lockers as a saved file. Without either option, `saved` is empty.
  const saved = refresh ? before : parseSaved(restore, restore && homeOf(site.env));
  const items = requests.map((one) => typeof one === "string" ? { request: { name: one } } : one);
  // A saved `MUL` is not looked up, because its members were saved too.
  const savedItems = new Map(
    saved.lockers.filter((locker) => !isMul(locker)).map((record) => [record, requestFor(record)]),
  );
  const toFind = [
    ...savedItems.values(),
    ...items.filter((item: AddRequest) => !item.remove && !isPathname(item.request)),
  ];
  const results = await finder.find(toFind);
  const resultFor = new Map<AddRequest | undefined, FindResult | undefined>(
    toFind.map((item, index) => [item, results[index]]),
  );

  // Only names to add have a result. Any other item is a directory or a removal.
  const partOf = async (item: AddRequest): Promise<CommandPart> => {
    const result = resultFor.get(item);
    if (result) {
      const requirements = requirementsOf(result).map((one) => ({ ...one, staysInPlace }));
      return { kind: "names", requirements };
    }
    try {
      if (isPathname(item.request)) return await pathnameStep(site, item);
      return await removalOf(site, item.request, before.lockers, createPathTest(platform, read));
    } catch (error) {
      return { kind: "report", report: failureOf(item.request.name, error) };
    }
  };
  const restored = saved.lockers.map((one) => ({
    ...savedRequirement(one, resultFor.get(savedItems.get(one))?.byDefault),
    staysInPlace: refresh,
  }));
  const restoring: CommandPart[] = [{ kind: "names", requirements: restored }];
  // The `order` step puts the restored lockers' edits back in the order that was saved.
  if (!refresh) restoring.push({ kind: "order", edits: saved.edits });
  const parts = [
    ...await Promise.all(purge ? before.lockers.map(purgeRequest).map(partOf) : []),
    ...restored.length ? restoring : [],
    ...mergeAdjacentNames(await Promise.all(items.map(partOf))),
  ];

  const searchPath = searchPathOf(site).map(({ path }) => path);
  const repository = new NeedFinder(finder, toFind[0]);
  const { changes, assignments } = await decide({
    parts,
    repository,
    before: byName(before.lockers),
    apply: (steps) => changeEnvironment(read, steps, { ...options, before, platform, searchPath }),
  });
  const { needed } = repository;
  for (const { goal, locker } of assignments) {
    if (goal.parent) needed.set(formatLabel(goal.label), locker);
  }
  return {
    found: chosenLockers(results, assignments),
    needed,
    attached: finder.attached,
    ...changes,
  };
}

import type { Platform } from "../arch/platform.ts";
import type { AttachOutcome, AttachResult } from "../attach/attach.ts";
import { expand, type Expansion, flattenExpansion } from "../attach/expand.ts";
import { type Failure, failureOf, mulLocker } from "../environment/locker.ts";
import { attachWithAttempts, dryRunWithAttempts } from "../helper/attach.ts";
import { type IoOptions, Tree } from "../locker/tree.ts";
import type { resolveForAttach } from "../lookup/resolve.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { getOrCreate } from "../os/collections.ts";
import { badNameError, ExitCode } from "../os/error.ts";
import type { Site } from "../site.ts";
import type { Candidates } from "../solver/problem.ts";
import {
  linksEvenIfUnneeded,
  type Location,
  locationAfter,
  locationInPlace,
  NotAttachedYet,
} from "./location.ts";
import { groupWithoutDefault, Reader, type ReaderOptions } from "./reader.ts";
import { type AddRequest, parseLabel } from "./request.ts";

// Turns names into candidates for the solver: looks each name up, attaches it if needed, and reads
// it.

/** The result of finding a name. It is a failure if it has neither `reader` nor `members`. */
export interface FindResult extends Candidates {
  /** Set if the name resolved to a directory. */
  reader?: Reader;
  /** For a `MUL`: the names in its record. */
  memberNames?: string[];
  /** For a `MUL`: its members, with nested `MUL`s flattened. */
  members?: FindResult[];
}

/** How lockers are looked up and attached. */
export interface FinderMode extends IoOptions {
  kind: "real" | "dry run" | "listing";
  attach: typeof attachWithAttempts;
  lookUp?: typeof resolveForAttach;
}

/** The mode of `add`. */
export const REAL: FinderMode = { kind: "real", attach: attachWithAttempts };

/** The mode of `add --show`. */
export const DRY_RUN: FinderMode = { kind: "dry run", attach: dryRunWithAttempts };

/** One name of a command. */
interface FindTask extends AddRequest, ReaderOptions {
  /** The results that were read in place, without attaching, keyed by locker or member name. */
  inPlace: Map<string, FindResult>;
}

function failed(failure: Failure): FindResult {
  return { label: { name: failure.name }, byDefault: failure };
}

/** Reads the version that was asked for, or the default. The others are read only on demand. */
async function readWanted(reader: Reader): Promise<FindResult> {
  const { location: { request: { name } }, options: { wanted: version } } = reader;
  const byDefault = await reader.read(version);
  return {
    label: { name, version },
    byDefault,
    builds: groupWithoutDefault(byDefault) && (() => reader.buildsOf(byDefault)),
    versions: (test) => reader.readVersions(test),
    reader,
  };
}

/** Attaches lockers if need be, and reads them. */
export class Finder {
  /** The filesystems attached so far whose Zephyr notices should be subscribed to. */
  readonly attached: Filesystem[] = [];
  readonly #trees = new Map<string, Promise<Tree | undefined>>();

  constructor(readonly site: Site, readonly platform: Platform, readonly mode: FinderMode) {}

  async #open(path: string): Promise<Tree | undefined> {
    const tree = await getOrCreate(this.#trees, path, () => Tree.open(this.site, path, this.mode));
    // A missing directory is not remembered, as attaching another locker may make it appear.
    if (!tree) this.#trees.delete(path);
    return tree;
  }

  async #readerAt(location: Location, task: FindTask): Promise<Reader> {
    const { site, platform } = this;
    const { files, mountpoints } = location;
    const root = await this.#open(files);
    if (!root) {
      throw new NotAttachedYet(ExitCode.noSource, `${files} leads to no directory`, mountpoints);
    }
    return new Reader({ site, platform, open: (path) => this.#open(path) }, location, root, task);
  }

  /** Reads a name or `MUL` member without attaching it. Returns `undefined` if that will not do. */
  async #readInPlace(part: Expansion, task: FindTask): Promise<FindResult | undefined> {
    const location = await locationInPlace(this.site, part);
    if (!location || !task.summaryOnly && await linksEvenIfUnneeded(this.site, part)) {
      return undefined;
    }
    const reader = await this.#readerAt(location, task);
    return await reader.needsLink() ? undefined : await readWanted(reader);
  }

  /** Looks up the name of `task`, and immediately reads the lockers that need no attaching. */
  async #expand(task: FindTask): Promise<Expansion> {
    const expansion = await expand(this.site, task.request, this.mode.lookUp);
    await Promise.all(
      flattenExpansion(expansion).map(async (part) => {
        const { name } = part.request;
        const found = await this.#readInPlace(part, task)
          .catch((error) => failed(failureOf(name, error)));
        if (found) task.inPlace.set(name, found);
        part.isUsedInPlace = found !== undefined;
      }),
    );
    return expansion;
  }

  async #readAttached(
    outcome: AttachOutcome,
    { attempts }: AttachResult,
    task: FindTask,
  ): Promise<FindResult> {
    const { name, warnings } = outcome;
    try {
      const isDryRun = this.mode.kind !== "real";
      const location = locationAfter(this.site, outcome, { attempts, isDryRun });
      return await readWanted(await this.#readerAt(location, task));
    } catch (error) {
      return failed(failureOf(name, error, warnings));
    }
  }

  /** Reads the locker that `task` has attached, or each member if the name is a `MUL`. */
  async #readAll(result: AttachResult, task: FindTask): Promise<FindResult> {
    const { outcomes, attempts } = result;
    const { name } = task.request;
    if (task.zephyr !== false) {
      this.attached.push(...outcomes.flatMap(({ filesystem }) => filesystem ?? []));
    }
    // `names` is set only for a `MUL`. Any other name has one outcome, which becomes `members[0]`.
    const [names] = attempts
      .flatMap(({ expanded, error }) => "names" in expanded && !error ? [expanded.names] : []);
    if (names && task.wanted !== undefined) {
      const message = `there is no version ${task.wanted}; a MUL has no versions`;
      return failed(failureOf(name, badNameError(message)));
    }
    const members = await Promise.all(
      outcomes.map((outcome) =>
        task.inPlace.get(outcome.name) ?? this.#readAttached(outcome, result, task)
      ),
    );
    if (!names && members[0]) return members[0];
    const byDefault = mulLocker(name, members.map(({ label }) => label));
    return { label: { name }, byDefault, memberNames: names ?? [], members };
  }

  /** Attaches `requests` concurrently, and reads each locker as soon as it is attached. */
  async find(requests: readonly AddRequest[]): Promise<FindResult[]> {
    const summaryOnly = this.mode.kind === "listing";
    const tasks = requests.map((item): FindTask => {
      const { name, version: wanted } = parseLabel(this.site, item.request);
      return {
        ...item,
        request: { ...item.request, name },
        wanted,
        summaryOnly,
        inPlace: new Map(),
      };
    });
    // This generator yields one result for each task, in order.
    const results = this.mode.attach(this.site, () => tasks.map((task) => this.#expand(task)));
    const found: Promise<FindResult>[] = [];
    for (const task of tasks) {
      const { value } = await results.next();
      if (value) found.push(this.#readAll(value, task));
    }
    return await Promise.all(found);
  }
}

import type { Platform } from "../arch/platform.ts";
import type { AttachOutcome, AttachResult } from "../attach/attach.ts";
import { expand, type Expansion, partsOf } from "../attach/expand.ts";
import type { Label } from "../environment/label.ts";
import { type Failure, failureOf, type Found, type Locker, setOf } from "../environment/locker.ts";
import { attachFully, rehearseFully } from "../helper/attach.ts";
import { type Pace, Tree } from "../locker/tree.ts";
import type { resolveForAttach } from "../lookup/resolve.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import type { Site } from "../site.ts";
import { linksAnyway, type Location, locationAfter, locationInPlace, Unseen } from "./location.ts";
import { Reader, type Wish } from "./reader.ts";
import { type AddRequest, parseLabel } from "./request.ts";

/** What a name has to offer. `label` is what was asked for, and `usual` what that gives by itself. */
export type Offer =
  & { label: Label }
  & (
    /** `reader` has the other versions. */
    | { kind: "directory"; usual: Found; reader: Reader }
    /** A `MUL`, whose record has `names`. `members` are what those come to in the end. */
    | { kind: "set"; usual: Locker; names: string[]; members: Offer[] }
    /** There is nothing to choose. */
    | { kind: "fixed"; usual: Found }
  );

/** How lockers are looked up and attached. */
export interface Manner extends Pace {
  kind: "real" | "dry run" | "listing";
  attach: typeof attachFully;
  lookUp?: typeof resolveForAttach;
}

/** The manner of `add`. */
export const REAL: Manner = { kind: "real", attach: attachFully };

/** The manner of `add --show`. */
export const DRY_RUN: Manner = { kind: "dry run", attach: rehearseFully };

/** One name of a command. */
interface Job extends AddRequest, Wish {
  /** What has come of it, or of its members, without attaching. */
  inPlace: Map<string, Offer>;
}

function failed(failure: Failure): Offer {
  return { kind: "fixed", label: { name: failure.name }, usual: failure };
}

async function offerOf(reader: Reader): Promise<Offer> {
  const { location: { request: { name } }, wish: { wanted: version } } = reader;
  return { kind: "directory", label: { name, version }, usual: await reader.read(version), reader };
}

/** Attaches lockers if need be, and reads them. */
export class Finder {
  /** All that it has attached, and whose notices are wanted. */
  readonly attached: Filesystem[] = [];
  readonly #trees = new Map<string, Promise<Tree | undefined>>();

  constructor(readonly site: Site, readonly platform: Platform, readonly manner: Manner) {}

  async #open(path: string): Promise<Tree | undefined> {
    const opening = this.#trees.get(path) ?? Tree.open(this.site, path, this.manner);
    this.#trees.set(path, opening);
    const tree = await opening;
    // Another locker of the command may yet bring it.
    if (!tree) this.#trees.delete(path);
    return tree;
  }

  async #readerAt(location: Location, job: Job): Promise<Reader> {
    const { site, platform } = this;
    const { files, mountpoints } = location;
    const root = await this.#open(files);
    if (!root) throw new Unseen(ExitCode.noSource, `${files} leads to no directory`, mountpoints);
    return new Reader({ site, platform, open: (path) => this.#open(path) }, location, root, job);
  }

  /** Reads a locker that is not to be attached, if `part` is one. */
  async #readInPlace(part: Expansion, job: Job): Promise<Offer | undefined> {
    const location = await locationInPlace(this.site, part);
    if (!location || !job.isGlance && await linksAnyway(this.site, part)) return undefined;
    const reader = await this.#readerAt(location, job);
    return await reader.needsLink() ? undefined : await offerOf(reader);
  }

  /** Looks up the name of `job`, and reads at once what there is no need to attach. */
  async #expand(job: Job): Promise<Expansion> {
    const expansion = await expand(this.site, job.request, this.manner.lookUp);
    await Promise.all(
      partsOf(expansion).map(async (part) => {
        const { name } = part.request;
        const offer = await this.#readInPlace(part, job)
          .catch((error) => failed(failureOf(name, error)));
        if (offer) job.inPlace.set(name, offer);
        part.isLeftAlone = offer !== undefined;
      }),
    );
    return expansion;
  }

  async #readAttached(
    outcome: AttachOutcome,
    { attempts }: AttachResult,
    job: Job,
  ): Promise<Offer> {
    const { name, warnings } = outcome;
    try {
      const isDryRun = this.manner.kind !== "real";
      const location = locationAfter(this.site, outcome, { attempts, isDryRun });
      return await offerOf(await this.#readerAt(location, job));
    } catch (error) {
      return failed(failureOf(name, error, warnings));
    }
  }

  async #readAll(result: AttachResult, job: Job): Promise<Offer> {
    const { outcomes, attempts } = result;
    const { name } = job.request;
    if (job.zephyr !== false) {
      this.attached.push(...outcomes.flatMap(({ filesystem }) => filesystem ?? []));
    }
    const [names] = attempts
      .flatMap(({ expanded, error }) => "names" in expanded && !error ? [expanded.names] : []);
    if (names && job.wanted !== undefined) {
      const message = `there is no version ${job.wanted}; a MUL has no versions`;
      return failed(failureOf(name, new LockerError(ExitCode.badName, message)));
    }
    const members = await Promise.all(
      outcomes.map((outcome) =>
        job.inPlace.get(outcome.name) ?? this.#readAttached(outcome, result, job)
      ),
    );
    if (!names && members[0]) return members[0];
    const usual = setOf(name, members.map(({ label }) => label));
    return { kind: "set", label: { name }, usual, names: names ?? [], members };
  }

  /** Attaches `requests` side by side, and reads each as soon as it is there. */
  async find(requests: readonly AddRequest[]): Promise<Offer[]> {
    const isGlance = this.manner.kind === "listing";
    const jobs = requests.map((item): Job => {
      const { name, version: wanted } = parseLabel(this.site, item.request);
      return { ...item, request: { ...item.request, name }, wanted, isGlance, inPlace: new Map() };
    });
    const results = this.manner.attach(this.site, () => jobs.map((job) => this.#expand(job)));
    const offers: Promise<Offer>[] = [];
    for (const job of jobs) {
      const { value } = await results.next();
      if (value) offers.push(this.#readAll(value, job));
    }
    return await Promise.all(offers);
  }
}

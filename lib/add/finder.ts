import type { Platform } from "../arch/platform.ts";
import type { AttachResult } from "../attach/attach.ts";
import { expand, type Expansion, partsOf } from "../attach/expand.ts";
import { fits, formatLabel, labelOf } from "../environment/label.ts";
import { type Failure, failureOf, type Locker } from "../environment/locker.ts";
import { attachFully, rehearseFully } from "../helper/attach.ts";
import { type Choice, needsLink } from "../locker/choice.ts";
import { bestFirst } from "../locker/version_order.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import type { Site } from "../site.ts";
import { linksAnyway, locationAfter, locationInPlace } from "./location.ts";
import { Reader, type Wish } from "./reader.ts";
import { type AddRequest, parseLabel } from "./request.ts";

/** One name of a command. */
interface Job extends AddRequest, Wish {
  /** What has come of it, or of its members, without attaching. */
  inPlace: Map<string, Locker | Failure>;
}

function setOf(name: string, members: (Locker | Failure)[]): Locker {
  const needs = members.filter((member) => !("error" in member)).map(({ name }) => ({ name }));
  return { name, isSet: true, members, needs, conflicts: [], tops: [], edits: [], warnings: [] };
}

/** Attaches lockers if need be, for real or as a dry run, and reads them. */
export class Finder {
  /** All that it has attached. */
  readonly attached: Filesystem[] = [];
  readonly #isDryRun: boolean;
  readonly #origins = new Map<Locker, { reader: Reader; job: Job }>();

  constructor(
    readonly site: Site,
    readonly platform: Platform,
    { dryRun = false }: { dryRun?: boolean | undefined } = {},
  ) {
    this.#isDryRun = dryRun;
  }

  async #read(reader: Reader, choice: Choice, job: Job): Promise<Locker> {
    const locker = await reader.read(choice, job);
    this.#origins.set(locker, { reader, job });
    return locker;
  }

  /** Reads a locker that is not to be attached, if `part` is one. */
  async #readInPlace(part: Expansion, job: Job): Promise<Locker | undefined> {
    const location = await locationInPlace(this.site, part);
    if (!location || await linksAnyway(this.site, part)) return undefined;
    const reader = await Reader.open(this.site, this.platform, location);
    const choice = await reader.choose(job);
    return await needsLink(choice) ? undefined : await this.#read(reader, choice, job);
  }

  /** Looks up the name of `job`, and reads at once what there is no need to attach. */
  async #expand(job: Job): Promise<Expansion> {
    const expansion = await expand(this.site, job.request);
    await Promise.all(
      partsOf(expansion).map(async (part) => {
        const { name } = part.request;
        const found = await this.#readInPlace(part, job).catch((error) => failureOf(name, error));
        if (found) job.inPlace.set(name, found);
        part.isLeftAlone = found !== undefined;
      }),
    );
    return expansion;
  }

  async #readAll({ outcomes, attempts }: AttachResult, job: Job): Promise<Locker | Failure> {
    const { name } = job.request;
    if (job.zephyr !== false) {
      this.attached.push(...outcomes.flatMap(({ filesystem }) => filesystem ?? []));
    }
    const isSet = attempts.some((attempt) => "members" in attempt.expanded && !attempt.error);
    if (isSet && job.wanted !== undefined) {
      const message = `there is no version ${job.wanted}; a MUL has no versions`;
      return failureOf(name, new LockerError(ExitCode.badName, message));
    }
    const members = await Promise.all(outcomes.map(async (outcome) => {
      const known = job.inPlace.get(outcome.name);
      if (known) return known;
      try {
        const location = locationAfter(this.site, outcome, { attempts, isDryRun: this.#isDryRun });
        const reader = await Reader.open(this.site, this.platform, location);
        const locker = await this.#read(reader, await reader.choose(job), job);
        locker.warnings.unshift(...outcome.warnings);
        return locker;
      } catch (error) {
        return failureOf(outcome.name, error, outcome.warnings);
      }
    }));
    return !isSet && members[0] ? members[0] : setOf(name, members);
  }

  /** Attaches `requests` side by side, and reads each as soon as it is there. */
  async find(requests: readonly AddRequest[]): Promise<(Locker | Failure)[]> {
    const jobs = requests.map((item): Job => {
      const { name, version } = parseLabel(this.site, item.request);
      return { ...item, request: { ...item.request, name }, wanted: version, inPlace: new Map() };
    });
    const attach = this.#isDryRun ? rehearseFully : attachFully;
    const results = attach(this.site, () => jobs.map((job) => this.#expand(job)));
    const found: Promise<Locker | Failure>[] = [];
    for (const job of jobs) {
      const { value } = await results.next();
      if (value) found.push(this.#readAll(value, job));
    }
    return await Promise.all(found);
  }

  /** The other versions that would have done for the command that found `locker`, best first. */
  async alternativesTo(locker: Locker): Promise<AddRequest[]> {
    const origin = this.#origins.get(locker);
    if (!origin || locker.version === undefined) return [];
    const { reader, job: { wanted, front, libraries, accept, warn } } = origin;
    const { request } = reader.location;
    const asked = { name: request.name, version: wanted };
    if (formatLabel(asked) === formatLabel(locker)) return [];
    return (await reader.versions()).sort(bestFirst)
      .map((path) => labelOf(request.name, path))
      .filter((other) => other.name === locker.name && other.version !== locker.version)
      .filter((other) => fits(other, asked))
      .map((other) => ({ ...request, name: formatLabel(other) }))
      .map((request) => ({ request, front, libraries, accept, warn }));
  }
}

import type { Platform } from "../arch/platform.ts";
import { canDoWithout } from "../attach/apply.ts";
import type { AttachOutcome, AttachResult, Attempt } from "../attach/attach.ts";
import type { Plan } from "../attach/plan.ts";
import { acceptsEnvironment } from "../config/verdicts.ts";
import { attachFully } from "../helper/attach.ts";
import { isChosen } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { type AttachRequest, isExplicit } from "../model/request.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError, toLockerError } from "../os/error.ts";
import { isStrangers, type Site } from "../site.ts";
import { type Found, lockersIn } from "../environment/locker.ts";
import { type Contents, inspectLocker, type Manner, openTree, type Place } from "../locker/read.ts";
import { formatLabel, type Label, parseLabel } from "../environment/label.ts";
import type { Added } from "../environment/added.ts";
import { satisfies } from "../locker/versions.ts";

/** One locker to add or remove. Its name may be `NAME/VERSION`. */
export interface AddRequest extends Manner {
  request: AttachRequest;
  /** `-r` */
  remove?: boolean | undefined;
}

/** What is to be had of the lockers of one command. */
export interface Gathered {
  /** For each request. */
  found: Found[];
  /** For each `needs`, by its text. */
  needed: Map<string, Found>;
  attached: Filesystem[];
}

/** Attaches for real, or as a dry run. */
export type Attacher = typeof attachFully;

// After these, all that has failed is making the link.
const LINK_FAILURES: ExitCode[] = [ExitCode.failure, ExitCode.inUse, ExitCode.unreachable];

/**
 * Where the files of `plan` are, and whether it is accepted.
 * @param isThere Whether its link or mount has been made.
 */
export function placeOf(
  site: Site,
  { request, filesystem, recorded, attached }: Plan,
  isThere: boolean,
  accept = false,
): Place | undefined {
  const { source, mountpoint } = filesystem;
  if (!isThere && typeOf(filesystem).mounts) return undefined;
  const isLoc = recorded.type === "LOC";
  const mayBeChosen = !attached || isChosen(attached);
  const mayTurn = !typeOf(filesystem).mounts && mayBeChosen && isStrangers(site, mountpoint);
  return {
    mountpoint: mayTurn ? source : mountpoint,
    via: isThere && !mayTurn ? mountpoint : source,
    source: isLoc ? source : undefined,
    accepted: accept || isLoc && !isExplicit(request) ||
      acceptsEnvironment(site.config, request, recorded.type),
  };
}

function remarkOn(
  { support, hint, tops: [top], edits }: Contents,
  platform: Platform,
  mustExplain: boolean,
  warn = false,
): string | undefined {
  if (warn && support === "compatible") return `using compatibility for ${top}`;
  if (edits.some(({ variable }) => variable === "PATH")) return undefined;
  const reason = hint ??
    (mustExplain && support === "none" && `it has nothing for ${platform.sysname}`);
  if (!warn && !(support === "none" && mustExplain)) return undefined;
  return `${top} has no binary directory${reason ? `; ${reason}` : ""}`;
}

/** The options that it takes to attach `request` again. */
function lastingOptions(
  { explicit, type, mountpoint, mode, mountOptions, authenticate, master }: AttachRequest,
): Pick<Added, "options"> {
  const options = { explicit, type, mountpoint, mode, mountOptions, authenticate, master };
  return Object.values(options).some((value) => value !== undefined) ? { options } : {};
}

class Gatherer {
  readonly attached: Filesystem[] = [];

  constructor(readonly site: Site, readonly platform: Platform, readonly attacher: Attacher) {}

  async #look(
    outcome: AttachOutcome,
    attempts: Attempt[],
    wanted: string | undefined,
    manner: Manner,
  ): Promise<Found> {
    const { site, platform } = this;
    const { name, filesystem, error, warnings } = outcome;
    const ready = attempts.filter((attempt) => attempt.name === name && attempt.isReady);
    const { plan, change, error: cause } = ready.at(error ? 0 : -1) ?? {};
    if (!plan || error && !LINK_FAILURES.includes(error.code)) throw error;
    const isThere = !error && (this.attacher === attachFully || !change?.steps.length);
    const place = placeOf(
      site,
      { ...plan, filesystem: filesystem ?? plan.filesystem },
      isThere,
      manner.accept,
    );
    if (!place) {
      throw error ??
        new LockerError(ExitCode.failure, "what it holds is not known until it is attached");
    }
    // Where a user has no place for a link, its source does instead.
    const isHomeless = canDoWithout(site, cause);
    if (isHomeless) place.mountpoint = place.via;
    if (error && !isHomeless && (!place.source || plan.request.mountpoint !== undefined)) {
      throw error;
    }
    const contents = await inspectLocker(
      site,
      platform,
      await openTree(site, place.via),
      place,
      wanted,
      manner,
    );
    if (error && !isHomeless && !contents.isDirect) throw error;
    const labels = (names: string[]): Label[] => names.map((name) => parseLabel(site, { name }));
    return {
      ...contents,
      name,
      front: manner.front,
      libraries: manner.libraries,
      accept: manner.accept,
      needsTokens: plan.credential !== undefined,
      ...lastingOptions(plan.request),
      needs: labels(contents.needs),
      conflicts: labels(contents.conflicts),
      warnings: [...warnings, ...contents.warnings],
      remark: remarkOn(
        contents,
        platform,
        place.accepted || wanted !== undefined || contents.isClosed,
        manner.warn,
      ),
    };
  }

  async #found(
    { name, version }: Label,
    { outcomes, attempts }: AttachResult,
    manner: Manner,
  ): Promise<Found> {
    this.attached.push(...outcomes.flatMap(({ filesystem }) => filesystem ?? []));
    const isSet = attempts.some((attempt) => "members" in attempt.expanded && !attempt.error);
    if (isSet && version !== undefined) {
      return {
        name,
        warnings: [],
        error: new LockerError(
          ExitCode.badName,
          `there is no version ${version}; a MUL has no versions`,
        ),
      };
    }
    const members = await Promise.all(
      outcomes.map((outcome) =>
        this.#look(outcome, attempts, version, manner)
          .catch((error): Found => ({
            name: outcome.name,
            warnings: outcome.warnings,
            error: toLockerError(error),
          }))
      ),
    );
    if (!isSet && members[0]) return members[0];
    const needs = members.filter((member) => !("error" in member)).map(({ name }) => ({ name }));
    return { name, isSet, members, needs, conflicts: [], tops: [], edits: [], warnings: [] };
  }

  /** Attaches `requests` side by side, and looks into each as soon as it is there. */
  async find(requests: readonly AddRequest[]): Promise<Found[]> {
    const labelled = requests.map((item) => ({ item, label: parseLabel(this.site, item.request) }));
    const results = this.attacher(
      this.site,
      labelled.map(({ item, label }) => ({ ...item.request, name: label.name })),
    );
    const found: Promise<Found>[] = [];
    for (const { item, label } of labelled) {
      const { value } = await results.next();
      if (value) found.push(this.#found(label, value, item));
    }
    return await Promise.all(found);
  }
}

/**
 * Attaches the lockers of `requests`, then those that they need, and so on, and looks into them.
 * @param added A need that one of these meets is looked at in that version.
 */
export async function gather(
  site: Site,
  platform: Platform,
  requests: readonly AddRequest[],
  added: readonly Added[],
  attacher: Attacher,
): Promise<Gathered> {
  const gatherer = new Gatherer(site, platform, attacher);
  const found = await gatherer.find(requests);
  const needed = new Map<string, Found>();
  const present = new Map(added.map((locker) => [locker.name, locker]));
  const { authenticate, reauthenticate } = requests[0]?.request ?? {};
  const requestFor = (need: Label): AddRequest => {
    const locker = present.get(need.name);
    const same = locker && satisfies(locker.version, need.version) ? locker : undefined;
    const request = {
      authenticate,
      reauthenticate,
      ...same?.options,
      name: formatLabel(same ?? need),
    };
    return { front: same?.front, libraries: same?.libraries, accept: same?.accept, request };
  };
  for (let level = found; level.length;) {
    const needs = new Map(
      lockersIn(level).flatMap(({ needs }) => needs).map((need) => [formatLabel(need), need]),
    );
    const fresh = [...needs].filter(([text]) => !needed.has(text));
    level = await gatherer.find(fresh.map(([, need]) => requestFor(need)));
    level.forEach((one, index) => needed.set(fresh[index]?.[0] ?? "", one));
  }
  return { found, needed, attached: gatherer.attached };
}

import type { Platform } from "../arch/platform.ts";
import type { AttachResult } from "../attach/attach.ts";
import type { Added, Failure, Locker } from "../environment/locker.ts";
import { attachFully, rehearseFully } from "../helper/attach.ts";
import { type Choice, choose, isUsedWhereItLies } from "../locker/choice.ts";
import { readLocker } from "../locker/read.ts";
import { Tree } from "../locker/tree.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import { ExitCode, LockerError, toLockerError } from "../os/error.ts";
import type { Site } from "../site.ts";
import { type Location, locationAfter } from "./location.ts";
import { type AddRequest, parseLabel } from "./request.ts";

/** A request whose name has been split from the version that is wanted. */
interface Wish extends AddRequest {
  wanted: string | undefined;
}

/** What `-w` has to say of `locker`, or why it adds nothing if that may come as a surprise. */
function remarkOn(
  locker: Locker,
  { root, platform, isAccepted }: Choice,
  wish: Wish,
): string | undefined {
  const { support, hint, tops: [top], edits } = locker;
  if (wish.warn && support === "compatible") return `using compatibility for ${top}`;
  if (edits.some(({ variable }) => variable === "PATH")) return undefined;
  const isSurprise = support === "none" && (isAccepted || wish.wanted !== undefined || !root.names);
  const lack = `${top} has no binary directory`;
  if (isSurprise) return `${lack}; ${hint ?? `it has nothing for ${platform.sysname}`}`;
  if (wish.warn) return hint ? `${lack}; ${hint}` : lack;
}

/** The options that it takes to attach `request` again. */
function lastingOptions(
  { explicit, type, mountpoint, mode, mountOptions, authenticate, master }: AttachRequest,
): Pick<Added, "options"> {
  const options = { explicit, type, mountpoint, mode, mountOptions, authenticate, master };
  return Object.values(options).some((value) => value !== undefined) ? { options } : {};
}

function setOf(name: string, members: (Locker | Failure)[]): Locker {
  const needs = members.filter((member) => !("error" in member)).map(({ name }) => ({ name }));
  return { name, isSet: true, members, needs, conflicts: [], tops: [], edits: [], warnings: [] };
}

/** Attaches lockers, for real or as a dry run, and reads them. */
export class Finder {
  /** All that it has attached. */
  readonly attached: Filesystem[] = [];
  readonly #isDryRun: boolean;

  constructor(
    readonly site: Site,
    readonly platform: Platform,
    { dryRun = false }: { dryRun?: boolean | undefined } = {},
  ) {
    this.#isDryRun = dryRun;
  }

  async #read(location: Location, wish: Wish): Promise<Locker> {
    const { request, mountpoint, source, needsTokens, linkFailure } = location;
    const root = await Tree.require(this.site, location.path);
    const isAccepted = Boolean(wish.accept) || location.isAccepted;
    const choice = await choose(root, this.platform, { wanted: wish.wanted, isAccepted });
    if (linkFailure && !isUsedWhereItLies(choice)) throw linkFailure;
    const locker = await readLocker(choice, { ...wish, name: request.name, mountpoint, source });
    const remark = remarkOn(locker, choice, wish);
    return { ...locker, ...lastingOptions(request), needsTokens, remark };
  }

  async #readAll({ outcomes, attempts }: AttachResult, wish: Wish): Promise<Locker | Failure> {
    const { name } = wish.request;
    this.attached.push(...outcomes.flatMap(({ filesystem }) => filesystem ?? []));
    const isSet = attempts.some((attempt) => "members" in attempt.expanded && !attempt.error);
    if (isSet && wish.wanted !== undefined) {
      const message = `there is no version ${wish.wanted}; a MUL has no versions`;
      return { name, warnings: [], error: new LockerError(ExitCode.badName, message) };
    }
    const members = await Promise.all(outcomes.map(async (outcome) => {
      try {
        const location = locationAfter(this.site, outcome, { attempts, isDryRun: this.#isDryRun });
        const locker = await this.#read(location, wish);
        return { ...locker, warnings: [...outcome.warnings, ...locker.warnings] };
      } catch (error) {
        return { name: outcome.name, warnings: outcome.warnings, error: toLockerError(error) };
      }
    }));
    return !isSet && members[0] ? members[0] : setOf(name, members);
  }

  /** Attaches `requests` side by side, and reads each as soon as it is there. */
  async find(requests: readonly AddRequest[]): Promise<(Locker | Failure)[]> {
    const wishes = requests.map((item): Wish => {
      const { name, version } = parseLabel(this.site, item.request);
      return { ...item, request: { ...item.request, name }, wanted: version };
    });
    const attach = this.#isDryRun ? rehearseFully : attachFully;
    const results = attach(this.site, wishes.map(({ request }) => request));
    const found: Promise<Locker | Failure>[] = [];
    for (const wish of wishes) {
      const { value } = await results.next();
      if (value) found.push(this.#readAll(value, wish));
    }
    return await Promise.all(found);
  }
}

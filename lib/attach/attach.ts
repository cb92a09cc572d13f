import { isAutomounted } from "../caller.ts";
import { ATTACHTAB } from "../lookup/attached.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import { isResolved } from "../mount/mountpoint.ts";
import { ExitCode, LockerError, settle } from "../os/error.ts";
import type { Site } from "../site.ts";
import { type Change, entryAt } from "./change.ts";
import type { ExpandedRecord, Expansion } from "./expand.ts";
import { mountWarnings } from "./mode.ts";
import { makePlan, type Plan } from "./plan.ts";
import { authenticate, checkSource, obtain } from "./prepare.ts";

/** What became of one filesystem. It has either `filesystem` or `error`. */
export interface AttachOutcome {
  name: string;
  /** What is attached, with its real mountpoint. */
  filesystem?: Filesystem;
  error?: LockerError;
  warnings: string[];
}

/** How far one record got. */
export interface Attempt {
  name: string;
  expanded: ExpandedRecord;
  /** Once the rules have allowed it. */
  plan?: Plan;
  /** All is well but for the change, which is still to come. */
  isReady?: boolean;
  change?: Change;
  /** What is attached. */
  entry?: Entry;
  error?: LockerError;
}

/** What came of one request: an outcome for each filesystem, and the records that were tried. */
export interface AttachResult {
  outcomes: AttachOutcome[];
  attempts: Attempt[];
}

/** All that differs between a real run, a dry run, a listing and a user's part before the helper. */
export interface Effects {
  obtain: typeof obtain;
  checkSource: typeof checkSource;
  /** Without it, the automounter is trusted to bring what it is asked for. */
  bring?(site: Site, filesystem: Filesystem): Promise<boolean>;
  change(site: Site, plan: Plan): Promise<Change>;
  /** Records that a `MUL` is attached. */
  recordMembers(
    site: Site,
    request: AttachRequest,
    members: string[],
    isLookedUp: boolean,
  ): Promise<void>;
}

/** The changes of a request whose waiting has begun. They are made in the order of the arguments. */
export type Finish = () => Promise<AttachResult>;

/** The failure of a whole group: that of its last record, with what else was tried. */
function groupFailure(errors: LockerError[]): LockerError {
  const reasons = [...new Set(errors.map(({ message }) => message))];
  if (reasons.length > 4) reasons.splice(2, reasons.length - 3, `${reasons.length - 3} more`);
  return new LockerError(errors.at(-1)?.code ?? ExitCode.badName, reasons.join("; "));
}

function startFilesystem(
  site: Site,
  effects: Effects,
  request: AttachRequest,
  { filesystem, attached }: Extract<ExpandedRecord, { filesystem: Filesystem }>,
  attempt: Attempt,
): Finish {
  let isUnmapped = false;
  const replan = async (): Promise<Plan> =>
    attempt.plan = await makePlan(site, request, filesystem, attached, isUnmapped);
  const prepare = async (): Promise<{ plan: Plan; warnings: string[] }> => {
    const plan = await replan();
    const warnings = [...plan.warnings, ...await authenticate(site, plan, effects.obtain)];
    if (!attached) await effects.checkSource(site, plan);
    if (attached || !effects.bring || !isAutomounted(site, plan.filesystem.mountpoint)) {
      return { plan, warnings };
    }
    isUnmapped = !await effects.bring(site, plan.filesystem);
    return { plan: isUnmapped ? await replan() : plan, warnings };
  };
  const headStart = settle(prepare());

  return async () => {
    const early = await headStart;
    // An earlier filesystem of this command may have brought the source, or changed where the
    // mountpoint leads. So a missing source is tried again, and then so may be the rules.
    if (early instanceof LockerError && early.code !== ExitCode.noSource) throw early;
    let { plan, warnings } = early instanceof LockerError ? await prepare() : early;
    let entry = plan.attached && !request.lock
      ? entryAt(site, plan.attached.mountpoint)
      : undefined;
    if (entry?.source !== plan.attached?.source || !entry?.owners.includes(plan.owner)) {
      if (plan.guarded || !isResolved(site, plan.filesystem.mountpoint)) plan = await replan();
      attempt.isReady = true;
      ({ entry } = attempt.change = await effects.change(site, plan));
    }
    Object.assign(attempt, { entry, isReady: true });
    warnings = [...warnings, ...await mountWarnings(site, plan, entry)];
    // Whoever attached the same source first chose the entry's type.
    const filesystem = { ...entry, type: plan.filesystem.type };
    return { outcomes: [{ name: request.name, filesystem, warnings }], attempts: [] };
  };
}

function startMembers(
  site: Site,
  effects: Effects,
  request: AttachRequest,
  { record, names, members }: Extract<ExpandedRecord, { names: string[] }>,
): Finish {
  const finishes = members.map((member) => startAttaching(site, effects, member));
  return async () => {
    const results = await Array.fromAsync(finishes, (finish) => finish());
    const outcomes = results.flatMap(({ outcomes }) => outcomes);
    if (!outcomes.length || outcomes.some(({ error }) => !error)) {
      const error = await settle(
        effects.recordMembers(site, request, names, record.where !== ATTACHTAB),
      );
      if (error) outcomes.push({ name: request.name, error, warnings: [] });
    }
    return { outcomes, attempts: results.flatMap(({ attempts }) => attempts) };
  };
}

/**
 * Begins to authenticate for the first record of a name, and to look for its source. The others are
 * only begun if that one fails.
 */
export function startAttaching(
  site: Site,
  effects: Effects,
  { request, records }: Expansion,
): Finish {
  const { name } = request;
  const start = (attempt: Attempt): Finish => {
    const { expanded } = attempt;
    if ("error" in expanded) return () => Promise.reject(expanded.error);
    return "members" in expanded
      ? startMembers(site, effects, request, expanded)
      : startFilesystem(site, effects, request, expanded, attempt);
  };
  const attempts = records.map((expanded): Attempt => ({ name, expanded }));
  const first = attempts.slice(0, 1).map(start);
  return async () => {
    for (const [index, attempt] of attempts.entries()) {
      const result = await settle((first[index] ?? start(attempt))());
      if (!(result instanceof LockerError)) {
        return { ...result, attempts: [...attempts.slice(0, index + 1), ...result.attempts] };
      }
      attempt.error = result;
    }
    const error = groupFailure(attempts.flatMap(({ error }) => error ?? []));
    return { outcomes: [{ name, error, warnings: [] }], attempts };
  };
}

import { isAutomounted } from "../caller.ts";
import { FROM_ATTACHTAB } from "../lookup/attached.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import { isResolved } from "../mount/mountpoint.ts";
import { entryAt } from "../mount/state.ts";
import { unique } from "../os/collections.ts";
import { ExitCode, LockerError, settle } from "../os/error.ts";
import type { Site } from "../site.ts";
import type { MountpointChange } from "./change.ts";
import type { ExpandedRecord, Expansion } from "./expand.ts";
import { mountWarnings } from "./mode.ts";
import { makePlan, type Plan, type PlanInput } from "./plan.ts";
import { authenticate, type checkSource, type obtainCredential } from "./prepare.ts";

// Attaches one request, trying its records in order until one works. The work has two phases:
// `startAttaching` begins the slow preparation, which runs in parallel for all requests, and
// returns a `Finish` function that changes the mountpoint.

/** The outcome of attaching one filesystem. It has either `filesystem` or `error`. */
export interface AttachOutcome {
  name: string;
  /** What is attached, with its real mountpoint. */
  filesystem?: Filesystem;
  error?: LockerError;
  warnings: string[];
}

/** The progress of an attempt to attach one record. Each stage fills in its own field. */
export interface Attempt {
  name: string;
  expanded: ExpandedRecord;
  /** Set once the rules of attach.conf have allowed the record. */
  plan?: Plan;
  /** Set once every check has passed, just before the mountpoint is changed. */
  isReady?: boolean;
  change?: MountpointChange;
  /** The attachtab entry, set on success. */
  entry?: Entry;
  error?: LockerError;
}

/** The result of one request: an outcome for each filesystem, and the records that were tried. */
export interface AttachResult {
  outcomes: AttachOutcome[];
  attempts: Attempt[];
}

/**
 * The side effects of attaching. A real run, a dry run, `add --list` and the user's preparation for
 * the sudo helper share the code in this file, and differ only in their effects.
 */
export interface Effects {
  obtainCredential: typeof obtainCredential;
  checkSource: typeof checkSource;
  /**
   * Makes autofs mount `filesystem`, and returns false if the personal root must be used instead.
   * If this method is absent, autofs is assumed to succeed.
   */
  triggerAutomount?(site: Site, filesystem: Filesystem): Promise<boolean>;
  change(site: Site, plan: Plan): Promise<MountpointChange>;
  /** Records that a `MUL` is attached. */
  recordMembers(site: Site, request: AttachRequest, members: Members): Promise<void>;
}

/** The member names of a `MUL`. */
export interface Members {
  names: string[];
  /** True if the names come from a definition, false if only from the attachtab. */
  isLookedUp: boolean;
}

/**
 * Completes a request that has been started, by making its changes. Call these functions one at a
 * time, in the order of the command's arguments.
 */
export type Finish = () => Promise<AttachResult>;

/**
 * Combines the errors of all the records of a name, and takes the last error's exit code. Of more
 * than four distinct messages, only the first two and the last are kept.
 */
function groupFailure(errors: LockerError[]): LockerError {
  const reasons = unique(errors.map(({ message }) => message));
  if (reasons.length > 4) reasons.splice(2, reasons.length - 3, `${reasons.length - 3} more`);
  return new LockerError(errors.at(-1)?.code ?? ExitCode.badName, reasons.join("; "));
}

/** The state of one filesystem while it is being attached. */
interface AttachTaskState {
  site: Site;
  effects: Effects;
  request: AttachRequest;
  /** The filesystem of the record that is being tried, and its entry if it is attached already. */
  candidate: PlanInput;
  /** Updated as each stage completes. */
  attempt: Attempt;
}

interface Prepared {
  plan: Plan;
  warnings: string[];
}

async function updatePlan({ site, request, candidate, attempt }: AttachTaskState): Promise<Plan> {
  attempt.plan = await makePlan(site, request, candidate);
  return attempt.plan;
}

/** Plans, authenticates and checks the source. None of this needs to wait for earlier requests. */
async function prepare(task: AttachTaskState): Promise<Prepared> {
  const { site, effects, candidate } = task;
  const plan = await updatePlan(task);
  const warnings = [...plan.warnings, ...await authenticate(site, plan, effects.obtainCredential)];
  if (candidate.attached) return { plan, warnings };
  await effects.checkSource(site, plan);
  if (effects.triggerAutomount && isAutomounted(site, plan.filesystem.mountpoint)) {
    candidate.automountFailed = !await effects.triggerAutomount(site, plan.filesystem);
    if (candidate.automountFailed) return { plan: await updatePlan(task), warnings };
  }
  return { plan, warnings };
}

/** Returns the existing entry if it already satisfies `plan`, so that nothing need change. */
function satisfyingEntry(site: Site, { attached, request, owner }: Plan): Entry | undefined {
  // `-L` may have to mark the entry as locked.
  if (!attached || request.lock) return undefined;
  const entry = entryAt(site, attached.mountpoint, attached);
  return entry?.source === attached.source && entry.owners.includes(owner) ? entry : undefined;
}

/** Changes the mountpoint if that is needed, and returns the outcome. */
async function complete(task: AttachTaskState, prepared: Prepared): Promise<AttachOutcome> {
  const { site, effects, request, attempt } = task;
  let { plan } = prepared;
  let entry = satisfyingEntry(site, plan);
  // Plan again, as an earlier filesystem of this command may have changed where the mountpoint's
  // path leads. A path directly in /mit is not affected, but is rechecked for an untrusted user.
  if (!entry && (plan.untrusted || !isResolved(site, plan.filesystem.mountpoint))) {
    plan = await updatePlan(task);
  }
  attempt.isReady = true;
  if (!entry) {
    attempt.change = await effects.change(site, plan);
    entry = attempt.change.entry;
  }
  attempt.entry = entry;
  const warnings = [...prepared.warnings, ...await mountWarnings(site, plan, entry)];
  // Report the record's type, because an earlier attach of this source may have used another.
  const filesystem = { ...entry, type: plan.filesystem.type };
  return { name: request.name, filesystem, warnings };
}

function startFilesystem(task: AttachTaskState): Finish {
  const preparing = settle(prepare(task));
  return async () => {
    const firstTry = await preparing;
    // Retry a missing source, because an earlier filesystem of this command may now provide it.
    if (firstTry instanceof LockerError && firstTry.code !== ExitCode.noSource) throw firstTry;
    const prepared = firstTry instanceof LockerError ? await prepare(task) : firstTry;
    return { outcomes: [await complete(task, prepared)], attempts: [] };
  };
}

/** Starts every member of a `MUL`. Finishing also records the `MUL`, if a member was attached. */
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
    // A `MUL` is also recorded if it has no outcomes, as when other `MUL`s cover all its members.
    if (!outcomes.length || outcomes.some(({ filesystem }) => filesystem)) {
      const isLookedUp = record.where !== FROM_ATTACHTAB;
      const error = await settle(effects.recordMembers(site, request, { names, isLookedUp }));
      if (error) outcomes.push({ name: request.name, error, warnings: [] });
    }
    return { outcomes, attempts: results.flatMap(({ attempts }) => attempts) };
  };
}

/**
 * Starts preparing the first record of a name, and returns the function that finishes the attach.
 * Each later record is started only if the one before it fails.
 */
export function startAttaching(
  site: Site,
  effects: Effects,
  { request, records, isUsedInPlace }: Expansion,
): Finish {
  const { name } = request;
  if (isUsedInPlace) {
    return () => Promise.resolve({ outcomes: [{ name, warnings: [] }], attempts: [] });
  }
  const start = (attempt: Attempt): Finish => {
    const { expanded } = attempt;
    if ("error" in expanded) return () => Promise.reject(expanded.error);
    if ("members" in expanded) return startMembers(site, effects, request, expanded);
    const candidate = { recorded: expanded.filesystem, attached: expanded.attached };
    return startFilesystem({ site, effects, request, candidate, attempt });
  };
  const attempts = records.map((expanded): Attempt => ({ name, expanded }));
  const started = attempts.slice(0, 1).map(start);
  return async () => {
    for (const [index, attempt] of attempts.entries()) {
      const finish = started[index] ?? start(attempt);
      const result = await settle(finish());
      if (!(result instanceof LockerError)) {
        return { ...result, attempts: [...attempts.slice(0, index + 1), ...result.attempts] };
      }
      attempt.error = result;
    }
    const error = groupFailure(attempts.flatMap(({ error }) => error ?? []));
    return { outcomes: [{ name, error, warnings: [] }], attempts };
  };
}

import { isAutomounted } from "../caller.ts";
import { ATTACHTAB } from "../lookup/attached.ts";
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
  change?: MountpointChange;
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
  obtainCredential: typeof obtainCredential;
  checkSource: typeof checkSource;
  /** Without it, the automounter is trusted to bring what it is asked for. */
  triggerAutomount?(site: Site, filesystem: Filesystem): Promise<boolean>;
  change(site: Site, plan: Plan): Promise<MountpointChange>;
  /** Records that a `MUL` is attached. */
  recordMembers(site: Site, request: AttachRequest, members: Members): Promise<void>;
}

/** What a `MUL` stands for. */
export interface Members {
  names: string[];
  /** They come from a definition, and not merely from the attachtab. */
  isLookedUp: boolean;
}

/** The changes of a request whose waiting has begun. They are made in the order of the arguments. */
export type Finish = () => Promise<AttachResult>;

/** The failure of a whole group: that of its last record, with what else was tried. */
function groupFailure(errors: LockerError[]): LockerError {
  const reasons = unique(errors.map(({ message }) => message));
  if (reasons.length > 4) reasons.splice(2, reasons.length - 3, `${reasons.length - 3} more`);
  return new LockerError(errors.at(-1)?.code ?? ExitCode.badName, reasons.join("; "));
}

/** One filesystem on its way to being attached. */
interface AttachTaskState {
  site: Site;
  effects: Effects;
  request: AttachRequest;
  candidate: PlanInput;
  /** Where its progress is noted. */
  attempt: Attempt;
}

interface Prepared {
  plan: Plan;
  warnings: string[];
}

async function replan({ site, request, candidate, attempt }: AttachTaskState): Promise<Plan> {
  attempt.plan = await makePlan(site, request, candidate);
  return attempt.plan;
}

/** Plans, authenticates and looks for the source: all that need not wait for earlier requests. */
async function prepare(job: AttachTaskState): Promise<Prepared> {
  const { site, effects, candidate } = job;
  const plan = await replan(job);
  const warnings = [...plan.warnings, ...await authenticate(site, plan, effects.obtainCredential)];
  if (candidate.attached) return { plan, warnings };
  await effects.checkSource(site, plan);
  if (effects.triggerAutomount && isAutomounted(site, plan.filesystem.mountpoint)) {
    candidate.isUnmapped = !await effects.triggerAutomount(site, plan.filesystem);
    if (candidate.isUnmapped) return { plan: await replan(job), warnings };
  }
  return { plan, warnings };
}

/** The entry that gives `plan` all that it asks for already, if one does. */
function satisfyingEntry(site: Site, { attached, request, owner }: Plan): Entry | undefined {
  if (!attached || request.lock) return undefined;
  const entry = entryAt(site, attached.mountpoint);
  return entry?.source === attached.source && entry.owners.includes(owner) ? entry : undefined;
}

/** Makes the change, if any is needed. */
async function complete(job: AttachTaskState, prepared: Prepared): Promise<AttachOutcome> {
  const { site, effects, request, attempt } = job;
  let { plan } = prepared;
  let entry = satisfyingEntry(site, plan);
  // An earlier filesystem of this command may have changed where the mountpoint leads.
  if (!entry && (plan.guarded || !isResolved(site, plan.filesystem.mountpoint))) {
    plan = await replan(job);
  }
  attempt.isReady = true;
  if (!entry) {
    attempt.change = await effects.change(site, plan);
    entry = attempt.change.entry;
  }
  attempt.entry = entry;
  const warnings = [...prepared.warnings, ...await mountWarnings(site, plan, entry)];
  // Whoever attached the same source first chose the entry's type.
  const filesystem = { ...entry, type: plan.filesystem.type };
  return { name: request.name, filesystem, warnings };
}

function startFilesystem(job: AttachTaskState): Finish {
  const headStart = settle(prepare(job));
  return async () => {
    const early = await headStart;
    // An earlier filesystem of this command may have brought a missing source, so that is tried again.
    if (early instanceof LockerError && early.code !== ExitCode.noSource) throw early;
    const prepared = early instanceof LockerError ? await prepare(job) : early;
    return { outcomes: [await complete(job, prepared)], attempts: [] };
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
    if (!outcomes.length || outcomes.some(({ filesystem }) => filesystem)) {
      const isLookedUp = record.where !== ATTACHTAB;
      const error = await settle(effects.recordMembers(site, request, { names, isLookedUp }));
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
  { request, records, isLeftAlone }: Expansion,
): Finish {
  const { name } = request;
  if (isLeftAlone) {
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
  const first = attempts.slice(0, 1).map(start);
  return async () => {
    for (const [index, attempt] of attempts.entries()) {
      const finish = first[index] ?? start(attempt);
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

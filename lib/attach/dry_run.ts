import { RuleError } from "../config/apply_rules.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { LockerRecord } from "../model/record.ts";
import type { Credential } from "../mount/filesystem_type.ts";
import { canCreate } from "../mount/mountpoint.ts";
import { resolveDirectory, simulatedMountpoints } from "../mount/state.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, generalError, type LockerError, settle } from "../os/error.ts";
import { canonical, isWithin } from "../os/files.ts";
import { requireProgram } from "../os/program.ts";
import type { Site } from "../site.ts";
import type { AttachOutcome, Attempt, Effects } from "./attach.ts";
import { decideChange, type MountpointChange } from "./change.ts";
import type { Plan } from "./plan.ts";
import { checkSource } from "./prepare.ts";

// The effects and the report of `attach --dry-run`, which runs the normal attach code but only
// simulates the changes. A name has one or more records, from attach.conf or Hesiod, each of which
// says what to attach where. They are tried in order until one works.

/** The predicted result of trying one record. */
export interface DryRunAttempt {
  name: string;
  record: LockerRecord;
  /** The attach.conf rules that applied, as `FILE:LINE: rule`. */
  rules: string[];
  /** The commands that would be run, or shell equivalents of what would be done. */
  commands: string[][];
  /** What would be attached, with its real mountpoint. */
  filesystem?: Filesystem;
  error?: LockerError;
}

/** What `attach` would yield for one request, and the records that it would try, in order. */
export interface DryRunResult {
  outcomes: AttachOutcome[];
  /** One item for each record that would be tried. */
  trials: DryRunAttempt[];
}

/** Instead of obtaining a credential, checks that the program that would obtain it is installed. */
function checkInstalled(site: Site, { command: [program = ""], from }: Credential): Promise<void> {
  const check = (): Promise<void> => requireProgram(site, program, from, ExitCode.authentication);
  return site.once(`installed ${program}`, check);
}

async function checkWritable(site: Site, { key, mountpoint }: Entry): Promise<void> {
  const { table } = site;
  const failure = (problem: string): LockerError =>
    generalError(`${problem}: there is no writable directory for it`);
  if (!await canCreate(site, canonical(table.file(".locks", key)))) {
    throw failure(`cannot write to the attachtab ${table.path}`);
  }
  if (!await canCreate(site, mountpoint)) throw failure(`cannot create ${mountpoint}`);
}

async function checkSourceInDryRun(site: Site, plan: Plan): Promise<void> {
  const error = await settle(checkSource(site, plan));
  // Permission may be denied only because a dry run does not obtain the credential.
  if (!error || (plan.credential && error.code === ExitCode.authentication)) return;
  const { source } = plan.filesystem;
  if (error.code !== ExitCode.noSource || !source.startsWith("/")) throw error;
  // An earlier request may provide the source. If it is inside a simulated mount, assume that it
  // exists, because the contents of an unmounted filesystem cannot be checked.
  const real = await site.wait(source, resolveDirectory(site, source));
  if (simulatedMountpoints(site).some((path) => isWithin(real, path))) return;
  // Otherwise try again with simulated symlinks resolved, and report the first error if that fails.
  const filesystem = { ...plan.filesystem, source: real };
  const secondError = await settle(checkSource(site, { ...plan, filesystem }));
  if (secondError) throw error;
}

/** Records the change in `site.simulated` instead of making it, so that later requests see it. */
async function simulateChange(site: Site, plan: Plan): Promise<MountpointChange> {
  const change = await decideChange(site, plan);
  if (!change.steps.length) return change;
  const { entry, entry: { mountpoint, source } } = change;
  // Skip the check if the helper would do the writing, as it runs as root.
  if (!site.policy.actsForUser) await checkWritable(site, entry);
  // `wait` puts a time limit on the call, as the source's server may hang.
  const linkTarget = typeOf(entry).mounts
    ? undefined
    : await site.wait(source, resolveDirectory(site, source));
  site.simulated?.set(mountpoint, { entry, linkTarget });
  return change;
}

/** The effects of a dry run, which change nothing. */
export const DRY_EFFECTS: Effects = {
  obtainCredential: checkInstalled,
  checkSource: checkSourceInDryRun,
  change: simulateChange,
  recordMembers: () => Promise.resolve(),
};

/** Returns a copy of `site` with an empty set of simulated changes. */
export function forDryRun(site: Site): Site {
  return { ...site, simulated: new Map() };
}

/** The rules that applied, taken from the refusal, the `MUL` or the plan, whichever there is. */
function rulesOf({ expanded, plan, error }: Attempt): string[] {
  if (error instanceof RuleError) return error.decisions;
  if ("members" in expanded) return expanded.decisions;
  return plan?.decisions ?? [];
}

/**
 * Describes one attempt for the dry run's report. The array is empty if the lookup found no record.
 * @param shownCredentials The ids of the credentials that have been shown. This adds to it.
 */
export function describeAttempt(
  attempt: Attempt,
  shownCredentials: Set<string>,
): DryRunAttempt[] {
  const { name, expanded, plan, change, entry, error } = attempt;
  if (!expanded.record) return [];
  const { replaces, steps = [] } = change ?? {};
  const commands = steps.map(({ command }) => command);
  // With `keep`, only the old entry is removed, so there is no command to show.
  if (replaces && !replaces.keep) commands.unshift(["detach", replaces.mountpoint]);
  if (plan?.credential && !shownCredentials.has(plan.credential.id)) {
    shownCredentials.add(plan.credential.id);
    commands.unshift(plan.credential.command);
  }
  const description: DryRunAttempt = {
    name,
    record: expanded.record,
    rules: rulesOf(attempt),
    commands,
  };
  if (entry) description.filesystem = entry;
  if (error) description.error = error;
  return [description];
}

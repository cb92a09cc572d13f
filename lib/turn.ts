import type { Agenda, Choice } from "./agenda.ts";
import type { Entry } from "./attachtab/entry.ts";
import { UnwritableTable } from "./attachtab/table.ts";
import { type applyPlan, modeWarnings, type recordMembers } from "./change.ts";
import { ExitCode, LockerError, settle } from "./error.ts";
import type { Filesystem } from "./mount/filesystem_type.ts";
import { isResolved } from "./mount/mountpoint.ts";
import { makePlan } from "./plan.ts";
import { groupFailure, type prepare } from "./prepare.ts";
import type { AttachRequest } from "./request.ts";
import type { Site } from "./site.ts";
import { actingUid } from "./users.ts";

/** What became of one filesystem. It has either `filesystem` or `error`. */
export interface AttachOutcome {
  name: string;
  /** What is attached, with its real mountpoint. */
  filesystem?: Filesystem;
  error?: LockerError;
  warnings: string[];
}

/** The effects of a request, which wait for their turn. */
export type Turn = () => Promise<AttachOutcome[]>;

/** All that differs between attaching and rehearsing it. */
export interface Performer {
  prepare: typeof prepare;
  applyPlan: typeof applyPlan;
  recordMembers: typeof recordMembers;
  /** What has become of `entry`, which an earlier request may have replaced. */
  entryNow(site: Site, entry: Entry): Entry | undefined;
  /** Runs the turn of each choice that is tried. */
  watch?(request: AttachRequest, choice: Choice, turn: Turn): ReturnType<Turn>;
}

function startFilesystem(
  site: Site,
  performer: Performer,
  request: AttachRequest,
  choice: Extract<Choice, { filesystem: Filesystem }>,
): Turn {
  const { name } = request;
  const { filesystem: recorded, attached } = choice;
  const headStart = settle((async () => {
    const plan = await makePlan(site, request, recorded, attached);
    return { plan, warnings: await performer.prepare(site, plan, attached !== undefined) };
  })());

  return async () => {
    const early = await headStart;
    const failed = early instanceof LockerError;
    // An earlier filesystem of this command may have brought the source, or changed where the
    // mountpoint leads. So a missing source is tried again, and then so may be the rules.
    if (failed && early.code !== ExitCode.noSource) throw early;
    if (!failed && attached && !request.lock) {
      const current = performer.entryNow(site, attached);
      if (current?.source === attached.source && current.owners.includes(early.plan.owner)) {
        return [{
          name,
          filesystem: current,
          warnings: [...early.warnings, ...await modeWarnings(site, early.plan, current)],
        }];
      }
    }
    const stillHolds = !failed && !early.plan.guarded &&
      isResolved(site, early.plan.filesystem.mountpoint);
    const plan = stillHolds ? early.plan : await makePlan(site, request, recorded, attached);
    const warnings = failed ? await performer.prepare(site, plan, false) : early.warnings;
    const filesystem = await performer.applyPlan(site, plan);
    return [{
      name,
      filesystem,
      warnings: [...warnings, ...await modeWarnings(site, plan, filesystem)],
    }];
  };
}

function startMembers(
  site: Site,
  performer: Performer,
  request: AttachRequest,
  names: string[],
  members: Agenda[],
): Turn {
  const turns = members.map((member) => startAgenda(site, performer, member));
  return async () => {
    const outcomes: AttachOutcome[] = [];
    for (const turn of turns) outcomes.push(...await turn());
    if (outcomes.length && outcomes.every(({ error }) => error)) return outcomes;
    const owner = await actingUid(site, request.user);
    const error = await settle(
      performer.recordMembers(site, request.name, names, owner, request.lock),
    );
    const matters = error && !(error instanceof UnwritableTable && site.personal);
    return matters ? [...outcomes, { name: request.name, error, warnings: [] }] : outcomes;
  };
}

function startChoice(
  site: Site,
  performer: Performer,
  request: AttachRequest,
  choice: Choice,
): Turn {
  if ("error" in choice) return () => Promise.reject(choice.error);
  if ("members" in choice) {
    return startMembers(site, performer, request, choice.names, choice.members);
  }
  return startFilesystem(site, performer, request, choice);
}

/** Starts the waiting for the first choice. The others are only begun if that one fails. */
export function startAgenda(site: Site, performer: Performer, { request, choices }: Agenda): Turn {
  const first = choices[0] && startChoice(site, performer, request, choices[0]);
  return async () => {
    const errors: LockerError[] = [];
    for (const [index, choice] of choices.entries()) {
      const turn = index === 0 && first || startChoice(site, performer, request, choice);
      const outcomes = await settle(performer.watch?.(request, choice, turn) ?? turn());
      if (!(outcomes instanceof LockerError)) return outcomes;
      errors.push(outcomes);
    }
    return [{ name: request.name, error: groupFailure(errors), warnings: [] }];
  };
}

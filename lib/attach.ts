import { type Agenda, type Choice, makeAgenda } from "./agenda.ts";
import { UnwritableTable } from "./attachtab/table.ts";
import { mend } from "./attachtab/transaction.ts";
import { applyPlan, recordMembers } from "./change.ts";
import { ExitCode, LockerError, settle } from "./error.ts";
import { delegate, isForHelper } from "./helper/delegate.ts";
import type { Filesystem } from "./mount/filesystem_type.ts";
import { isResolved } from "./mount/mountpoint.ts";
import { makePlan } from "./plan.ts";
import { groupFailure, prepare } from "./prepare.ts";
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
type Turn = () => Promise<AttachOutcome[]>;

function startFilesystem(
  site: Site,
  request: AttachRequest,
  choice: Extract<Choice, { filesystem: Filesystem }>,
): Turn {
  const { name } = request;
  const { filesystem: recorded, attached } = choice;
  const headStart = settle((async () => {
    const plan = await makePlan(site, request, recorded, attached);
    return { plan, warnings: await prepare(site, plan, attached !== undefined) };
  })());

  return async () => {
    const early = await headStart;
    const failed = early instanceof LockerError;
    // An earlier filesystem of this command may have brought the source, or changed where the
    // mountpoint leads. So a missing source is tried again, and then so may be the rules.
    if (failed && early.code !== ExitCode.noSource) throw early;
    if (!failed && attached && !request.lock) {
      const current = site.table.at(attached.key);
      if (current?.source === attached.source && current.owners.includes(early.plan.owner)) {
        return [{ name, filesystem: current, warnings: early.warnings }];
      }
    }
    const stillHolds = !failed && !early.plan.guarded &&
      isResolved(site, early.plan.filesystem.mountpoint);
    const plan = stillHolds ? early.plan : await makePlan(site, request, recorded, attached);
    const warnings = failed ? await prepare(site, plan, false) : early.warnings;
    return [{ name, filesystem: await applyPlan(site, plan), warnings }];
  };
}

function startMembers(
  site: Site,
  request: AttachRequest,
  names: string[],
  members: Agenda[],
): Turn {
  const turns = members.map((member) => startAgenda(site, member));
  return async () => {
    const outcomes: AttachOutcome[] = [];
    for (const turn of turns) outcomes.push(...await turn());
    if (outcomes.length && outcomes.every(({ error }) => error)) return outcomes;
    const owner = await actingUid(site, request.user);
    const error = await settle(recordMembers(site, request.name, names, owner, request.lock));
    const matters = error && !(error instanceof UnwritableTable && site.personal);
    return matters ? [...outcomes, { name: request.name, error, warnings: [] }] : outcomes;
  };
}

function startChoice(site: Site, request: AttachRequest, choice: Choice): Turn {
  if ("error" in choice) return () => Promise.reject(choice.error);
  if ("members" in choice) return startMembers(site, request, choice.names, choice.members);
  return startFilesystem(site, request, choice);
}

/** Starts the waiting for the first choice. The others are only begun if that one fails. */
function startAgenda(site: Site, { request, choices }: Agenda): Turn {
  const first = choices[0] && startChoice(site, request, choices[0]);
  return async () => {
    const errors: LockerError[] = [];
    for (const [index, choice] of choices.entries()) {
      const turn = index === 0 && first || startChoice(site, request, choice);
      const outcomes = await settle(turn());
      if (!(outcomes instanceof LockerError)) return outcomes;
      errors.push(outcomes);
    }
    return [{ name: request.name, error: groupFailure(errors), warnings: [] }];
  };
}

/**
 * Attaches filesystems, and yields the outcomes of each request in turn: one, or one for each
 * member of a `MUL`. Lookups and authentication run side by side; effects follow the given order.
 */
export async function* attach(
  site: Site,
  requests: readonly (string | AttachRequest)[],
): AsyncGenerator<AttachOutcome[], void> {
  await mend(site);
  const agendas = requests.map((request) =>
    makeAgenda(site, typeof request === "string" ? { name: request } : request)
  );
  if (site.helper) return yield* attachWithHelper(site, await Promise.all(agendas));
  const turns = agendas.map(async (agenda) => startAgenda(site, await agenda));
  for (const turn of turns) yield await (await turn)();
}

/** Neighbours that the helper can attach go to it together, as each run costs a start of Deno. */
async function* attachWithHelper(
  site: Site,
  agendas: Agenda[],
): AsyncGenerator<AttachOutcome[], void> {
  const kinds = agendas.map((agenda) => isForHelper(site, agenda));
  for (let start = 0, end = 0; start < agendas.length; start = end) {
    while (kinds[end] === kinds[start]) end++;
    const run = agendas.slice(start, end);
    const delegated = kinds[start] && await delegate(site, run);
    if (delegated) yield* delegated;
    else for (const turn of run.map((agenda) => startAgenda(site, agenda))) yield await turn();
  }
}

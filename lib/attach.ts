import { type Agenda, makeAgenda } from "./agenda.ts";
import { mend } from "./attachtab/transaction.ts";
import { applyPlan, recordMembers } from "./change.ts";
import { delegate, isForHelper } from "./helper/delegate.ts";
import { prepare } from "./prepare.ts";
import type { AttachRequest } from "./request.ts";
import type { Site } from "./site.ts";
import { type AttachOutcome, type Performer, startAgenda } from "./turn.ts";

const FOR_REAL: Performer = {
  prepare,
  applyPlan,
  recordMembers,
  entryNow: ({ table }, { key }) => table.at(key),
};

/**
 * Attaches filesystems, and yields the outcomes of each request in turn: one, or one for each
 * member of a `MUL`. Lookups and authentication run side by side; effects follow the given order.
 */
export async function* attach(
  site: Site,
  requests: readonly (string | AttachRequest)[],
): AsyncGenerator<AttachOutcome[], void> {
  await mend(site);
  const agendas = requests.map((request) => makeAgenda(site, request));
  if (site.helper) return yield* attachWithHelper(site, await Promise.all(agendas));
  const turns = agendas.map(async (agenda) => startAgenda(site, FOR_REAL, await agenda));
  for (const turn of turns) yield await (await turn)();
}

/** All that the helper can attach goes to it first and together, as each run costs a start of Deno. */
async function* attachWithHelper(
  site: Site,
  agendas: Agenda[],
): AsyncGenerator<AttachOutcome[], void> {
  const sent = agendas.filter((agenda) => isForHelper(site, agenda));
  const answers = await delegate(site, sent);
  const turns = agendas.map((agenda) => {
    const answer = answers?.[sent.indexOf(agenda)];
    return answer ? () => Promise.resolve(answer) : startAgenda(site, FOR_REAL, agenda);
  });
  for (const turn of turns) yield await turn();
}

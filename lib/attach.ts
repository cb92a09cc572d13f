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
    if (delegated) {
      yield* delegated;
      continue;
    }
    for (const turn of run.map((agenda) => startAgenda(site, FOR_REAL, agenda))) yield await turn();
  }
}

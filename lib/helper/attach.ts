import { REAL_EFFECTS } from "../attach/apply.ts";
import {
  type AttachOutcome,
  type AttachResult,
  type Effects,
  type Finish,
  startAttaching,
} from "../attach/attach.ts";
import { entryFor } from "../attach/change.ts";
import { describeAttempt, DRY_EFFECTS, type DryRunResult, forDryRun } from "../attach/dry_run.ts";
import { expand, type Expansion, flattenExpansion } from "../attach/expand.ts";
import { checkSource, obtainCredential } from "../attach/prepare.ts";
import { recoverInterrupted } from "../attach/transaction.ts";
import type { AttachRequest } from "../model/request.ts";
import { unique } from "../os/collections.ts";
import { ExitCode } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import { actingUid, asHelperSees, type Site } from "../site.ts";
import { callHelper, mayCallHelper } from "./call.ts";

/** Whether `expansion` goes to the helper. That cannot find the caller's own lockers, and autofs needs none. */
export function isForHelper(site: Site, expansion: Expansion): boolean {
  if (site.helper === undefined) return false;
  const parts = flattenExpansion(expansion).filter(({ isLeftAlone }) => !isLeftAlone);
  const isBeyondAutofs = ({ request, records }: Expansion): boolean =>
    records.some((record) =>
      "filesystem" in record &&
      !isWithin(request.mountpoint ?? record.filesystem.mountpoint, "/mit")
    );
  if (!parts.length || parts.some(({ own }) => own)) return false;
  return !site.automounted || parts.some(isBeyondAutofs);
}

/**
 * The user's part of a request: authentication, which root cannot do for them.
 * @returns What came of that, and what the helper must still do.
 */
async function prepareForHelper(
  site: Site,
  expansion: Expansion,
): Promise<AttachResult & { requests: AttachRequest[] }> {
  const left: AttachRequest[] = [];
  let isRecorded = true;
  const effects: Effects = {
    obtainCredential,
    checkSource,
    change(_site, plan) {
      left.push(plan.request);
      return Promise.resolve({ entry: entryFor(plan), steps: [] });
    },
    async recordMembers({ table }, { name, user, lock }, { names }) {
      const owner = await actingUid(site, user);
      const entry = table.named(name);
      if (lock || !entry?.owners.includes(owner) || entry.mountpoint !== names.join(" ")) {
        isRecorded = false;
      }
    },
  };
  const finish = startAttaching(asHelperSees(site), effects, expansion);
  const result = await finish();
  // The helper would attach every member of a MUL, so if some are not to be, it is told of the others.
  const isWhole = result.outcomes.every(({ filesystem }) => filesystem) &&
    (left.length || !isRecorded);
  return { ...result, requests: isWhole ? [expansion.request] : left };
}

/** The helper has no terminal, so it is run again with the password for a pack that needs one. */
async function withPassword(
  site: Site,
  request: AttachRequest,
  outcome: AttachOutcome,
): Promise<AttachOutcome[]> {
  if (outcome.error?.code !== ExitCode.needsPassword) return [outcome];
  const password = await site.askPassword?.(`Password for ${outcome.name}: `);
  if (password === undefined) return [outcome];
  const answers = await callHelper(site, "attach", [{ ...request, name: outcome.name }], password);
  return answers?.[0] ?? [outcome];
}

/**
 * Attaches all that the helper can through one run of it, as each costs a start of Deno.
 * @returns The results of those; none if sudo will not run the helper for this user.
 */
async function throughHelper(site: Site, all: Expansion[]): Promise<Map<Expansion, AttachResult>> {
  const prepared = await Promise.all(
    all.filter((expansion) => isForHelper(site, expansion))
      .map(async (expansion) => ({ expansion, ...await prepareForHelper(site, expansion) })),
  );
  const answers = await callHelper(site, "attach", prepared.flatMap(({ requests }) => requests));
  const results = new Map<Expansion, AttachResult>();
  if (!answers) return results;
  for (const { expansion, requests, outcomes: foreseen, attempts } of prepared) {
    const outcomes = new Map(foreseen.map((outcome) => [outcome.name, outcome]));
    for (const request of requests) {
      for (const answer of answers.shift() ?? []) {
        for (const outcome of await withPassword(site, request, answer)) {
          const warnings = [...outcomes.get(outcome.name)?.warnings ?? [], ...outcome.warnings];
          outcomes.set(outcome.name, { ...outcome, warnings: unique(warnings) });
        }
      }
    }
    results.set(expansion, { outcomes: [...outcomes.values()], attempts });
  }
  return results;
}

/** Looks up the requests of one command. */
export type Expander = () => Promise<Expansion>[];

function expanderFor(site: Site, requests: readonly (string | AttachRequest)[]): Expander {
  return () => requests.map((request) => expand(site, request));
}

/** As {@link attach}, with the records that were tried. */
export async function* attachWithAttempts(
  site: Site,
  expandAll: Expander,
): AsyncGenerator<AttachResult, void> {
  await recoverInterrupted(site);
  const expansions = expandAll();
  const done = site.helper ? await throughHelper(site, await Promise.all(expansions)) : undefined;
  const finishes = expansions.map(async (pending): Promise<Finish> => {
    const result = done?.get(await pending);
    return result
      ? () => Promise.resolve(result)
      : startAttaching(site, REAL_EFFECTS, await pending);
  });
  for (const finish of finishes) yield await (await finish)();
}

/**
 * Attaches filesystems, and yields the outcomes of each request in turn: one, or one for each
 * member of a `MUL`. Lookups and authentication run side by side; effects follow the given order.
 */
export async function* attach(
  site: Site,
  requests: readonly (string | AttachRequest)[],
): AsyncGenerator<AttachOutcome[], void> {
  for await (const { outcomes } of attachWithAttempts(site, expanderFor(site, requests))) {
    yield outcomes;
  }
}

/** As {@link attachWithAttempts}, but as a dry run. */
export async function* dryRunWithAttempts(
  site: Site,
  expandAll: Expander,
): AsyncGenerator<AttachResult, void> {
  const dry = forDryRun(site);
  const expansions = await Promise.all(expandAll());
  const hasHelper = await mayCallHelper(site);
  const finishes = expansions.map((expansion) => {
    const view = hasHelper && isForHelper(site, expansion) ? asHelperSees(dry) : dry;
    return startAttaching(view, DRY_EFFECTS, expansion);
  });
  for (const finish of finishes) yield await finish();
}

/** Goes through the very steps of `attach`, but authenticates to nothing and changes nothing. */
export async function* dryRun(
  site: Site,
  requests: readonly (string | AttachRequest)[],
): AsyncGenerator<DryRunResult, void> {
  const obtained = new Set<string>();
  for await (
    const { outcomes, attempts } of dryRunWithAttempts(site, expanderFor(site, requests))
  ) {
    yield { outcomes, trials: attempts.flatMap((attempt) => describeAttempt(attempt, obtained)) };
  }
}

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

// The entry points for attaching. Each request goes either to the helper, which runs as root
// through sudo (see docs/helper.md), or straight to lib/attach/ in this process.

/**
 * Whether `expansion` is sent to the helper. It is not if any part is a locker that the caller
 * defined (`own`), which the helper cannot see, or if autofs manages all its mountpoints.
 */
export function isForHelper(site: Site, expansion: Expansion): boolean {
  if (site.helper === undefined) return false;
  const parts = flattenExpansion(expansion).filter(({ isUsedInPlace }) => !isUsedInPlace);
  const isOutsideMit = ({ request, records }: Expansion): boolean =>
    records.some((record) =>
      "filesystem" in record &&
      !isWithin(request.mountpoint ?? record.filesystem.mountpoint, "/mit")
    );
  if (!parts.length || parts.some(({ own }) => own)) return false;
  return !site.automounted || parts.some(isOutsideMit);
}

/**
 * Does the part of a request that needs the user's own credentials: authenticating, and checking
 * the source.
 * @returns The result so far, and the requests that the helper must still carry out.
 */
async function prepareForHelper(
  site: Site,
  expansion: Expansion,
): Promise<AttachResult & { requests: AttachRequest[] }> {
  const remaining: AttachRequest[] = [];
  // This becomes false if the helper must write the entry of a `MUL`, even if no member changes.
  let isMulRecorded = true;
  const effects: Effects = {
    obtainCredential,
    checkSource,
    change(_site, plan) {
      remaining.push(plan.request);
      return Promise.resolve({ entry: entryFor(plan), steps: [] });
    },
    async recordMembers({ table }, { name, user, lock }, { names }) {
      const owner = await actingUid(site, user);
      const entry = table.named(name);
      if (lock || !entry?.owners.includes(owner) || entry.mountpoint !== names.join(" ")) {
        isMulRecorded = false;
      }
    },
  };
  const finish = startAttaching(asHelperSees(site), effects, expansion);
  const result = await finish();
  // Send the whole request if nothing has failed here and something is left to do. Otherwise send
  // only what remains, because the helper, given a MUL, would also attach the members that failed.
  const sendsWholeRequest = result.outcomes.every(({ filesystem }) => filesystem) &&
    (remaining.length || !isMulRecorded);
  return { ...result, requests: sendsWholeRequest ? [expansion.request] : remaining };
}

/**
 * If an RVD pack needs a password, prompts for it and runs the helper again. The helper cannot
 * prompt, because it has no terminal.
 */
async function retryWithPassword(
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
 * Sends all the requests that are for the helper in one run, because each run starts Deno.
 * @returns The results of those requests. Empty if sudo will not run the helper for this user.
 */
async function attachViaHelper(
  site: Site,
  all: Expansion[],
): Promise<Map<Expansion, AttachResult>> {
  const prepared = await Promise.all(
    all.filter((expansion) => isForHelper(site, expansion))
      .map(async (expansion) => ({ expansion, ...await prepareForHelper(site, expansion) })),
  );
  const answers = await callHelper(site, "attach", prepared.flatMap(({ requests }) => requests));
  const results = new Map<Expansion, AttachResult>();
  if (!answers) return results;
  for (const { expansion, requests, outcomes: predicted, attempts } of prepared) {
    const outcomes = new Map(predicted.map((outcome) => [outcome.name, outcome]));
    // `answers` has a list of outcomes for each request, in order. They replace the predicted ones.
    for (const request of requests) {
      for (const answer of answers.shift() ?? []) {
        for (const outcome of await retryWithPassword(site, request, answer)) {
          const warnings = [...outcomes.get(outcome.name)?.warnings ?? [], ...outcome.warnings];
          outcomes.set(outcome.name, { ...outcome, warnings: unique(warnings) });
        }
      }
    }
    results.set(expansion, { outcomes: [...outcomes.values()], attempts });
  }
  return results;
}

/** Starts the lookups for one command. It is a function so that crash recovery can run first. */
export type Expander = () => Promise<Expansion>[];

function expanderFor(site: Site, requests: readonly (string | AttachRequest)[]): Expander {
  return () => requests.map((request) => expand(site, request));
}

/** Like {@link attach}, but also yields the records that were tried. */
export async function* attachWithAttempts(
  site: Site,
  expandAll: Expander,
): AsyncGenerator<AttachResult, void> {
  await recoverInterrupted(site);
  const expansions = expandAll();
  const helperResults = site.helper
    ? await attachViaHelper(site, await Promise.all(expansions))
    : undefined;
  const finishes = expansions.map(async (pending): Promise<Finish> => {
    const result = helperResults?.get(await pending);
    return result
      ? () => Promise.resolve(result)
      : startAttaching(site, REAL_EFFECTS, await pending);
  });
  for (const finish of finishes) yield await (await finish)();
}

/**
 * Attaches filesystems, and yields the outcomes of each request in turn: one, or one for each
 * member of a `MUL`. Lookups and authentication run in parallel; changes are made in request order.
 */
export async function* attach(
  site: Site,
  requests: readonly (string | AttachRequest)[],
): AsyncGenerator<AttachOutcome[], void> {
  for await (const { outcomes } of attachWithAttempts(site, expanderFor(site, requests))) {
    yield outcomes;
  }
}

/** Like {@link attachWithAttempts}, but as a dry run. */
export async function* dryRunWithAttempts(
  site: Site,
  expandAll: Expander,
): AsyncGenerator<AttachResult, void> {
  const drySite = forDryRun(site);
  const expansions = await Promise.all(expandAll());
  const hasHelper = await mayCallHelper(site);
  const finishes = expansions.map((expansion) => {
    const view = hasHelper && isForHelper(site, expansion) ? asHelperSees(drySite) : drySite;
    return startAttaching(view, DRY_EFFECTS, expansion);
  });
  for (const finish of finishes) yield await finish();
}

/** Runs the same steps as {@link attach}, but does not authenticate or change anything. */
export async function* dryRun(
  site: Site,
  requests: readonly (string | AttachRequest)[],
): AsyncGenerator<DryRunResult, void> {
  const shownCredentials = new Set<string>();
  for await (
    const { outcomes, attempts } of dryRunWithAttempts(site, expanderFor(site, requests))
  ) {
    yield {
      outcomes,
      trials: attempts.flatMap((attempt) => describeAttempt(attempt, shownCredentials)),
    };
  }
}

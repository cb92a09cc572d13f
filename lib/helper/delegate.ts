import type { Agenda, Choice } from "../agenda.ts";
import { modeWarnings } from "../change.ts";
import { ExitCode, LockerError, settle } from "../error.ts";
import { makePlan } from "../plan.ts";
import { groupFailure, prepare } from "../prepare.ts";
import type { AttachRequest } from "../request.ts";
import { asHelperSees, type Site } from "../site.ts";
import type { AttachOutcome } from "../turn.ts";
import { callHelper } from "./call.ts";

/** The user's part of a request: authentication, which root cannot do for them. */
interface Clearance {
  /** What the helper must still do. */
  requests: AttachRequest[];
  /** Failures, and what is the caller's already. */
  outcomes: AttachOutcome[];
  /** By the name of the filesystem. */
  warnings: [string, string][];
}

/** Whether the helper can find all of `agenda` too. The caller's own lockers it cannot. */
export function isForHelper(site: Site, { own, request, choices }: Agenda): boolean {
  return site.helper !== undefined && !own && !site.table.named(request.name) &&
    choices.every((choice) =>
      !("members" in choice) || choice.members.every((member) => isForHelper(site, member))
    );
}

async function clearChoice(site: Site, request: AttachRequest, choice: Choice): Promise<Clearance> {
  if ("error" in choice) throw choice.error;
  const { name, lock, user } = request;
  const isCallers = !lock && user === undefined &&
    site.table.named(name)?.owners.includes(site.uid);
  if ("members" in choice) {
    const members = await Promise.all(choice.members.map((member) => clear(site, member)));
    const requests = members.flatMap(({ requests }) => requests);
    const outcomes = members.flatMap(({ outcomes }) => outcomes);
    const warnings = members.flatMap(({ warnings }) => warnings);
    // The helper would attach every member, so after a failure it is only told of the others.
    const isWhole = !outcomes.some(({ error }) => error) && (requests.length || !isCallers);
    return isWhole
      ? { requests: [request], outcomes: [], warnings }
      : { requests, outcomes, warnings };
  }
  const { filesystem, attached } = choice;
  const plan = await makePlan(site, request, filesystem, attached);
  const warnings = (await prepare(site, plan, attached !== undefined)).map((
    text,
  ): [string, string] => [name, text]);
  return attached && isCallers
    ? {
      requests: [],
      outcomes: [{
        name,
        filesystem: attached,
        warnings: await modeWarnings(site, plan, attached),
      }],
      warnings,
    }
    : { requests: [request], outcomes: [], warnings };
}

async function clear(site: Site, { request, choices }: Agenda): Promise<Clearance> {
  const errors: LockerError[] = [];
  for (const choice of choices) {
    const clearance = await settle(clearChoice(site, request, choice));
    if (!(clearance instanceof LockerError)) return clearance;
    errors.push(clearance);
  }
  return {
    requests: [],
    outcomes: [{ name: request.name, error: groupFailure(errors), warnings: [] }],
    warnings: [],
  };
}

/** The helper has no terminal, so it is run again with the password for a pack that needs one. */
async function withPassword(
  site: Site,
  request: AttachRequest,
  outcome: AttachOutcome,
): Promise<AttachOutcome[]> {
  const password = outcome.error?.code === ExitCode.needsPassword
    ? await site.askPassword?.(`Password for ${outcome.name}: `)
    : undefined;
  if (password === undefined) return [outcome];
  return (await callHelper(site, "attach", [{ ...request, name: outcome.name }], password))?.[0] ??
    [outcome];
}

/**
 * Attaches `agendas` through one run of the helper.
 * @returns The outcomes of each, or `undefined` if sudo will not run the helper for this user.
 */
export async function delegate(
  site: Site,
  agendas: Agenda[],
): Promise<AttachOutcome[][] | undefined> {
  const clearances = await Promise.all(agendas.map((agenda) => clear(asHelperSees(site), agenda)));
  const answers = await callHelper(site, "attach", clearances.flatMap(({ requests }) => requests));
  if (!answers) return undefined;
  const results: AttachOutcome[][] = [];
  for (const { requests, outcomes, warnings } of clearances) {
    for (const request of requests) {
      for (const outcome of answers.shift() ?? []) {
        outcomes.push(...await withPassword(site, request, outcome));
      }
    }
    results.push(outcomes.map((outcome) => {
      const own = warnings.filter(([name]) => name === outcome.name).map(([, text]) => text);
      return { ...outcome, warnings: [...new Set([...own, ...outcome.warnings])] };
    }));
  }
  return results;
}

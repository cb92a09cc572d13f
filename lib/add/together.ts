import type { AddStep } from "../environment/change.ts";
import { areInConflict } from "../environment/clash.ts";
import { fits, formatLabel, type Label, labelOf } from "../environment/label.ts";
import type { Added, Failure, Found } from "../environment/locker.ts";
import { type ByName, byName, isNeedOf, meeting } from "../environment/needs.ts";
import type { LockerError } from "../os/error.ts";
import { isPinned, type Name } from "./candidates.ts";
import { groupOf } from "./reader.ts";
import { extend, type Outcome, type Pick, type Problem, search } from "./search.ts";

/** What has been chosen for the names of a command. */
export interface Decision {
  picks: Pick[];
  failures: Map<Name, Failure>;
}

/** The locker of which `name` asks for a version, if it does. */
function pinnedBy({ offer: { label, usual } }: Name): string | undefined {
  const locker = "error" in usual ? labelOf(label.name, `${label.version}/build`) : usual;
  return isPinned(label, locker) ? locker.name : undefined;
}

/** A search for `names`. Of two versions that they name of one locker, the later counts. */
function searchFor(names: readonly Name[], problem: Problem): Promise<Outcome> {
  const textOf = ({ offer }: Name): string => formatLabel(offer.label);
  const last = new Map(names.map((name) => [pinnedBy(name), textOf(name)]));
  const counts = (name: Name): boolean =>
    !pinnedBy(name) || last.get(pinnedBy(name)) === textOf(name);
  return search({ ...problem, names: names.filter(counts) });
}

function failureOf({ offer: { usual } }: Name, error: LockerError): Failure {
  if ("error" in usual) return { ...usual, error };
  return { name: formatLabel(usual), error, warnings: [] };
}

/** The first way to have all the names that can be had. Each that fails goes into `failures`. */
async function withoutMisfits(problem: Problem, failures: Map<Name, Failure>): Promise<Pick[]> {
  // So many names from the left are known not to clash.
  let joined = 0;
  while (true) {
    const names = problem.names.filter((name) => !failures.has(name));
    const outcome = await searchFor(names, problem);
    if (outcome.kind === "found") return outcome.picks;
    let { goal: { name }, error } = outcome;
    if (outcome.kind === "clash") {
      // The last name is at fault unless an earlier one is.
      let start: Outcome | undefined;
      for (; joined < names.length - 1; joined++) {
        const prefix = names.slice(0, joined + 1);
        const picks = start?.kind === "found" &&
          await extend({ ...problem, names: prefix }, start.picks);
        start = picks ? { kind: "found", picks } : await searchFor(prefix, problem);
        if (start.kind !== "clash") continue;
        error = start.error;
        break;
      }
      name = names[joined] ?? name;
    } else {
      joined = Math.min(joined, names.indexOf(name));
    }
    failures.set(name, failureOf(name, error));
  }
}

/** `first`, but where each name without a version keeps to what the added lockers need, if it can. */
async function consideratePicks(problem: Problem, first: Pick[]): Promise<Pick[]> {
  const needs = [...problem.added.values()].flatMap(({ needs }) => needs)
    .filter(({ version }) => version !== undefined);
  let picks = first;
  const considerate = new Set<Name>();
  for (const name of needs.length ? problem.names.filter((name) => !pinnedBy(name)) : []) {
    considerate.add(name);
    const { locker } = picks.find(({ goal }) => goal.name === name) ?? {};
    if (!locker || !needs.some((need) => isNeedOf(locker, need) && !fits(locker, need))) continue;
    const outcome = await searchFor(problem.names, { ...problem, considerate });
    if (outcome.kind === "found") picks = outcome.picks;
    else considerate.delete(name);
  }
  return picks;
}

/** Makes one choice for all the names of `problem`. */
export async function chooseTogether(problem: Problem): Promise<Decision> {
  const failures = new Map<Name, Failure>();
  for (const name of problem.names) {
    const { usual } = name.offer;
    if ("error" in usual && !groupOf(usual)) failures.set(name, usual);
  }
  const picks = await withoutMisfits(problem, failures);
  const names = problem.names.filter((name) => !failures.has(name));
  return { picks: await consideratePicks({ ...problem, names }, picks), failures };
}

/** Why `locker` is had in place of `usual`, where `lockers` are had with it. */
export function reasonFor(locker: Added, usual: Found | Added, lockers: ByName): string {
  const others = [...lockers.values()].filter(({ name }) => name !== locker.name);
  const passedOver = "error" in usual ? undefined : usual;
  const isDecisive = (need: Label): boolean =>
    fits(locker, need) && passedOver !== undefined && !fits(passedOver, need);
  const usualNeeds = passedOver?.needs.map(formatLabel) ?? [];
  const ownNeed = locker.needs.findLast((need) => !usualNeeds.includes(formatLabel(need)));
  const companion = others.find(({ needs }) => needs.some(isDecisive)) ??
    others.find((other) => passedOver && areInConflict(passedOver, other)) ??
    (ownNeed && meeting(lockers, ownNeed));
  return `to go with ${companion ? formatLabel(companion) : "the other lockers"}`;
}

/** The steps that carry out `decision`: each name in its turn, after its needs. */
export function stepsOf({ picks, failures }: Decision, { names, added }: Problem): AddStep[] {
  const below = Map.groupBy(picks, ({ goal }) => goal.parent ?? goal.name);
  const told = new Set<string>();
  const noticeOf = ({ locker, goal: { label: { name } }, round }: Pick): AddStep[] => {
    if (round.kind === "given" || round.kind === "usual" || told.has(locker.name)) return [];
    told.add(locker.name);
    const lockers = byName([...added.values(), ...picks.map(({ locker }) => locker)]);
    const version = formatLabel(locker).slice(name.length + 1);
    const notice = `took ${version}, ${reasonFor(locker, round.usual, lockers)}`;
    return [{ kind: "report", report: { name, notice, warnings: [] } }];
  };
  const stepsFor = (pick: Pick): AddStep[] => {
    const { locker, goal: { name, label, parent } } = pick;
    const present = added.get(locker.name);
    const isRefresh = Boolean(
      present && present.version === locker.version && (parent || name.staysInPlace),
    );
    if (name.kind === "saved") {
      const { named = false, pinned = false } = name.record;
      return [{ kind: "add", locker, role: "name", named, pinned, isRefresh }];
    }
    const named = !parent && name.kind === "word";
    const pinned = named && isPinned(label, locker);
    return [
      ...(below.get(pick) ?? []).flatMap(stepsFor),
      ...noticeOf(pick),
      { kind: "add", locker, role: parent ? "need" : "name", named, pinned, isRefresh },
    ];
  };
  return names.flatMap((name): AddStep[] => {
    const report = failures.get(name);
    return report ? [{ kind: "report", report }] : (below.get(name) ?? []).flatMap(stepsFor);
  });
}

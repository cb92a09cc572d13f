import { fits, formatLabel, isNumbered, isPinned, labelOf } from "../environment/label.ts";
import type { Failure } from "../environment/locker.ts";
import { isVersionOf } from "../environment/needs.ts";
import type { LockerError } from "../os/error.ts";
import type { Assignment, Problem, Requirement } from "./problem.ts";
import { search, type SearchResult } from "./search.ts";

// The solver's entry point. One search either meets every requirement or fails, so this file drops
// the requirements that cannot be met, and then applies a soft constraint to the others.

/** The versions for the requirements that can be met, and why the others cannot. */
export interface Decision {
  assignments: Assignment[];
  failures: Map<Requirement, Failure>;
}

/** The locker whose version `requirement` names, if it names one: `gcc` for `gcc/12`. */
function pinnedLocker({ candidates: { label, byDefault } }: Requirement): string | undefined {
  const { name, version } = label;
  if (!("error" in byDefault)) return isPinned(label, byDefault) ? byDefault.name : undefined;
  // The name is a group of builds. hdf5/1.14 names a version, but apps/R is only a longer name.
  return version?.split("/").some(isNumbered) ? labelOf(name, version).name : undefined;
}

/** A search for `requirements`. If they name two versions of one locker, only the later counts. */
function searchFor(problem: Problem, requirements: readonly Requirement[]): Promise<SearchResult> {
  const textOf = ({ candidates }: Requirement): string => formatLabel(candidates.label);
  const lastPins = new Map(requirements.map((one) => [pinnedLocker(one), textOf(one)]));
  const counts = (one: Requirement): boolean =>
    !pinnedLocker(one) || lastPins.get(pinnedLocker(one)) === textOf(one);
  return search({ ...problem, requirements: requirements.filter(counts) });
}

/** A requirement that cannot be met, by its position. */
interface Blame {
  index: number;
  error: LockerError;
}

/**
 * Finds the first requirement from `start` on that clashes with the requirements before it. The
 * last requirement is not tried, because the caller knows that the full list clashes.
 */
async function firstClash(problem: Problem, start: number): Promise<Blame | undefined> {
  let result: SearchResult | undefined;
  for (let index = start; index < problem.requirements.length - 1; index++) {
    const requirements = problem.requirements.slice(0, index + 1);
    // Most requirements fit the solution so far, and trying that is far quicker than a new search.
    if (result?.kind === "solution") {
      result = await search(
        { ...problem, requirements },
        requirements.slice(-1),
        result.assignments,
      );
    }
    if (result?.kind !== "solution") result = await searchFor(problem, requirements);
    if (result.kind === "clash") return { index, error: result.error };
  }
}

/** Searches, and drops one requirement after each failure, until the others have a solution. */
async function solveDroppingFailures(
  problem: Problem,
  failures: Decision["failures"],
): Promise<Assignment[]> {
  // This many requirements from the left are known not to clash with one another.
  let clashFree = 0;
  while (true) {
    const requirements = problem.requirements.filter((one) => !failures.has(one));
    const result = await searchFor(problem, requirements);
    if (result.kind === "solution") return result.assignments;

    // A fault is blamed on its own requirement, and a clash on the first that does not fit.
    let blame = { index: requirements.indexOf(result.goal.requirement), error: result.error };
    if (result.kind === "clash") {
      const earlier = await firstClash({ ...problem, requirements }, clashFree);
      blame = earlier ?? { index: requirements.length - 1, error: result.error };
      clashFree = blame.index;
    }
    clashFree = Math.min(clashFree, blame.index);

    const failed = requirements[blame.index] as Requirement;
    const { byDefault } = failed.candidates;
    const subject = "error" in byDefault
      ? byDefault
      : { name: formatLabel(byDefault), warnings: [] };
    failures.set(failed, { ...subject, error: blame.error });
  }
}

/**
 * Applies the soft constraint: a name without a version should not break a need of an added locker.
 * Each name that breaks a need is searched again with that constraint, and the new result is kept
 * if the search succeeds.
 */
async function keepingNeedsMet(problem: Problem, assignments: Assignment[]): Promise<Assignment[]> {
  const { requirements, added } = problem;
  const needs = [...added.values()].flatMap(({ needs }) => needs).filter(({ version }) => version);
  const keepNeedsMet = new Set<Requirement>();
  for (const requirement of requirements.filter((one) => !pinnedLocker(one))) {
    // A name that breaks no need is constrained too, so that later searches keep it that way.
    keepNeedsMet.add(requirement);
    const { locker } = assignments.find(({ goal }) => goal.requirement === requirement) ?? {};
    if (!locker || !needs.some((need) => isVersionOf(locker, need) && !fits(locker, need))) {
      continue;
    }
    const result = await searchFor({ ...problem, keepNeedsMet }, requirements);
    if (result.kind === "solution") assignments = result.assignments;
    else keepNeedsMet.delete(requirement);
  }
  return assignments;
}

/** Chooses the versions for all the requirements of `problem` and their needs, together. */
export async function solve(problem: Problem): Promise<Decision> {
  const failures: Decision["failures"] = new Map();
  for (const requirement of problem.requirements) {
    const { byDefault, builds } = requirement.candidates;
    // A group without a default is an error too, but the search may still choose one of its builds.
    if ("error" in byDefault && !builds) failures.set(requirement, byDefault);
  }
  const assignments = await solveDroppingFailures(problem, failures);
  const requirements = problem.requirements.filter((one) => !failures.has(one));
  return {
    assignments: await keepingNeedsMet({ ...problem, requirements }, assignments),
    failures,
  };
}

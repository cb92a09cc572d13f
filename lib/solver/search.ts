import { clashAmong } from "../environment/clash.ts";
import { fits, formatLabel, type Label } from "../environment/label.ts";
import type { Found, Locker } from "../environment/locker.ts";
import { type ByName, findProvider, isSameVersion } from "../environment/needs.ts";
import { hasDebugSuffix } from "../locker/version_order.ts";
import { badNameError, LockerError, noSourceError, notAllowedError } from "../os/error.ts";
import { assign, goalOf, isMet, needsOf, parentsOf } from "./goals.ts";
import type { Assignment, Goal, Problem, Tier } from "./problem.ts";
import { isVersionError, tiersOf } from "./tiers.ts";

// Depth-first search with conflict-directed backjumping. Goals are taken in order: a requirement,
// its needs, the next requirement. Each dead end carries a conflict set: the goals that caused it.
// The search jumps back to the last of those goals, and tries no other version for the goals
// between.

const MAX_DEAD_ENDS = 10_000;
const MAX_DEPTH_OF_NEEDS = 1000;

/** A version for every goal. */
interface Solution {
  kind: "solution";
  assignments: Assignment[];
}

/** A `clash` is between several lockers. A `fault` is an error in the locker of `goal` alone. */
interface DeadEnd {
  kind: "clash" | "fault";
  error: LockerError;
  goal: Goal;
  /** The goals for which another version might avoid this dead end. */
  conflictSet: Goal[];
  /** The names of the added lockers of which another version might avoid it. */
  blockers: string[];
}

/** The result of a search. */
export type SearchResult = Solution | DeadEnd;

/** The state of the search: the current goal, the remaining goals, and the assignments so far. */
interface Position {
  goal: Goal;
  rest: Goal[];
  assignments: Assignment[];
}

/** The results of trying the lockers of one tier. */
interface TierResults {
  solutions: Map<Locker, Solution>;
  deadEnds: DeadEnd[];
  /** The last of `deadEnds`, if no other version for this goal can avoid it. */
  unavoidable?: DeadEnd;
}

/**
 * Picks among several builds that can all be added. It ignores the needs that they share, and takes
 * the only build that has other needs, all of them added or named: `add mpich hdf5` gets the MPI
 * build, and not the serial one. Returns `undefined` unless exactly one build qualifies.
 */
function intendedBuild(solutions: Map<Locker, Solution>, added: ByName): Solution | undefined {
  const isShared = (need: Label): boolean =>
    solutions.keys().every(({ needs }) => needs.map(formatLabel).includes(formatLabel(need)));
  const [intended, another] = [...solutions].filter(([build, { assignments }]) => {
    // A name that fell back to another version than its default does not count as named.
    const named = assignments.filter(({ goal, tier }) => !goal.parent && tier.kind !== "other");
    const isAddedOrNamed = (need: Label): boolean =>
      findProvider(added, need) !== undefined || named.some(({ locker }) => fits(locker, need));
    const needs = build.needs.filter((need) => !isShared(need));
    return !hasDebugSuffix(build.version ?? "") && needs.length > 0 && needs.every(isAddedOrNamed);
  });
  return another ? undefined : intended?.[1];
}

/** Returns `deadEnd` with the merged conflict sets and blockers of `all` the goal's dead ends. */
function withConflictSets(deadEnd: DeadEnd, goal: Goal, all: DeadEnd[]): DeadEnd {
  const goals = new Set(all.flatMap(({ conflictSet }) => conflictSet));
  // Another version of the parent may not have this need at all.
  if (goal.parent) goals.add(goal.parent.goal);
  const blockers = new Set(all.flatMap(({ blockers }) => blockers));
  return { ...deadEnd, conflictSet: [...goals], blockers: [...blockers] };
}

function isClash({ kind }: DeadEnd): boolean {
  return kind === "clash";
}

class Search {
  #deadEndCount = 0;
  /** The first clash that involves the last requirement. It makes the best error message. */
  #firstClash: LockerError | undefined;
  readonly #mayReplaceCache = new Map<string, boolean>();
  readonly #problem: Problem;

  constructor(problem: Problem) {
    this.#problem = problem;
  }

  #clash(message: string, conflictSet: Goal[], blockers: string[] = []): DeadEnd {
    const error = notAllowedError(message);
    const last = this.#problem.requirements.at(-1);
    if (conflictSet.some(({ requirement }) => requirement === last)) this.#firstClash ??= error;
    this.#deadEndCount++;
    return { kind: "clash", error, goal: conflictSet[0] as Goal, conflictSet, blockers };
  }

  #fault(goal: Goal, error: LockerError): DeadEnd {
    this.#deadEndCount++;
    return { kind: "fault", error, goal, conflictSet: [], blockers: [] };
  }

  /** Whether some version of `goal`, or of its needs, would replace one of the lockers `names`. */
  async #mayReplace(goal: Goal, names: string[]): Promise<boolean> {
    const problem = this.#problem;
    const key = [formatLabel(goal.label), ...names].join("\n");
    const known = this.#mayReplaceCache.get(key);
    if (known !== undefined || !names.length) return known ?? false;
    // Caching false before the recursion also stops a cycle of needs.
    this.#mayReplaceCache.set(key, false);
    for await (const tier of tiersOf(problem, goal)) {
      for (const found of tier.lockers) {
        if ("error" in found) continue;
        let replaces = names.includes(found.name);
        for (const need of needsOf(problem, assign(problem, goal, found, tier))) {
          replaces ||= await this.#mayReplace(need, names);
        }
        if (!replaces) continue;
        this.#mayReplaceCache.set(key, true);
        return true;
      }
    }
    return false;
  }

  /**
   * Whether another version for `goal` might avoid `deadEnd`. If not, the search skips the goal.
   */
  async #mayAvoid(deadEnd: DeadEnd, goal: Goal): Promise<boolean> {
    if (this.#deadEndCount >= MAX_DEAD_ENDS) return false;
    if (isClash(deadEnd)) {
      return deadEnd.conflictSet.includes(goal) || await this.#mayReplace(goal, deadEnd.blockers);
    }
    // A fault can be avoided only by another version of the faulty locker, or of one that needs it.
    const chain = [...parentsOf(deadEnd.goal).map(({ goal }) => goal), deadEnd.goal];
    return chain.includes(goal) && isVersionError(deadEnd.error);
  }

  /** Assigns `found` to the goal, and continues the search from there. */
  #tryVersion(
    { goal, rest, assignments }: Position,
    found: Found,
    tier: Tier,
  ): SearchResult | Promise<SearchResult> {
    const problem = this.#problem;
    if ("error" in found) return this.#fault(goal, found.error);
    const sizeError = problem.tooLarge.get(formatLabel(found));
    if (sizeError) return this.#fault(goal, sizeError);
    const parents = parentsOf(goal);
    if (parents[0] && parents.length > MAX_DEPTH_OF_NEEDS) {
      const error = badNameError("its needs go over 1,000 deep");
      return this.#fault(parents[0].goal, error);
    }
    const isSameLocker = ({ locker }: Assignment): boolean => locker.name === found.name;
    if (parents.some(isSameLocker)) {
      return this.#fault(goal, badNameError("its needs form a loop"));
    }
    const assignment = assign(problem, goal, found, tier);
    const rival = assignments.find(isSameLocker);
    if (rival && !isSameVersion(rival.locker, found)) {
      const reason = rival.goal.parent
        ? rival.requestText
        : `you added ${formatLabel(rival.locker)}`;
      return this.#clash(`${assignment.requestText}, but ${reason}`, [goal, rival.goal]);
    }
    return this.solve([...needsOf(problem, assignment), ...rest], [...assignments, assignment]);
  }

  async #tryTier(position: Position, tier: Tier): Promise<TierResults> {
    const solutions = new Map<Locker, Solution>();
    const deadEnds: DeadEnd[] = [];
    for (const found of tier.lockers) {
      // Two names for one directory count once.
      if (solutions.keys().some((other) => isSameVersion(other, found))) continue;
      const result = await this.#tryVersion(position, found, tier);
      if (result.kind === "solution") {
        solutions.set(found as Locker, result);
        continue;
      }
      deadEnds.push(result);
      const isAvoidable = await this.#mayAvoid(result, position.goal);
      if (!isAvoidable) return { solutions, deadEnds, unavoidable: result };
    }
    return { solutions, deadEnds };
  }

  /**
   * The result for `goal`, unless the next tier is to be tried. The first row that fits decides.
   *
   * | In this tier                                 | The result is                             |
   * | -------------------------------------------- | ----------------------------------------- |
   * | several builds succeed                       | the intended one, or the no-default error |
   * | one locker succeeds                          | its solution                              |
   * | the default, or every build, has a fault     | that fault                                |
   * | anything else                                | none                                      |
   */
  #resultOf(
    goal: Goal,
    tier: Tier,
    { solutions, deadEnds }: TierResults,
  ): SearchResult | undefined {
    const [solution, another] = solutions.values();
    if (another && "error" in tier.byDefault) {
      return intendedBuild(solutions, this.#problem.added) ??
        this.#fault(goal, tier.byDefault.error);
    }
    if (solution) return solution;
    const isFirstChoice = tier.kind === "default" || tier.kind === "builds";
    return isFirstChoice && !deadEnds.some(isClash) ? deadEnds[0] : undefined;
  }

  /** Tries the versions of one goal, tier by tier. */
  async #solveGoal(position: Position): Promise<SearchResult> {
    const { goal } = position;
    const deadEnds: DeadEnd[] = [];
    let result: SearchResult | undefined;
    for await (const tier of tiersOf(this.#problem, goal)) {
      const tried = await this.#tryTier(position, tier);
      // The backjump: this goal has no part in the clash.
      if (tried.unavoidable && isClash(tried.unavoidable)) return tried.unavoidable;
      deadEnds.push(...tried.deadEnds);
      result = tried.unavoidable ?? this.#resultOf(goal, tier, tried);
      if (result) break;
    }
    result ??= deadEnds.find(isClash) ??
      this.#fault(goal, noSourceError("it has no build"));
    return result.kind === "solution" ? result : withConflictSets(result, goal, deadEnds);
  }

  /** The first solution that meets `goals` and keeps `assignments`. */
  solve(goals: Goal[], assignments: Assignment[]): SearchResult | Promise<SearchResult> {
    const index = goals.findIndex((goal) => !isMet(goal, assignments));
    const goal = goals[index];
    if (goal) return this.#solveGoal({ goal, rest: goals.slice(index + 1), assignments });
    // Every goal is met. Conflicts, and replacements of added versions, are checked only now.
    const clash = clashAmong(assignments, this.#problem.added);
    if (!clash) return { kind: "solution", assignments };
    return this.#clash(clash.message, clash.lockers.map(({ goal }) => goal), clash.blockers);
  }

  /** Returns the search's final `deadEnd` with the error to show the user. */
  explain(deadEnd: DeadEnd): DeadEnd {
    const { goal, error } = deadEnd;
    if (this.#deadEndCount >= MAX_DEAD_ENDS) {
      const message = "10,000 combinations of versions were tried in vain; name the versions";
      return { ...deadEnd, kind: "clash", error: notAllowedError(message) };
    }
    if (isClash(deadEnd)) return { ...deadEnd, error: this.#firstClash ?? error };
    if (!goal.parent) return deadEnd;
    // The fault of a need is prefixed with the lockers that lead to it, as in `app/1 > lib/2`.
    const chain = [...parentsOf(goal).map(({ locker }) => locker), goal.label].map(formatLabel);
    const located = new LockerError(error.code, `${chain.join(" > ")}: ${error.message}`);
    located.cause = error;
    return { ...deadEnd, error: located };
  }
}

/**
 * Finds the first conflict-free combination of versions that meets `requirements` and their needs.
 * @param fixed Assignments for earlier requirements, which are not tried again.
 */
export async function search(
  problem: Problem,
  requirements = problem.requirements,
  fixed: Assignment[] = [],
): Promise<SearchResult> {
  const state = new Search(problem);
  const result = await state.solve(requirements.map(goalOf), fixed);
  return result.kind === "solution" ? result : state.explain(result);
}

import { type Claim, clashAmong } from "../environment/clash.ts";
import { fits, formatLabel, type Label } from "../environment/label.ts";
import type { Found, Locker } from "../environment/locker.ts";
import { type ByName, isSameVersion, meeting } from "../environment/needs.ts";
import { isSetAside } from "../locker/version_order.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import {
  isOwnFault,
  type Name,
  type Round,
  roundsFor,
  roundsOf,
  type Sources,
} from "./candidates.ts";

// The search goes depth first: a name, its needs, the next name. After a clash it goes straight back
// to the last goal that had a part in that, so the names between are not tried in every version.

const MAX_COMBINATIONS = 10_000;
const MAX_DEPTH_OF_NEEDS = 1000;

/** What a search is given. */
export interface Problem extends Sources {
  /** All the lockers of a saved file, whether they are still in the running or not. */
  saved: readonly Extract<Name, { kind: "saved" }>[];
  /** The names that must leave no need of an added locker unmet. */
  considerate: ReadonlySet<Name>;
  /** The lockers that have proved too large, by their labels. */
  refused: ReadonlyMap<string, LockerError>;
}

/** Something to find a version for: `name` itself or, with a `parent`, a need on the way down from it. */
export interface Goal {
  name: Name;
  label: Label;
  parent?: Pick;
}

/** The version that a goal gets. */
export interface Pick extends Claim {
  locker: Locker;
  goal: Goal;
  round: Round;
}

/** A `clash` is between lockers. A `fault` is that of the locker of `goal` alone. */
interface DeadEnd {
  kind: "clash" | "fault";
  error: LockerError;
  goal: Goal;
  /** The goals for which another version might help. */
  culprits: Goal[];
  /** The added lockers of which another version might. */
  inTheWay: string[];
}

/** What a search comes to. */
export type Outcome = { kind: "found"; picks: Pick[] } | DeadEnd;

/** The picks that lead to `goal`, the name's own first. */
function chainOf({ parent }: Goal): Pick[] {
  const chain: Pick[] = [];
  for (let pick = parent; pick; pick = pick.goal.parent) chain.push(pick);
  return chain.reverse();
}

function wayTo(goal: Goal): string {
  return [...chainOf(goal).map(({ locker }) => locker), goal.label].map(formatLabel).join(" > ");
}

function wishOf({ parent, label }: Goal): string {
  return `${parent ? `${formatLabel(parent.locker)} needs` : "you ask for"} ${formatLabel(label)}`;
}

/** A candidate, and the combination that it leads to. */
interface Success {
  found: Locker;
  outcome: Extract<Outcome, { kind: "found" }>;
}

/** Of several builds that can be added, the only one that is made for what the user has or names. */
function intendedAmong(builds: Success[], added: ByName): Success | undefined {
  const isShared = (need: Label): boolean =>
    builds.every(({ found }) => found.needs.map(formatLabel).includes(formatLabel(need)));
  const intended = builds.filter(({ found, outcome }) => {
    const named = outcome.picks.filter(({ goal, round }) => !goal.parent && round.kind !== "other");
    const isAtHand = (need: Label): boolean =>
      meeting(added, need) !== undefined || named.some(({ locker }) => fits(locker, need));
    const needs = found.needs.filter((need) => !isShared(need));
    return !isSetAside(found.version ?? "") && needs.length > 0 && needs.every(isAtHand);
  });
  return intended.length === 1 ? intended[0] : undefined;
}

class Search {
  #deadEnds = 0;
  /** The first clash in which the last name has a part. */
  blame: LockerError | undefined;
  readonly #reaches = new Map<string, boolean>();

  constructor(readonly problem: Problem) {}

  #clash(message: string, culprits: Goal[], inTheWay: string[] = []): DeadEnd {
    const error = new LockerError(ExitCode.notAllowed, message);
    if (culprits.some(({ name }) => name === this.problem.names.at(-1))) this.blame ??= error;
    this.#deadEnds++;
    return { kind: "clash", error, goal: culprits[0] as Goal, culprits, inTheWay };
  }

  #fault(goal: Goal, error: LockerError): DeadEnd {
    this.#deadEnds++;
    return { kind: "fault", error, goal, culprits: [], inTheWay: [] };
  }

  get hasGivenUp(): boolean {
    return this.#deadEnds >= MAX_COMBINATIONS;
  }

  #savedFor(need: Label): Name | undefined {
    return this.problem.saved.find(({ record }) => fits(record, need));
  }

  #roundsOf({ name, label, parent }: Goal): AsyncGenerator<Round, void> {
    if (!parent) return roundsOf(name.offer);
    const saved = name.kind === "saved" && this.#savedFor(label);
    return saved ? roundsOf(saved.offer) : roundsFor(label, this.problem);
  }

  /** The members of a named `MUL` are names of their own. A need that was not saved was not met. */
  #needsOf(parent: Pick): Goal[] {
    const { locker: { needs, isSet }, goal, goal: { name } } = parent;
    if (isSet && !goal.parent) return [];
    return needs.filter((need) => name.kind !== "saved" || this.#savedFor(need))
      .map((label) => ({ name, label, parent }));
  }

  #pickOf(found: Locker, goal: Goal, round: Round): Pick {
    const { name, label, parent } = goal;
    // Nothing in the label of gcc/12 shows that it meets a need for gcc/default.
    const isAlias = parent && !fits(found, label);
    const locker = isAlias ? { ...found, aliases: [...found.aliases, label] } : found;
    const asName = this.problem.considerate.has(name) && !parent ? "considerate name" : "name";
    const standing = parent && name.kind !== "saved" ? "need" : asName;
    return { locker, goal, round, standing, wish: wishOf(goal) };
  }

  /** Whether some candidate of `goal`, or of its needs, is a version of one of `names`. */
  async #mayBring(goal: Goal, names: string[]): Promise<boolean> {
    const key = [formatLabel(goal.label), ...names].join("\n");
    const known = this.#reaches.get(key);
    if (known !== undefined || !names.length) return known ?? false;
    this.#reaches.set(key, false);
    for await (const round of this.#roundsOf(goal)) {
      for (const found of round.candidates) {
        if ("error" in found) continue;
        let isBrought = names.includes(found.name);
        for (const need of this.#needsOf(this.#pickOf(found, goal, round))) {
          isBrought ||= await this.#mayBring(need, names);
        }
        if (!isBrought) continue;
        this.#reaches.set(key, true);
        return true;
      }
    }
    return false;
  }

  /** What comes of giving `found` to the first of `goals`. */
  async #try(
    found: Found,
    round: Round,
    [goal, ...rest]: [Goal, ...Goal[]],
    picks: Pick[],
  ): Promise<Outcome> {
    if ("error" in found) return this.#fault(goal, found.error);
    const refusal = this.problem.refused.get(formatLabel(found));
    if (refusal) return this.#fault(goal, refusal);
    const chain = chainOf(goal);
    if (chain[0] && chain.length > MAX_DEPTH_OF_NEEDS) {
      const error = new LockerError(ExitCode.badName, "its needs go over 1,000 deep");
      return this.#fault(chain[0].goal, error);
    }
    const pick = this.#pickOf(found, goal, round);
    const held = picks.find(({ locker }) => locker.name === found.name);
    if (held && chain.some(({ locker }) => locker.name === found.name)) {
      return this.#fault(goal, new LockerError(ExitCode.badName, "its needs form a loop"));
    }
    if (held && !isSameVersion(held.locker, found)) {
      const rival = held.goal.parent ? held.wish : `you added ${formatLabel(held.locker)}`;
      return this.#clash(`${pick.wish}, but ${rival}`, [goal, held.goal]);
    }
    return await this.solve([...this.#needsOf(pick), ...rest], [...picks, pick]);
  }

  /** Whether another candidate for `goal` might get round `deadEnd`. */
  async #mayAvoid(deadEnd: DeadEnd, goal: Goal): Promise<boolean> {
    if (this.hasGivenUp) return false;
    if (deadEnd.kind === "clash") {
      return deadEnd.culprits.includes(goal) || await this.#mayBring(goal, deadEnd.inTheWay);
    }
    const way = [...chainOf(deadEnd.goal).map((pick) => pick.goal), deadEnd.goal];
    return way.includes(goal) && isOwnFault(deadEnd.error);
  }

  /**
   * Tries the candidates of the first of `goals`, round by round.
   *
   * | In a round                               | The result is                  |
   * | ---------------------------------------- | ------------------------------ |
   * | no candidate can avoid some dead end     | that dead end                  |
   * | one candidate succeeds                   | that candidate                 |
   * | several builds succeed                   | that the user must name one    |
   * | the usual version, or each build, has a fault | that fault                |
   * | anything else                            | that of the next round         |
   */
  async #choose(goals: [Goal, ...Goal[]], picks: Pick[]): Promise<Outcome> {
    const [goal] = goals;
    const culprits = new Set(goal.parent && [goal.parent.goal]);
    const inTheWay = new Set<string>();
    const summed = (deadEnd: DeadEnd): DeadEnd => (
      { ...deadEnd, culprits: [...culprits], inTheWay: [...inTheWay] }
    );
    let reason: DeadEnd | undefined;
    for await (const round of this.#roundsOf(goal)) {
      const successes: Success[] = [];
      const deadEnds: DeadEnd[] = [];
      for (const found of round.candidates) {
        if (successes.some((success) => isSameVersion(success.found, found))) continue;
        const outcome = await this.#try(found, round, goals, picks);
        if (outcome.kind === "found") {
          if (!("error" in found)) successes.push({ found, outcome });
          continue;
        }
        for (const culprit of outcome.culprits) culprits.add(culprit);
        for (const name of outcome.inTheWay) inTheWay.add(name);
        const isFinal = !await this.#mayAvoid(outcome, goal);
        if (isFinal) return outcome.kind === "clash" ? outcome : summed(outcome);
        deadEnds.push(outcome);
      }
      const [success, another] = successes;
      if (another && "error" in round.usual) {
        return intendedAmong(successes, this.problem.added)?.outcome ??
          summed(this.#fault(goal, round.usual.error));
      }
      if (success) return success.outcome;
      const clash = deadEnds.find(({ kind }) => kind === "clash");
      const isUsual = round.kind === "usual" || round.kind === "builds";
      if (isUsual && !clash && deadEnds[0]) return summed(deadEnds[0]);
      reason ??= clash;
    }
    return summed(
      reason ?? this.#fault(goal, new LockerError(ExitCode.noSource, "it has no build")),
    );
  }

  /** The first way to reach `goals`, given `picks`. */
  solve(goals: Goal[], picks: Pick[]): Outcome | Promise<Outcome> {
    const isMet = (goal: Goal): boolean =>
      goal.parent !== undefined &&
      picks.some((pick) =>
        pick.locker.name.startsWith(goal.label.name) && fits(pick.locker, goal.label) &&
        !chainOf(goal).includes(pick)
      );
    const next = goals.findIndex((goal) => !isMet(goal));
    const goal = goals[next];
    if (goal) return this.#choose([goal, ...goals.slice(next + 1)], picks);
    const clash = clashAmong(picks, this.problem.added);
    if (!clash) return { kind: "found", picks };
    return this.#clash(clash.message, clash.claims.map(({ goal }) => goal), clash.inTheWay);
  }
}

/** `picks`, which serve all but the last name of `problem`, with those for that, if it can join them. */
export async function extend(problem: Problem, picks: Pick[]): Promise<Pick[] | undefined> {
  const goals = problem.names.slice(-1).map((name) => ({ name, label: name.offer.label }));
  const outcome = await new Search(problem).solve(goals, picks);
  return outcome.kind === "found" ? outcome.picks : undefined;
}

/** The first combination in which each name of `problem` is added, each need met, and nothing conflicts. */
export async function search(problem: Problem): Promise<Outcome> {
  const state = new Search(problem);
  const goals = problem.names.map((name) => ({ name, label: name.offer.label }));
  const outcome = await state.solve(goals, []);
  if (outcome.kind === "found") return outcome;
  const { kind, goal, error } = outcome;
  if (state.hasGivenUp) {
    const message = "10,000 combinations of versions were tried in vain; name the versions";
    return { ...outcome, kind: "clash", error: new LockerError(ExitCode.notAllowed, message) };
  }
  if (kind === "clash") return { ...outcome, error: state.blame ?? error };
  if (!goal.parent) return outcome;
  const located = new LockerError(error.code, `${wayTo(goal)}: ${error.message}`);
  return { ...outcome, error: Object.assign(located, { cause: error }) };
}

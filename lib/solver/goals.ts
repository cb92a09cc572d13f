import type { PendingLocker } from "../environment/clash.ts";
import { fits, formatLabel } from "../environment/label.ts";
import { isMul, type Locker } from "../environment/locker.ts";
import type { Assignment, Goal, Problem, Requirement, Tier } from "./problem.ts";
import { savedProvider } from "./tiers.ts";

// Builds the goals of the search. A goal is a requirement or a need that must get a version.

/** The goal of `requirement` itself. */
export function goalOf(requirement: Requirement): Goal {
  return { requirement, label: requirement.candidates.label };
}

/** The chain of lockers that leads to the need `goal`, from the requirement down. */
export function parentsOf({ parent }: Goal): Assignment[] {
  const chain: Assignment[] = [];
  for (let link = parent; link; link = link.goal.parent) chain.push(link);
  return chain.reverse();
}

/** The role decides which added versions a locker may replace. A saved locker may replace any. */
function roleOf({ keepNeedsMet }: Problem, { requirement, parent }: Goal): PendingLocker["role"] {
  if (parent) return requirement.kind === "saved" ? "name" : "need";
  return keepNeedsMet?.has(requirement) ? "name that keeps needs met" : "name";
}

/** Gives the version `found`, which is one of `tier`, to `goal`. */
export function assign(problem: Problem, goal: Goal, found: Locker, tier: Tier): Assignment {
  const { label, parent } = goal;
  // If gcc/12 is chosen for the need gcc/default, it gets that alias, so that `fits` accepts it.
  const isAlias = parent && !fits(found, label);
  const locker = isAlias ? { ...found, aliases: [...found.aliases, label] } : found;
  const asker = parent ? `${formatLabel(parent.locker)} needs` : "you ask for";
  const requestText = `${asker} ${formatLabel(label)}`;
  return { locker, goal, tier, role: roleOf(problem, goal), requestText };
}

/** The goals for the needs of `parent`. */
export function needsOf(problem: Problem, parent: Assignment): Goal[] {
  const { locker, goal, goal: { requirement } } = parent;
  // The members of a MUL on the command line are requirements already.
  if (isMul(locker) && !goal.parent) return [];
  // A saved file adds only the lockers that it holds, even if that leaves a need unmet.
  return locker.needs
    .filter((need) => requirement.kind !== "saved" || savedProvider(problem, need))
    .map((label) => ({ requirement, label, parent }));
}

/**
 * Whether `goal` is a need that one of `assignments` meets. The goal's own parents do not count,
 * because that would be a cycle.
 */
export function isMet(goal: Goal, assignments: Assignment[]): boolean {
  const { label, parent } = goal;
  return parent !== undefined &&
    assignments.some((other) =>
      other.locker.name.startsWith(label.name) && fits(other.locker, label) &&
      !parentsOf(goal).includes(other)
    );
}

import type { AddStep } from "../environment/change.ts";
import { areInConflict } from "../environment/clash.ts";
import { fits, formatLabel, isPinned, type Label } from "../environment/label.ts";
import type { Added, Failure } from "../environment/locker.ts";
import { type ByName, byName, findProvider } from "../environment/needs.ts";
import type { Assignment, Problem } from "./problem.ts";
import type { Decision } from "./solve.ts";

/**
 * Returns why `chosen` was taken in place of `expected`, such as "to go with mpich/4". It names the
 * first of: a locker whose need rules out `expected`, a locker that conflicts with `expected`, and
 * the locker that meets a need which only `chosen` has.
 * @param lockers All the lockers that are added along with `chosen`.
 */
export function reasonFor(chosen: Added, expected: Failure | Added, lockers: ByName): string {
  const others = [...lockers.values()].filter(({ name }) => name !== chosen.name);
  const rejected = "error" in expected ? undefined : expected;
  const rulesOutRejected = (need: Label): boolean =>
    fits(chosen, need) && rejected !== undefined && !fits(rejected, need);
  const rejectedNeeds = rejected?.needs.map(formatLabel) ?? [];
  const ownNeed = chosen.needs.findLast((need) => !rejectedNeeds.includes(formatLabel(need)));
  const cause = others.find(({ needs }) => needs.some(rulesOutRejected)) ??
    others.find((other) => rejected && areInConflict(rejected, other)) ??
    (ownNeed && findProvider(lockers, ownNeed));
  return `to go with ${cause ? formatLabel(cause) : "the other lockers"}`;
}

/** Turns a decision into steps that edit the environment: each requirement, after its needs. */
export function stepsOf(
  { assignments, failures }: Decision,
  { requirements, added }: Problem,
): AddStep[] {
  const children = Map.groupBy(assignments, ({ goal }) => goal.parent ?? goal.requirement);
  const lockers = byName([...added.values(), ...assignments.map(({ locker }) => locker)]);
  const announced = new Set<string>();

  /** Tells the user, once, that a locker did not get its default version. */
  const noticeFor = ({ locker, goal: { label: { name } }, tier }: Assignment): AddStep[] => {
    if (tier.kind === "given" || tier.kind === "default" || announced.has(locker.name)) return [];
    announced.add(locker.name);
    const version = formatLabel(locker).slice(name.length + 1);
    const notice = `took ${version}, ${reasonFor(locker, tier.byDefault, lockers)}`;
    return [{ kind: "report", report: { name, notice, warnings: [] } }];
  };

  const stepsFor = (assignment: Assignment): AddStep[] => {
    const { locker, goal: { requirement, label, parent } } = assignment;
    const present = added.get(locker.name);
    // An added version keeps its place on the paths if it is a need, or if `staysInPlace` is set.
    const isRefresh = present && present.version === locker.version &&
      Boolean(parent || requirement.staysInPlace);
    // `named` means that the user asked for the locker, and `pinned` for this version of it.
    if (requirement.kind === "saved") {
      const { named, pinned } = requirement.record;
      return [{ kind: "add", locker, role: "name", named, pinned, isRefresh }];
    }
    const named = !parent && requirement.kind === "argument";
    const pinned = named && isPinned(label, locker);
    return [
      ...(children.get(assignment) ?? []).flatMap(stepsFor),
      ...noticeFor(assignment),
      { kind: "add", locker, role: parent ? "need" : "name", named, pinned, isRefresh },
    ];
  };

  return requirements.flatMap((requirement): AddStep[] => {
    const report = failures.get(requirement);
    return report
      ? [{ kind: "report", report }]
      : (children.get(requirement) ?? []).flatMap(stepsFor);
  });
}

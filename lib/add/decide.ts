import { type AddStep, type Changes, TooLarge } from "../environment/change.ts";
import { formatLabel } from "../environment/label.ts";
import { type ByName, byName } from "../environment/needs.ts";
import type { LockerError } from "../os/error.ts";
import { followSteps } from "../solver/follow.ts";
import type { Assignment, Problem, Requirement } from "../solver/problem.ts";
import { solve } from "../solver/solve.ts";
import { stepsOf } from "../solver/steps.ts";
import type { NeedFinder } from "./need_finder.ts";

// Runs the solver on each part of a command, and applies the resulting steps.

/** A part of a command: a ready step such as a removal, or names that still need versions. */
export type CommandPart = AddStep | { kind: "names"; requirements: Requirement[] };

/** A command whose names have been looked up. */
export interface ParsedCommand {
  parts: CommandPart[];
  /** The lockers that are added before the command. */
  before: ByName;
  repository: NeedFinder;
  /** Returns the result of applying `steps` to the original environment. It has no side effects. */
  apply(steps: AddStep[]): Changes;
}

/** What a command does to the environment, and the version that each name and need gets. */
interface Decided {
  changes: Changes;
  assignments: Assignment[];
}

/** One attempt of {@link decide}, which excludes the lockers in `tooLarge`. */
async function decideWithout(
  { parts, before, repository, apply }: ParsedCommand,
  tooLarge: Problem["tooLarge"],
): Promise<Decided> {
  const steps: AddStep[] = [];
  const assignments: Assignment[] = [];
  for (const part of parts) {
    if (part.kind !== "names") {
      steps.push(part);
      continue;
    }
    const { requirements } = part;
    // The solver must see the lockers as the earlier parts of the command leave them.
    const added = steps.length ? byName(apply(steps).record.lockers) : before;
    const saved = requirements.filter((one) => one.kind === "saved");
    const unsaved = requirements.filter(({ kind }) => kind !== "saved");
    // A saved locker's needs are met only by other saved lockers, so they need no lookup.
    await repository.prefetch(unsaved.map(({ candidates }) => candidates.byDefault), added);
    const problem = { requirements, saved, added, repository, tooLarge };
    const decision = await solve(problem);
    assignments.push(...decision.assignments);
    steps.push(...stepsOf(decision, problem));
  }
  const changes = apply(steps);
  const added = byName(changes.record.lockers);
  const newcomers = steps.flatMap((step) =>
    step.kind === "add" && !step.isRefresh ? step.locker : []
  );
  // A new compiler or MPI may move other added lockers to their builds for it.
  const moves = await followSteps({ added, newcomers, repository, tooLarge });
  return { changes: moves.length ? apply([...steps, ...moves]) : changes, assignments };
}

/**
 * Chooses the versions for `command`, switches dependent lockers to matching builds, and applies
 * the steps. If a locker then proves too large for the environment, it starts again without it.
 */
export async function decide(command: ParsedCommand): Promise<Decided> {
  const tooLarge = new Map<string, LockerError>();
  while (true) {
    try {
      return await decideWithout(command, tooLarge);
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      tooLarge.set(formatLabel(error.locker), error);
    }
  }
}

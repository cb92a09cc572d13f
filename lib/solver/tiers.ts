import { fits, formatLabel, type Label } from "../environment/label.ts";
import { failureOf } from "../environment/locker.ts";
import { findProvider } from "../environment/needs.ts";
import { ExitCode, type LockerError, SystemFailure } from "../os/error.ts";
import type { Candidates, Goal, Problem, Requirement, Tier } from "./problem.ts";

// The order in which the solver tries the versions of a goal. A tier is one version, or a group's
// builds, which are tried together so that the solver can tell if more than one fits.

const VERSION_ERRORS: number[] = [
  ExitCode.failure,
  ExitCode.badName,
  ExitCode.notAllowed,
  ExitCode.noSource,
];

/** Whether `error` concerns one version and not the system, so another version may be tried. */
export function isVersionError(error: LockerError): boolean {
  return VERSION_ERRORS.includes(error.code) && !(error instanceof SystemFailure);
}

/**
 * Whether the label allows other versions. `gcc` and `gcc/12` do if they resolve to `gcc/12.1`, but
 * `gcc/12.1` itself does not.
 */
function leavesChoice({ label, byDefault, builds }: Candidates): boolean {
  if ("error" in byDefault) return builds !== undefined;
  return byDefault.version !== undefined && formatLabel(byDefault) !== formatLabel(label);
}

/** Yields a name's default version or builds, and then its other matching versions, best first. */
async function* tiersOfName(candidates: Candidates): AsyncGenerator<Tier, void> {
  const { label, byDefault, builds, versions } = candidates;
  if (!builds) yield { kind: "default", lockers: [byDefault], byDefault };
  if (!versions || !leavesChoice(candidates)) return;
  try {
    const first = await builds?.() ?? [byDefault];
    if (builds) yield { kind: "builds", lockers: first, byDefault };
    const tried = new Set(first.map(formatLabel));
    for await (const other of versions((other) => fits(other, label))) {
      if ("error" in other || !tried.has(formatLabel(other))) {
        yield { kind: "other", lockers: [other], byDefault };
      }
    }
  } catch (error) {
    // Report the error in a `default` tier, because an error there ends the search for the goal.
    yield { kind: "default", lockers: [failureOf(label.name, error)], byDefault };
  }
}

function givenTier({ byDefault }: Candidates): Tier {
  return { kind: "given", lockers: [byDefault], byDefault };
}

/**
 * The versions that may meet `need`, in this order:
 *
 * 1. A version that the command names in full. Any other would clash with that.
 * 2. The version that is added.
 * 3. If the need's own name cannot be found, the default of each requirement that fits the need.
 * 4. The versions of the need's own name.
 */
async function* tiersOfNeed(
  need: Label,
  { requirements, added, repository }: Problem,
): AsyncGenerator<Tier, void> {
  const named = requirements.map(({ candidates }) => candidates).filter(({ label, byDefault }) =>
    label.name.startsWith(need.name) && !("error" in byDefault) && fits(byDefault, need)
  );
  yield* named.filter((one) => one.label.version !== undefined && !leavesChoice(one)).map(
    givenTier,
  );
  const provider = findProvider(added, need);
  if (provider) yield givenTier(await repository.candidatesFor(provider));
  const own = await repository.candidatesFor(need);
  if ("error" in own.byDefault && !own.builds) yield* named.map(givenTier);
  yield* tiersOfName(own);
}

/** The locker of the saved file that meets `need`, if there is one. */
export function savedProvider({ saved }: Problem, need: Label): Requirement | undefined {
  return saved.find(({ record }) => fits(record, need));
}

/** The tiers of `goal`, in the order in which they are tried. */
export function tiersOf(
  problem: Problem,
  { requirement, label, parent }: Goal,
): AsyncGenerator<Tier, void> {
  if (!parent) return tiersOfName(requirement.candidates);
  const saved = requirement.kind === "saved" && savedProvider(problem, label);
  return saved ? tiersOfName(saved.candidates) : tiersOfNeed(label, problem);
}

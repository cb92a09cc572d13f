import type { Changes } from "../environment/change.ts";
import { formatLabel } from "../environment/label.ts";
import { type Failure, type Locker, lockersIn } from "../environment/locker.ts";
import { ExitCode, type LockerError } from "../os/error.ts";
import type { Gatherer } from "./gather.ts";

type Found = (Locker | Failure)[];

/** What was found for each name of a command, and what comes of that. */
export interface Outcome {
  found: Found;
  changes: Changes;
}

function errorOf({ reports }: Changes, locker: Locker): LockerError | undefined {
  return reports.find(({ name, error }) => error && name === formatLabel(locker))?.error;
}

function replaced(found: Found, old: Locker, other: Locker): Found {
  return found.map((one) => {
    if (one === old) return other;
    return "error" in one || !one.members
      ? one
      : { ...one, members: replaced(one.members, old, other) };
  });
}

/**
 * What `change` makes of `found`. Where the command left the choice of a version open and that is
 * refused, the best of the others that can be added takes its place.
 */
export async function withFallbacks(
  gatherer: Gatherer,
  found: Found,
  change: (found: Found) => Changes,
): Promise<Outcome> {
  let outcome = { found, changes: change(found) };
  for (const locker of lockersIn(found)) {
    const error = errorOf(outcome.changes, locker);
    if (error?.code !== ExitCode.notAllowed) continue;
    const notice = `is taken, as ${formatLabel(locker)} is refused (${error.message})`;
    for (const request of await gatherer.finder.alternativesTo(locker)) {
      const [other] = lockersIn(await gatherer.gather([request]));
      if (!other) continue;
      const trial = replaced(outcome.found, locker, { ...other, notice });
      const changes = change(trial);
      if (errorOf(changes, other)) continue;
      outcome = { found: trial, changes };
      break;
    }
  }
  return outcome;
}

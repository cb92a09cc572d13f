import { type AddStep, type Changes, TooLarge } from "../environment/change.ts";
import { formatLabel } from "../environment/label.ts";
import { type ByName, byName } from "../environment/needs.ts";
import type { LockerError } from "../os/error.ts";
import type { Name } from "./candidates.ts";
import { followers } from "./follow.ts";
import type { Gatherer } from "./gather.ts";
import type { Pick } from "./search.ts";
import { chooseTogether, stepsOf } from "./together.ts";

/** A part of a command: a step that is plain as it stands, or names for which to choose together. */
export type Part = AddStep | { kind: "names"; names: Name[] };

/** What deciding works with. */
export interface Command {
  parts: Part[];
  before: ByName;
  gatherer: Gatherer;
  change(steps: AddStep[]): Changes;
}

/** Chooses versions, and lets builds follow. Throws {@link TooLarge} for one that is to be `refused`. */
async function decideWithout(
  { parts, before, gatherer, change }: Command,
  refused: ReadonlyMap<string, LockerError>,
): Promise<{ changes: Changes; picks: Pick[] }> {
  const steps: AddStep[] = [];
  const picks: Pick[] = [];
  for (const part of parts) {
    if (part.kind !== "names") {
      steps.push(part);
      continue;
    }
    const { names } = part;
    const added = steps.length ? byName(change(steps).record.lockers) : before;
    const saved = names.filter((name) => name.kind === "saved");
    const seeking = names.filter(({ kind, offer }) => kind !== "saved" && offer.kind !== "set");
    await gatherer.gather(seeking.map(({ offer }) => offer.usual), added);
    const problem = { names, saved, added, gatherer, refused, considerate: new Set<Name>() };
    const decision = await chooseTogether(problem);
    picks.push(...decision.picks);
    steps.push(...stepsOf(decision, problem));
  }
  const changes = change(steps);
  const newcomers = steps.flatMap((step) =>
    step.kind === "add" && !step.isRefresh ? step.locker : []
  );
  const moves = await followers({
    added: byName(changes.record.lockers),
    newcomers,
    gatherer,
    refused,
  });
  return { changes: moves.length ? change([...steps, ...moves]) : changes, picks };
}

/**
 * What `command` does. Only its edits show that a locker is too large, so it is then decided again
 * without that one.
 */
export async function decide(command: Command): ReturnType<typeof decideWithout> {
  const refused = new Map<string, LockerError>();
  while (true) {
    try {
      return await decideWithout(command, refused);
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      refused.set(formatLabel(error.locker), error);
    }
  }
}

import { areInConflict, clashAmong } from "../environment/clash.ts";
import type { Addition } from "../environment/editor.ts";
import { fits, formatLabel, type Label } from "../environment/label.ts";
import { type Added, type Locker, lockersIn } from "../environment/locker.ts";
import { type ByName, isSameVersion, unmetNeeds } from "../environment/needs.ts";
import { differOnlyInBuild } from "../locker/version_order.ts";
import type { Problem, Repository } from "./problem.ts";
import { reasonFor } from "./steps.ts";
import { isVersionError } from "./tiers.ts";

// When a command replaces an MPI or a compiler, the added lockers that were built for the old one
// "follow": each moves to its build for the new one, within the same release.

/** The state of a command once its own lockers are added. */
export interface FollowState extends Pick<Problem, "added" | "repository" | "tooLarge"> {
  /** The lockers that the command has added, and not merely refreshed. */
  newcomers: Locker[];
}

/** Returns the other builds of the same release, or none if a system error may have hidden one. */
async function otherBuildsOf(locker: Added, repository: Repository): Promise<Locker[]> {
  const { versions } = await repository.candidatesFor(locker);
  const isOtherBuild = ({ name, version = "" }: Label): boolean =>
    name === locker.name && differOnlyInBuild(version, locker.version ?? "");
  const builds = await Array.fromAsync(versions?.(isOtherBuild) ?? []).catch(() => []);
  return builds.some((build) => "error" in build && !isVersionError(build.error))
    ? []
    : lockersIn(builds);
}

function clashes(locker: Locker, added: ByName): boolean {
  // The first test only saves time. `clashAmong` decides, as it ignores the lockers that only the
  // old build needs. Its message is not shown, so `requestText` is empty.
  return added.values().some((other) => areInConflict(locker, other)) &&
    clashAmong([{ locker, role: "name", requestText: "" }], added) !== undefined;
}

/** The build that needs a newcomer and can replace `locker`, if there is exactly one. */
async function replacementFor(
  locker: Added,
  { added, newcomers, repository, tooLarge }: FollowState,
): Promise<Locker | undefined> {
  const oldNeeds = locker.needs.map(formatLabel);
  // Only a need that the old build lacks shows that a build was made for a newcomer.
  const isForNewcomer = (need: Label): boolean =>
    !oldNeeds.includes(formatLabel(need)) && newcomers.some((newcomer) => fits(newcomer, need));
  const suitable = (await otherBuildsOf(locker, repository)).filter((build) =>
    build.needs.some(isForNewcomer) && !unmetNeeds(build, added).length &&
    !tooLarge.has(formatLabel(build)) && !clashes(build, added)
  );
  const [first] = suitable;
  return first && suitable.every((build) => isSameVersion(build, first)) ? first : undefined;
}

/** The steps that move each added locker with an unmet need to its build for the newcomers. */
export async function followSteps(start: FollowState): Promise<Addition[]> {
  const added = new Map(start.added);
  const newcomers = [...start.newcomers];
  const state = { ...start, added, newcomers };
  const unmoved = new Map(added);
  for (const { name } of newcomers) unmoved.delete(name);

  const steps: Addition[] = [];
  // A move can leave another locker's need unmet, so passes repeat until one adds no newcomer.
  for (let handled = 0; handled < newcomers.length;) {
    handled = newcomers.length;
    for (const locker of unmoved.values()) {
      const build = unmetNeeds(locker, added).length && await replacementFor(locker, state);
      if (!build) continue;
      // The new build inherits whether the user asked for the locker, and for a specific version.
      const { name, named = false, pinned = false } = locker;
      const reason = reasonFor(build, locker, added);
      steps.push({ kind: "add", locker: build, role: "follower", named, pinned, reason });
      added.set(name, { ...build, named, pinned });
      newcomers.push(build);
      unmoved.delete(name);
    }
  }
  return steps;
}

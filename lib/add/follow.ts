import { areInConflict, clashAmong } from "../environment/clash.ts";
import type { Addition } from "../environment/editor.ts";
import { fits, formatLabel, type Label } from "../environment/label.ts";
import type { Added, Locker } from "../environment/locker.ts";
import { type ByName, isSameVersion, unmetNeeds } from "../environment/needs.ts";
import { differOnlyInBuild } from "../locker/version_order.ts";
import { settle } from "../os/error.ts";
import { isOwnFault } from "./candidates.ts";
import type { Gatherer } from "./gather.ts";
import { reasonFor } from "./together.ts";

// When the MPI changes, the builds that were made for the old one follow it.

/** Where a command stands. */
export interface Progress {
  /** What is added by now. */
  added: ByName;
  /** The lockers that it has added, and not merely refreshed. */
  newcomers: Locker[];
  gatherer: Gatherer;
  /** The labels of lockers that cannot be had. */
  refused: ReadonlyMap<string, unknown>;
}

/** The other builds of the release of `locker`; none if an error of the system may hide one. */
async function otherBuildsOf(locker: Added, gatherer: Gatherer): Promise<Locker[]> {
  const offer = await gatherer.offerFor(locker);
  if (offer.kind !== "directory") return [];
  const isOtherBuild = ({ name, version = "" }: Label): boolean =>
    name === locker.name && differOnlyInBuild(version, locker.version ?? "");
  const builds = await settle(Array.fromAsync(offer.reader.versionsThat(isOtherBuild)));
  if (!Array.isArray(builds)) return [];
  if (builds.some((build) => "error" in build && !isOwnFault(build.error))) return [];
  return builds.flatMap((build) => "error" in build ? [] : build);
}

function clashes(locker: Locker, added: ByName): boolean {
  // The first test is quick. The second knows which lockers go with the old build.
  return added.values().some((other) => areInConflict(locker, other)) &&
    clashAmong([{ locker, standing: "name", wish: "" }], added) !== undefined;
}

/** The one build that was made for what has come, and can take the place of `locker`. */
async function successorOf(locker: Added, progress: Progress): Promise<Locker | undefined> {
  const { added, newcomers, gatherer, refused } = progress;
  const oldNeeds = locker.needs.map(formatLabel);
  const isForNewcomer = (need: Label): boolean =>
    !oldNeeds.includes(formatLabel(need)) && newcomers.some((newcomer) => fits(newcomer, need));
  const suitable = (await otherBuildsOf(locker, gatherer)).filter((build) =>
    build.needs.some(isForNewcomer) && !unmetNeeds(build, added).length &&
    !refused.has(formatLabel(build)) && !clashes(build, added)
  );
  const [first] = suitable;
  return first && suitable.every((build) => isSameVersion(build, first)) ? first : undefined;
}

/** The steps that move each added locker with an unmet need to the build for what has come. */
export async function followers(start: Progress): Promise<Addition[]> {
  const added = new Map(start.added);
  const newcomers = [...start.newcomers];
  const progress = { ...start, added, newcomers };
  const waiting = new Map(added);
  for (const { name } of newcomers) waiting.delete(name);

  const steps: Addition[] = [];
  // A move can leave the need of another locker unmet, so this goes on until none has moved.
  for (let known = 0; known < newcomers.length;) {
    known = newcomers.length;
    for (const locker of waiting.values()) {
      const successor = unmetNeeds(locker, added).length && await successorOf(locker, progress);
      if (!successor) continue;
      const { name, named = false, pinned = false } = locker;
      const reason = reasonFor(successor, locker, added);
      steps.push({ kind: "add", locker: successor, role: "follower", named, pinned, reason });
      added.set(name, { ...successor, named, pinned });
      newcomers.push(successor);
      waiting.delete(name);
    }
  }
  return steps;
}

import { clashAmong } from "../environment/clash.ts";
import type { Addition } from "../environment/editor.ts";
import { fits, formatLabel, type Label } from "../environment/label.ts";
import type { Added, Locker } from "../environment/locker.ts";
import { type ByName, unmetNeeds } from "../environment/needs.ts";
import { releaseOf } from "../locker/version_order.ts";
import { settle } from "../os/error.ts";
import { isOwnFault } from "./candidates.ts";
import type { Gatherer } from "./gather.ts";
import { reasonFor } from "./together.ts";

// When the MPI changes, the builds that were made for the old one follow it.

/** Where a command stands. */
export interface Progress {
  /** What is added by now. */
  added: ByName;
  /** Its steps that have added something. */
  additions: readonly Addition[];
  gatherer: Gatherer;
  /** The labels of lockers that cannot be had. */
  refused: ReadonlyMap<string, unknown>;
}

/** The other versions of the release of `locker` that could take its place as things stand. */
async function successorsOf(locker: Added, progress: Progress): Promise<Locker[]> {
  const { added, additions, gatherer, refused } = progress;
  const offer = await gatherer.offerFor(locker);
  if (offer.kind !== "directory") return [];
  const isSibling = (other: Label): boolean =>
    other.name === locker.name && releaseOf(other) === releaseOf(locker);
  const had = [locker, ...additions.map(({ locker }) => locker)].map(formatLabel);
  const siblings = await settle(Array.fromAsync(offer.reader.versionsThat(isSibling)));
  // An error of the system may hide the right one.
  const isDoubtful = !Array.isArray(siblings) ||
    siblings.some((other) => "error" in other && !isOwnFault(other.error));
  if (isDoubtful) return [];
  return siblings.flatMap((other) => "error" in other ? [] : other).filter((other) =>
    !had.includes(formatLabel(other)) && !refused.has(formatLabel(other)) &&
    !unmetNeeds(other, added).length &&
    !clashAmong([{ locker: other, standing: "name", wish: "" }], added)
  );
}

/** The step that moves the first added locker that has a need unmet, and a build to move to. */
export async function nextFollower(progress: Progress): Promise<Addition | undefined> {
  const { added, additions } = progress;
  const chosen = additions.filter(({ role }) => role !== "follower");
  const fixed = new Set(chosen.map(({ locker }) => locker.name));
  for (const locker of added.values()) {
    if (fixed.has(locker.name) || !unmetNeeds(locker, added).length || !releaseOf(locker)) continue;
    const successors = await successorsOf(locker, progress);
    // A build for what has just come is likelier meant than one that needs nothing.
    const needsNewcomer = ({ needs }: Locker): boolean =>
      needs.some((need) => additions.some((addition) => fits(addition.locker, need)));
    const successor = successors.find(needsNewcomer) ?? successors[0];
    if (!successor) continue;
    const { named = false, pinned = false } = locker;
    const reason = reasonFor(successor, locker, added);
    return { kind: "add", locker: successor, role: "follower", named, pinned, reason };
  }
}

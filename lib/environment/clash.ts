import { fits, formatLabel, type Label } from "./label.ts";
import { type Added, isMul } from "./locker.ts";
import { type ByName, byName, isSameVersion, isVersionOf, orphansAmong } from "./needs.ts";

// Checks whether lockers can be added together. A clash is a `conflicts` line that applies, or a
// change of version that is not allowed.

/** A locker that a command would add. */
export interface PendingLocker {
  locker: Added;
  /**
   * Why the locker is being added, which decides the added versions that it may replace:
   *
   * - `name`: it was asked for directly, and may replace any other version.
   * - `name that keeps needs met`: the same, unless that breaks a need of an added locker.
   * - `need`: another locker needs it. It may not replace a version that the user named, or that
   *   an added locker needs.
   */
  role: "name" | "name that keeps needs met" | "need";
  /** Who asks for it, for messages: `app/1 needs py/9`. */
  requestText: string;
}

/** Why some pending lockers cannot be added together, or alongside the added lockers. */
export interface Clash<Kind extends PendingLocker> {
  message: string;
  lockers: Kind[];
  /** The names of the added lockers for which a different version might resolve the clash. */
  blockers: string[];
}

function declaresConflict({ conflicts }: Added, other: Added): boolean {
  return conflicts.some((label) => fits(other, label));
}

/** Whether either locker has a `conflicts` line that matches the other. */
export function areInConflict(one: Added, other: Added): boolean {
  if (!one.conflicts.length && !other.conflicts.length) return false;
  return one.name !== other.name && (declaresConflict(one, other) || declaresConflict(other, one));
}

/**
 * Returns the names of `locker` and of the lockers that keep it added by needing it, directly or
 * indirectly. A locker that the user named stays anyway, so its dependents are left out.
 */
function withDependentNames(locker: Added, staying: Added[]): string[] {
  const holders = new Set([locker]);
  for (const held of holders) {
    const holds = ({ needs }: Added): boolean => needs.some((need) => isVersionOf(held, need));
    for (const holder of held.named ? [] : staying.filter(holds)) holders.add(holder);
  }
  return [...holders].map(({ name }) => name);
}

function conflictText(locker: Label, other: Label, { isNeeded = false } = {}): string {
  const which = isNeeded ? "needed too" : `added; add -r ${other.name} takes that out`;
  return `${formatLabel(locker)} conflicts with ${formatLabel(other)}, which is ${which}`;
}

type Objection = Omit<Clash<PendingLocker>, "lockers">;

function conflictWithAdded({ locker }: PendingLocker, staying: Added[]): Objection | undefined {
  const other = staying.find((other) => areInConflict(locker, other));
  if (!other) return undefined;
  const conflictsWithEveryVersion = other.named &&
    locker.conflicts.some((one) => formatLabel(one) === other.name);
  return {
    message: conflictText(locker, other),
    blockers: conflictsWithEveryVersion ? [] : withDependentNames(other, staying),
  };
}

/** Returns why `pending` may not replace `old`, the added version of the same locker (if any). */
function objectionToReplacing(
  pending: PendingLocker,
  old: Added | undefined,
  staying: Added[],
): Objection | undefined {
  const { locker, role, requestText } = pending;
  if (role === "name") return undefined;
  if (role === "need" && (!old || isSameVersion(locker, old))) return undefined;
  // Replacing breaks a need that the new version does not meet. For the role `need`, the old
  // version must have met it. For the other role, any need for this locker counts.
  const isBroken = (need: Label): boolean =>
    !fits(locker, need) && (old && role === "need" ? fits(old, need) : isVersionOf(locker, need));
  const present = formatLabel(old ?? locker);
  if (role === "need" && old?.pinned) {
    return { message: `${requestText}, but you added ${present}`, blockers: [] };
  }
  const holder = staying.find((other) => !isMul(other) && other.needs.some(isBroken));
  return holder && {
    message: `${requestText}, but ${formatLabel(holder)} needs ${present}`,
    blockers: withDependentNames(holder, staying),
  };
}

/** Returns the first clash among `lockers`, or between them and the added lockers that stay. */
export function clashAmong<Kind extends PendingLocker>(
  lockers: readonly Kind[],
  added: ByName,
): Clash<Kind> | undefined {
  const coming = lockers.map(({ locker }) => locker);
  const after = byName([...added.values(), ...coming]);
  const orphans = orphansAmong(after, coming);
  const staying = [...added.values()]
    .filter((locker) => after.get(locker.name) === locker && !orphans.has(locker.name));
  const named = byName(lockers.flatMap(({ locker, role }) => role === "need" ? [] : locker));
  const withConflicts: Kind[] = [];

  for (const [index, pending] of lockers.entries()) {
    const { locker, role } = pending;
    // If this command also names the needed locker, that overrides earlier pins and needs.
    const isOverruled = role === "need" && named.has(locker.name);
    const objection = conflictWithAdded(pending, staying) ??
      (isOverruled ? undefined : objectionToReplacing(pending, added.get(locker.name), staying));
    if (objection) return { ...objection, lockers: [pending] };
    // A locker with no `conflicts` line can conflict only with those that have one.
    const earlier = locker.conflicts.length ? lockers.slice(0, index) : withConflicts;
    const rival = earlier.find((other) => areInConflict(locker, other.locker));
    if (locker.conflicts.length) withConflicts.push(pending);
    if (!rival) continue;
    const isNeeded = rival.role === "need" && role === "need";
    const message = conflictText(locker, rival.locker, { isNeeded });
    return { message, lockers: [rival, pending], blockers: [] };
  }
}

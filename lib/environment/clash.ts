import { fits, formatLabel, type Label } from "./label.ts";
import { type Added, isMul } from "./locker.ts";
import { type ByName, byName, isNeedOf, isSameVersion, orphansAmong } from "./needs.ts";

/** A locker that a command would add. */
export interface PendingLocker {
  locker: Added;
  /**
   * What it may replace:
   *
   * - `name`: any other version of its locker.
   * - `name that keeps needs met`: the same, unless that breaks a need of an added locker.
   * - `need`: no version that the user named, or that an added locker needs.
   */
  role: "name" | "name that keeps needs met" | "need";
  /** Who asks for it, for messages: `app/1 needs py/9`. */
  requestText: string;
}

/** Why some lockers cannot be had with one another, or with what is added. */
export interface Clash<Kind extends PendingLocker> {
  message: string;
  lockers: Kind[];
  /** The added lockers of which another version might end it. */
  blockers: string[];
}

function refuses({ conflicts }: Added, other: Added): boolean {
  return conflicts.some((label) => fits(other, label));
}

/** Whether either of two lockers refuses to be added with the other. */
export function areInConflict(one: Added, other: Added): boolean {
  if (!one.conflicts.length && !other.conflicts.length) return false;
  return one.name !== other.name && (refuses(one, other) || refuses(other, one));
}

/** The names of `locker`, and of those without which it would go as an orphan. */
function keepersOf(locker: Added, staying: Added[]): string[] {
  const holders = new Set([locker]);
  for (const held of holders) {
    const holds = ({ needs }: Added): boolean => needs.some((need) => isNeedOf(held, need));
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
  const isForGood = other.named && locker.conflicts.some((one) => formatLabel(one) === other.name);
  return {
    message: conflictText(locker, other),
    blockers: isForGood ? [] : keepersOf(other, staying),
  };
}

/** What keeps `pending` from the place of `old`, which is the added version of its locker, if any. */
function objectionTo(
  pending: PendingLocker,
  old: Added | undefined,
  staying: Added[],
): Objection | undefined {
  const { locker, role, requestText } = pending;
  if (role === "name") return undefined;
  if (role === "need" && (!old || isSameVersion(locker, old))) return undefined;
  const isBroken = (need: Label): boolean =>
    !fits(locker, need) && (old && role === "need" ? fits(old, need) : isNeedOf(locker, need));
  const present = formatLabel(old ?? locker);
  if (role === "need" && old?.pinned) {
    return { message: `${requestText}, but you added ${present}`, blockers: [] };
  }
  const holder = staying.find((other) => !isMul(other) && other.needs.some(isBroken));
  return holder && {
    message: `${requestText}, but ${formatLabel(holder)} needs ${present}`,
    blockers: keepersOf(holder, staying),
  };
}

/** The first clash among `lockers`, and those of `added` that they would leave. */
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
    // What the command names itself is the user's latest word.
    const isOverruled = role === "need" && named.has(locker.name);
    const trouble = conflictWithAdded(pending, staying) ??
      (isOverruled ? undefined : objectionTo(pending, added.get(locker.name), staying));
    if (trouble) return { ...trouble, lockers: [pending] };
    const earlier = locker.conflicts.length ? lockers.slice(0, index) : withConflicts;
    const rival = earlier.find((other) => areInConflict(locker, other.locker));
    if (locker.conflicts.length) withConflicts.push(pending);
    if (!rival) continue;
    const isNeeded = rival.role === "need" && role === "need";
    const message = conflictText(locker, rival.locker, { isNeeded });
    return { message, lockers: [rival, pending], blockers: [] };
  }
}

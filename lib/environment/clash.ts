import { fits, formatLabel, type Label } from "./label.ts";
import type { Added } from "./locker.ts";
import { type ByName, byName, isNeedOf, isSameVersion, orphansAmong } from "./needs.ts";

/** A locker that a command would add. */
export interface Claim {
  locker: Added;
  /**
   * `name`: it takes the place of any other version. `considerate name`: it leaves no need of an added
   * locker unmet. `need`: it replaces no version that the user named, or that an added locker needs.
   */
  standing: "name" | "considerate name" | "need";
  /** Who asks for it, in words: `app/1 needs py/9`. */
  wish: string;
}

/** Why some claims cannot be had with one another, or with what is added. */
export interface Clash<Kind extends Claim> {
  message: string;
  claims: Kind[];
  /** The added lockers of which another version might end it. */
  inTheWay: string[];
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
function holdersOf(locker: Added, staying: Added[]): string[] {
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

type Trouble = Omit<Clash<Claim>, "claims">;

function conflictWithAdded({ locker }: Claim, staying: Added[]): Trouble | undefined {
  const other = staying.find((other) => areInConflict(locker, other));
  if (!other) return undefined;
  const isForGood = other.named && locker.conflicts.some((one) => formatLabel(one) === other.name);
  return {
    message: conflictText(locker, other),
    inTheWay: isForGood ? [] : holdersOf(other, staying),
  };
}

/** What keeps `claim` from the place of `old`, which is the added version of its locker, if any. */
function objectionTo(claim: Claim, old: Added | undefined, staying: Added[]): Trouble | undefined {
  const { locker, standing, wish } = claim;
  if (standing === "name") return undefined;
  if (standing === "need" && (!old || isSameVersion(locker, old))) return undefined;
  const isBroken = (need: Label): boolean =>
    !fits(locker, need) && (old && standing === "need" ? fits(old, need) : isNeedOf(locker, need));
  const present = formatLabel(old ?? locker);
  if (standing === "need" && old?.pinned) {
    return { message: `${wish}, but you added ${present}`, inTheWay: [] };
  }
  const holder = staying.find(({ isSet, needs }) => !isSet && needs.some(isBroken));
  return holder && {
    message: `${wish}, but ${formatLabel(holder)} needs ${present}`,
    inTheWay: holdersOf(holder, staying),
  };
}

/** The first clash among `claims`, and those of `added` that they would leave. */
export function clashAmong<Kind extends Claim>(
  claims: readonly Kind[],
  added: ByName,
): Clash<Kind> | undefined {
  const coming = claims.map(({ locker }) => locker);
  const after = byName([...added.values(), ...coming]);
  const orphans = orphansAmong(after, coming);
  const staying = [...added.values()]
    .filter((locker) => after.get(locker.name) === locker && !orphans.has(locker.name));
  const named = byName(claims.flatMap(({ locker, standing }) => standing === "need" ? [] : locker));
  const withConflicts: Kind[] = [];

  for (const [index, claim] of claims.entries()) {
    const { locker, standing } = claim;
    // What the command names itself is the user's latest word.
    const isOverruled = standing === "need" && named.has(locker.name);
    const trouble = conflictWithAdded(claim, staying) ??
      (isOverruled ? undefined : objectionTo(claim, added.get(locker.name), staying));
    if (trouble) return { ...trouble, claims: [claim] };
    const earlier = locker.conflicts.length ? claims.slice(0, index) : withConflicts;
    const rival = earlier.find((other) => areInConflict(locker, other.locker));
    if (locker.conflicts.length) withConflicts.push(claim);
    if (!rival) continue;
    const isNeeded = rival.standing === "need" && standing === "need";
    const message = conflictText(locker, rival.locker, { isNeeded });
    return { message, claims: [rival, claim], inTheWay: [] };
  }
}

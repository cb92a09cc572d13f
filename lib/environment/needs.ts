import { ExitCode, LockerError } from "../os/error.ts";
import { fits, formatLabel, isInCategory, type Label } from "./label.ts";
import type { Added } from "./locker.ts";

/** Two lockers cannot be had together. */
export function clash(message: string): LockerError {
  return new LockerError(ExitCode.notAllowed, message);
}

/** Whether `need` is for some version of `locker`. */
export function isNeedOf(locker: Label, need: Label): boolean {
  const text = formatLabel(need);
  return `${text}/`.startsWith(`${locker.name}/`) || isInCategory(locker, text);
}

/** Those of `lockers` that need some version of `needed`. A `MUL` needs nothing. */
export function needing(lockers: Iterable<Added>, needed: Label): Added[] {
  return [...lockers].filter(({ isSet, needs }) =>
    !isSet && needs.some((need) => isNeedOf(needed, need))
  );
}

/**
 * The names of those that came only as a need or a member, and that nothing holds any longer.
 * @param coming Lockers that are being added, and hold what they need already.
 */
export function orphansAmong(
  lockers: ReadonlyMap<string, Added>,
  coming: readonly Added[] = [],
): Set<string> {
  const held = new Set([...[...lockers.values()].filter(({ named }) => named), ...coming]);
  const loose = new Set(lockers.values()).difference(held);
  for (const { needs } of held) {
    for (const need of loose.size ? needs : []) {
      const plain = need.version === undefined && lockers.get(need.name);
      for (const locker of plain ? [plain] : [...loose].filter((one) => isNeedOf(one, need))) {
        held.add(locker);
        loose.delete(locker);
      }
    }
  }
  return new Set([...loose].map(({ name }) => name));
}

/** Whether either of two lockers refuses to be added with the other. */
export function areInConflict(one: Added, other: Added): boolean {
  if (!one.conflicts.length && !other.conflicts.length) return false;
  const refuses = ({ conflicts }: Added, locker: Added): boolean =>
    conflicts.some((label) => fits(locker, label));
  return one.name !== other.name && (refuses(one, other) || refuses(other, one));
}

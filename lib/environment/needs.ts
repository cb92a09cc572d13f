import { ExitCode, LockerError } from "../os/error.ts";
import { fits, formatLabel, type Label } from "./label.ts";
import type { Added } from "./locker.ts";

/** Two lockers cannot be had together. */
export function clash(message: string): LockerError {
  return new LockerError(ExitCode.notAllowed, message);
}

/** Whether `need` is for some version of the locker `name`. */
export function isNeedOf(name: string, need: Label): boolean {
  return need.name === name || `${formatLabel(need)}/`.startsWith(`${name}/`);
}

/** Those of `lockers` that need some version of the locker `name`. A `MUL` needs nothing. */
export function needing(lockers: Iterable<Added>, name: string): Added[] {
  return [...lockers].filter(({ isSet, needs }) =>
    !isSet && needs.some((need) => isNeedOf(name, need))
  );
}

/** The names of those that came only as a need or a member, and that nothing holds any longer. */
export function orphansAmong(lockers: ReadonlyMap<string, Added>): Set<string> {
  const held = new Set([...lockers.values()].filter(({ named }) => named));
  const loose = new Set(lockers.values()).difference(held);
  for (const { needs } of held) {
    for (const need of loose.size ? needs : []) {
      const holds = ({ name }: Added): boolean => isNeedOf(name, need);
      const plain = lockers.get(need.name);
      for (const locker of plain ? [plain] : [...loose].filter(holds)) {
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

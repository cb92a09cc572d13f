import { applyEdit, type OwnedEdit } from "./edit.ts";
import { editKey, type History, type IsInsideLocker, rebased, replay } from "./history.ts";

// Refreshes one variable after its lockers have been read again, as for `add --refresh`. It
// restores what the variable has lost and applies new edits, without moving the elements that are
// there.

/** The edits that were recorded for one variable, brought up to date. */
export interface MergedEdits {
  /** The recorded edits in their order, with the new ones among them. */
  all: OwnedEdit[];
  /** The edits in `all` that the refreshed lockers still make. */
  current: Set<OwnedEdit>;
}

function ownerAndAction({ owner, action }: OwnedEdit): string {
  return `${owner} ${action === "offer" ? "prepend" : action}`;
}

/**
 * Merges the `fresh` edits of some lockers into the `recorded` ones. An edit that is not recorded
 * goes in the first of these places:
 *
 * 1. Just before an outdated edit with the same locker and action. For example, this platform's
 *    `bin` takes the position of another platform's.
 * 2. After the last edit of its locker.
 * 3. Before the first edit of a locker that was added later.
 *
 * @param lockers The names of the added lockers, in order.
 */
export function mergeEdits(
  recorded: readonly OwnedEdit[],
  fresh: readonly OwnedEdit[],
  lockers: readonly string[],
): MergedEdits {
  const recordedKeys = new Set(recorded.map(editKey));
  const freshKeys = new Set(fresh.map(editKey));
  const outdated = Map.groupBy(
    recorded.filter((edit) => !freshKeys.has(editKey(edit))),
    ownerAndAction,
  );
  const positionOf = (edit: OwnedEdit): number => {
    const predecessor = outdated.get(ownerAndAction(edit))?.shift();
    if (predecessor) return recorded.indexOf(predecessor);
    const last = recorded.findLastIndex(({ owner }) => owner === edit.owner);
    if (last >= 0) return last + 1;
    const later = new Set(lockers.slice(lockers.indexOf(edit.owner)));
    const next = recorded.findIndex(({ owner }) => later.has(owner));
    return next < 0 ? recorded.length : next;
  };
  const gained = Map.groupBy(fresh.filter((edit) => !recordedKeys.has(editKey(edit))), positionOf);
  const all = [
    ...recorded.flatMap((edit, index) => [...gained.get(index) ?? [], edit]),
    ...gained.get(recorded.length) ?? [],
  ];
  return { all, current: new Set(all.filter((edit) => freshKeys.has(editKey(edit)))) };
}

/** Whether the variable has gone back to the value that it had before one of `edits`. */
function hasEarlierValue({ old, value }: History, edits: readonly OwnedEdit[]): boolean {
  let earlier = old;
  for (const edit of edits) {
    if (earlier === value) return true;
    earlier = applyEdit(earlier, edit);
  }
  return false;
}

/**
 * Returns the list with the `lost` elements reinserted in their original order relative to the
 * other elements that lockers added. A prepended element goes as early as that order allows, and an
 * appended element as late.
 */
function withElementsRestored(
  { old, edits, value }: History,
  lost: OwnedEdit[],
): string | undefined {
  const lostByElement = Map.groupBy(lost, (edit) => edit.value);
  const owned = new Set(edits.map((edit) => edit.value));
  const order = replay(old, edits)?.split(":").filter((element) => owned.has(element)) ??
    [];
  for (const [index, element] of order.entries()) {
    const own = lostByElement.get(element) ?? [];
    // If the element was both prepended and appended, the prepend decides its place.
    const edit = own.find(({ action }) => action !== "append") ?? own[0];
    const elements = value?.split(":") ?? [];
    if (!edit || elements.includes(element)) continue;

    const ahead = new Set(order.slice(0, index));
    const start = elements.findLastIndex((other) => ahead.has(other)) + 1;
    const next = elements.findIndex((other, at) => at >= start && owned.has(other));
    const position = edit.action === "append" ? next : start;
    // At either end, `applyEdit` handles the special cases, such as an unset or empty list.
    const isAtAnEnd = position < 0 || edit.action !== "append" && position === 0;
    value = isAtAnEnd ? applyEdit(value, edit) : elements.toSpliced(position, 0, element).join(":");
  }
  return value;
}

/**
 * Returns `history` with `all` as its edits, and with the lost effects of `current` restored. The
 * first case that applies gives the value:
 *
 * 1. `all` has a `set`, and the variable is as the lockers left it, or is back at a value from
 *    before the refreshed edits. All the edits are replayed on the old value.
 * 2. `all` has a `set`, and either none was recorded or the variable is unset. All the edits are
 *    replayed, with what the user left as the old value.
 * 3. The value stays, and only the lost list elements that come after any `set` are put back.
 */
export function repaired(
  history: History,
  { all, current }: MergedEdits,
  isInsideLocker: IsInsideLocker,
): History {
  const { old, edits, value } = history;
  const lastSet = all.findLastIndex(({ action }) => action === "set");
  if (lastSet >= 0) {
    const wasSet = edits.some(({ action }) => action === "set");
    const upToRefreshed = edits.slice(0, edits.findLastIndex((edit) => current.has(edit)) + 1);
    const isReset = hasEarlierValue(history, upToRefreshed.length ? upToRefreshed : edits);
    if (isReset || replay(old, edits) === value) {
      return { old, edits: all, value: replay(old, all) };
    }
    if (!wasSet || value === undefined) {
      const start = rebased(history, isInsideLocker).old;
      return { old: start, edits: all, value: replay(start, all) };
    }
  }

  // If a `set` was overwritten with any other value, the user chose that value, so it stays.
  const elements = new Set(value?.split(":"));
  const lost = all.slice(lastSet + 1).filter((edit) =>
    current.has(edit) && !elements.has(edit.value)
  );
  if (!lost.length) return { old, edits: all, value };
  const merged = { ...rebased(history, isInsideLocker), edits: all };
  return { ...merged, value: withElementsRestored(merged, lost) };
}

import { applyEdit, type OwnedEdit } from "./edit.ts";
import { editKey, type History, type IsInsideLocker, rebased, replay } from "./history.ts";

// A refresh makes a variable agree with lockers that have been read again, and moves nothing.

/** The edits that were recorded for one variable, brought up to date. */
export interface MergedEdits {
  /** The recorded edits in their order, with the new ones among them. */
  all: OwnedEdit[];
  /** Those of `all` that the lockers still make. */
  current: Set<OwnedEdit>;
}

function kindOf({ owner, action }: OwnedEdit): string {
  return `${owner} ${action === "offer" ? "prepend" : action}`;
}

/**
 * Merges the `fresh` edits of some lockers into the `recorded` ones. An edit that is not recorded
 * goes in the first of these places:
 *
 * 1. Beside an outdated edit of the same locker and action, as another platform's `bin` does.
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
  const outdated = Map.groupBy(recorded.filter((edit) => !freshKeys.has(editKey(edit))), kindOf);
  const positionOf = (edit: OwnedEdit): number => {
    const predecessor = outdated.get(kindOf(edit))?.shift();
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

/** Whether the variable has a value that it had before one of `edits` was made. */
function hasEarlierValue({ old, value }: History, edits: readonly OwnedEdit[]): boolean {
  let earlier = old;
  for (const edit of edits) {
    if (earlier === value) return true;
    earlier = applyEdit(earlier, edit);
  }
  return false;
}

/**
 * The value of a list with the `lost` elements put back. Each goes behind the lockers' elements that
 * it was behind. One that was appended also goes behind all else, but for those that it was before.
 */
function withElementsBack({ old, edits, value }: History, lost: OwnedEdit[]): string | undefined {
  const lostByElement = Map.groupBy(lost, (edit) => edit.value);
  const given = new Set(edits.map((edit) => edit.value));
  const order = replay(old, edits)?.split(":").filter((element) => given.has(element)) ?? [];
  for (const [index, element] of order.entries()) {
    const own = lostByElement.get(element) ?? [];
    const edit = own.find(({ action }) => action !== "append") ?? own[0];
    const elements = value?.split(":") ?? [];
    if (!edit || elements.includes(element)) continue;

    const ahead = new Set(order.slice(0, index));
    const start = elements.findLastIndex((other) => ahead.has(other)) + 1;
    const next = elements.findIndex((other, at) => at >= start && given.has(other));
    const position = edit.action === "append" ? next : start;
    const isAtAnEnd = position < 0 || edit.action !== "append" && position === 0;
    value = isAtAnEnd ? applyEdit(value, edit) : elements.toSpliced(position, 0, element).join(":");
  }
  return value;
}

/** `history` with the edits `all`, and with what the `current` ones have lost put back. */
export function repaired(
  history: History,
  { all, current }: MergedEdits,
  isOwn: IsInsideLocker,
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
      const start = rebased(history, isOwn).old;
      return { old: start, edits: all, value: replay(start, all) };
    }
  }

  // Any other value that a `set` has lost is the user's own, and stays.
  const elements = new Set(value?.split(":"));
  const lost = all.slice(lastSet + 1).filter((edit) =>
    current.has(edit) && !elements.has(edit.value)
  );
  if (!lost.length) return { old, edits: all, value };
  const merged = { ...rebased(history, isOwn), edits: all };
  return { ...merged, value: withElementsBack(merged, lost) };
}

import { applyEdit, type Edit, type OwnedEdit } from "./edit.ts";
import { fallbackOf } from "./path_list.ts";

// Tracks what lockers did to one variable, so that any locker's edits can be undone. For example,
// this is the history of PATH after gcc and tex were added:
//
//   old:   /usr/bin
//   edits: gcc prepends /sw/gcc/12/bin, then tex appends /sw/tex/bin
//   value: /sw/gcc/12/bin:/usr/bin:/sw/tex/bin
//
// To remove gcc, the remaining edits are replayed on `old`, which gives /usr/bin:/sw/tex/bin. If
// replaying all the edits does not give `value`, the user has changed PATH since. In that case
// gcc's element is only deleted from `value`, so that the user's change survives.

/** The prefix of the variable that stores another's old value, as in `LOCKERS_OLD_PATH`. */
export const OLD_VALUE_PREFIX = "LOCKERS_OLD_";

/** Ends a stored old value, because some shells cannot set a value that ends in a newline. */
export const OLD_VALUE_END = ";";

/** A variable's original value, the added lockers' edits, and its current value. Immutable. */
export interface History {
  old: string | undefined;
  edits: readonly OwnedEdit[];
  value: string | undefined;
}

/** Whether the value of `edit` is a path inside the locker that made the edit. */
export type IsInsideLocker = (edit: OwnedEdit) => boolean;

/** Returns the result of applying `edits` to `old`, in order. */
export function replay(old: string | undefined, edits: readonly Edit[]): string | undefined {
  return edits.reduce<string | undefined>(applyEdit, old);
}

/**
 * Returns the current value without the list elements that `edits` added. An element stays if it
 * was also in the old value and is outside the locker, as `/usr/bin` might be.
 */
function withoutElements(
  { old, value }: History,
  edits: readonly OwnedEdit[],
  isInsideLocker: IsInsideLocker,
): string | undefined {
  const before = new Set((old || fallbackOf(edits[0]?.variable ?? ""))?.split(":"));
  const isRemovable = (edit: OwnedEdit): boolean =>
    edit.action !== "set" && (!before.has(edit.value) || isInsideLocker(edit));
  const removable = new Set(edits.filter(isRemovable).map((edit) => edit.value));
  if (!value || !removable.size) return value;
  const rest = value.split(":").filter((element) => !removable.has(element)).join(":");
  return rest === "" && old === undefined ? undefined : rest;
}

/** Whether the variable is as the lockers left it. */
function isUnchangedByUser({ old, edits, value }: History): boolean {
  return replay(old, edits) === value;
}

/**
 * If the user has changed the variable, makes the current value (minus the lockers' elements) the
 * new `old`, so that removing the lockers later preserves the user's change.
 */
export function rebased(history: History, isInsideLocker: IsInsideLocker): History {
  if (isUnchangedByUser(history)) return history;
  return { ...history, old: withoutElements(history, history.edits, isInsideLocker) };
}

/**
 * Returns a key that is equal for two edits of a variable if one repeats the other. A locker's
 * prepend and append of the same element count as repeats.
 */
export function editKey({ owner, action, value }: OwnedEdit): string {
  return `${action === "set"}\0${owner}\0${value}`;
}

/** Applies `more` edits to `history`. An edit that repeats an earlier edit replaces it. */
export function withEdits(history: History, more: readonly OwnedEdit[]): History {
  const { old } = history;
  let { value } = history;
  const edits = [...history.edits];
  const owners = new Set(more.map(({ owner }) => owner));
  const known = new Set(edits.filter(({ owner }) => owners.has(owner)).map(editKey));
  const repeated = new Map<string, OwnedEdit>();
  for (const edit of more) {
    const [key, next] = [editKey(edit), applyEdit(value, edit)];
    if (known.has(key) && next === value) continue;
    if (known.has(key)) repeated.set(key, edit);
    known.add(key);
    edits.push(edit);
    value = next;
  }
  if (!repeated.size) return { old, edits, value };
  const latest = edits.filter((edit) => (repeated.get(editKey(edit)) ?? edit) === edit);
  // Keep the earlier copies of repeated edits if replaying without them would give another value.
  const needsEarlierEdits = replay(old, latest) !== value && isUnchangedByUser(history);
  return { old, edits: needsEarlierEdits ? edits : latest, value };
}

/**
 * Undoes the edits that match `shouldUndo` by replaying the rest. If the user has changed the
 * variable since, it only deletes the list elements that those edits added.
 */
export function withoutEdits(
  history: History,
  shouldUndo: (edit: OwnedEdit) => boolean,
  isInsideLocker: IsInsideLocker,
): History {
  const edits = history.edits.filter((edit) => !shouldUndo(edit));
  if (edits.length === history.edits.length) return history;
  const keptValues = new Set(edits.map(({ value }) => value));
  const undone = history.edits.filter((edit) => shouldUndo(edit) && !keptValues.has(edit.value));
  // The old value may have had the locker's directories too, and a replay must not bring them back.
  const old = withoutElements({ ...history, value: history.old }, undone, isInsideLocker);
  const value = isUnchangedByUser(history)
    ? replay(old, edits)
    : withoutElements(history, undone, isInsideLocker);
  return { old, edits, value };
}

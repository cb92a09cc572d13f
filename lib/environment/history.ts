import { applyEdit, type Edit, type OwnedEdit } from "./edit.ts";
import { fallbackOf } from "./path_list.ts";

/** What goes before a variable's name, for the one that keeps the value that it had before. */
export const OLD = "LOCKERS_OLD_";

/** What follows the old value there, as not every shell can be given one that ends in a newline. */
export const OLD_END = ";";

/** One variable: what it was, what the added lockers did to it, and what it is. It never changes. */
export interface History {
  old: string | undefined;
  edits: readonly OwnedEdit[];
  value: string | undefined;
}

/** Whether an element lies inside the locker that gave it. */
export type IsInsideLocker = (edit: OwnedEdit) => boolean;

/** The value that `edits` make of `old`. */
export function replay(old: string | undefined, edits: readonly Edit[]): string | undefined {
  return edits.reduce<string | undefined>(applyEdit, old);
}

/** `value` without the elements of `edits`, but for those that were there before and are not the locker's. */
function withoutElements(
  { old, value }: History,
  edits: readonly OwnedEdit[],
  isOwn: IsInsideLocker,
): string | undefined {
  const before = new Set((old || fallbackOf(edits[0]?.variable ?? ""))?.split(":"));
  const isGiven = (edit: OwnedEdit): boolean =>
    edit.action !== "set" && (!before.has(edit.value) || isOwn(edit));
  const given = new Set(edits.filter(isGiven).map((edit) => edit.value));
  if (!value || !given.size) return value;
  const rest = value.split(":").filter((element) => !given.has(element)).join(":");
  return rest === "" && old === undefined ? undefined : rest;
}

/** Whether the variable is as the lockers left it. */
function isUnchangedByUser({ old, edits, value }: History): boolean {
  return replay(old, edits) === value;
}

/** `history`, where what the user has made of the variable since is what a removal will give back. */
export function rebased(history: History, isOwn: IsInsideLocker): History {
  if (isUnchangedByUser(history)) return history;
  return { ...history, old: withoutElements(history, history.edits, isOwn) };
}

/** Two edits with one key are the same edit, made twice. */
export function editKey({ owner, action, value }: OwnedEdit): string {
  return `${action === "set"}\0${owner}\0${value}`;
}

/** `history` after `more` edits, each of which takes the place of the same one made earlier. */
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
  // The earlier ones only go if the outcome stays the same without them.
  const areNeeded = replay(old, latest) !== value && isUnchangedByUser(history);
  return { old, edits: areNeeded ? edits : latest, value };
}

/**
 * `history` as if the edits that pass `goes` had never been made. If the user has changed the
 * variable since, only their elements are taken out.
 */
export function withoutEdits(
  history: History,
  goes: (edit: OwnedEdit) => boolean,
  isOwn: IsInsideLocker,
): History {
  const edits = history.edits.filter((edit) => !goes(edit));
  if (edits.length === history.edits.length) return history;
  const others = new Set(edits.map(({ value }) => value));
  const gone = history.edits.filter((edit) => goes(edit) && !others.has(edit.value));
  const old = withoutElements({ ...history, value: history.old }, gone, isOwn);
  const value = isUnchangedByUser(history)
    ? replay(old, edits)
    : withoutElements(history, gone, isOwn);
  return { old, edits, value };
}

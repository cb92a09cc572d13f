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
  /** Whether the edits lead from `old` to `value`, once that has been looked into. */
  isAsLeft?: boolean;
}

/** Whether an element lies inside the locker that gave it. */
export type IsOwn = (edit: OwnedEdit) => boolean;

function replay(old: string | undefined, edits: readonly Edit[]): string | undefined {
  return edits.reduce<string | undefined>(applyEdit, old);
}

/** `value` without the elements of `edits`, but for those that were there before and are not the locker's. */
function stripped(
  { old, value }: History,
  edits: readonly OwnedEdit[],
  isOwn: IsOwn,
): string | undefined {
  const before = new Set((old || fallbackOf(edits[0]?.variable ?? ""))?.split(":"));
  const isGiven = (edit: OwnedEdit): boolean =>
    edit.action !== "set" && (!before.has(edit.value) || isOwn(edit));
  const given = new Set(edits.filter(isGiven).map((edit) => edit.value));
  if (!value || !given.size) return value;
  const rest = value.split(":").filter((element) => !given.has(element)).join(":");
  return rest === "" && old === undefined ? undefined : rest;
}

/** `history` after one more edit, which takes the place of the same one made earlier. */
export function withEdit(history: History, edit: OwnedEdit, isOwn: IsOwn): History {
  const { edits, value } = history;
  let { old, isAsLeft = replay(old, edits) === value } = history;
  if (!isAsLeft && history.isAsLeft === undefined) {
    // What the user has made of it since is what a removal must give back.
    old = stripped(history, edits, isOwn);
    isAsLeft = replay(old, edits) === value;
  }
  const next = applyEdit(value, edit);
  const others = edits.filter(({ owner, action, value }) =>
    value !== edit.value || owner !== edit.owner || (action === "set") !== (edit.action === "set")
  );
  const isRepeated = others.length < edits.length;
  if (isRepeated && next === value) return { old, edits, value, isAsLeft };
  // The earlier edit only goes if the outcome stays the same without it.
  const stays = isRepeated && isAsLeft && replay(old, [...others, edit]) !== next;
  return { old, edits: [...stays ? edits : others, edit], value: next, isAsLeft };
}

/**
 * `history` as if the edits that pass `goes` had never been made. If the user has changed the
 * variable since, only their elements are taken out.
 */
export function withoutEdits(
  history: History,
  goes: (edit: OwnedEdit) => boolean,
  isOwn: IsOwn,
): History {
  const edits = history.edits.filter((edit) => !goes(edit));
  if (edits.length === history.edits.length) return history;
  const others = new Set(edits.map(({ value }) => value));
  const gone = history.edits.filter((edit) => goes(edit) && !others.has(edit.value));
  const old = stripped({ ...history, value: history.old }, gone, isOwn);
  const isAsLeft = replay(history.old, history.edits) === history.value;
  const value = isAsLeft ? replay(old, edits) : stripped(history, gone, isOwn);
  return { old, edits, value };
}

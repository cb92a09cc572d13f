import { LockerError } from "../os/error.ts";
import type { OwnedEdit, ReadVariable } from "./edit.ts";
import { type History, type IsOwn, OLD, OLD_END, withEdit, withoutEdits } from "./history.ts";
import { editList, type PathEdit } from "./path_list.ts";

/** The variables that an environment's lockers, or this command, have edited. */
export class Variables {
  histories = new Map<string, History>();
  /** Those that cannot be read, and so are left alone. */
  readonly unreadable = new Map<string, LockerError>();

  /** @param edits Those that the added lockers have made. */
  constructor(readonly read: ReadVariable, edits: readonly OwnedEdit[], readonly isOwn: IsOwn) {
    for (const [variable, own] of Map.groupBy(edits, ({ variable }) => variable)) {
      this.#change(variable, ({ value }) => {
        const old = read(OLD + variable)?.slice(0, -OLD_END.length);
        return { old, edits: own, value };
      });
    }
  }

  #historyOf(variable: string): History {
    const known = this.histories.get(variable);
    if (known?.edits.length) return known;
    const value = known ? known.value : this.read(variable);
    return { old: value, edits: [], value };
  }

  #change(variable: string, change: (history: History) => History): void {
    try {
      this.histories.set(variable, change(this.#historyOf(variable)));
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      this.unreadable.set(variable, error);
    }
  }

  /** Makes a locker's edit. */
  edit(edit: OwnedEdit): void {
    this.#change(edit.variable, (history) => withEdit(history, edit, this.isOwn));
  }

  /** Makes a locker's edit again, unless that would set a variable that has a value. */
  repair(edit: OwnedEdit): void {
    this.#change(edit.variable, (history) => {
      const hasValue = edit.action === "set" && history.value !== undefined;
      return hasValue ? history : withEdit(history, edit, this.isOwn);
    });
  }

  /** Makes an edit that no locker owns. */
  editOutright(variable: string, editFor: (history: History) => PathEdit): void {
    this.#change(variable, (history) => {
      const value = editList(variable, history.value, editFor(history));
      if (value === (history.value ?? "")) return history;
      return { old: history.old, edits: history.edits, value };
    });
  }

  /** Takes back the edits that pass `goes`. */
  undo(goes: (edit: OwnedEdit) => boolean): void {
    for (const [variable, history] of this.histories) {
      this.histories.set(variable, withoutEdits(history, goes, this.isOwn));
    }
  }

  /** The edits that stand. */
  get edits(): OwnedEdit[] {
    return [...this.histories.values()].flatMap(({ edits }) => edits);
  }

  /** The value of each, and then of those that keep the old values. */
  *values(): Generator<[name: string, value: string | undefined]> {
    for (const [variable, { value }] of this.histories) yield [variable, value];
    for (const [variable, { old, edits }] of this.histories) {
      const isKept = edits.length > 0 && old !== undefined;
      yield [OLD + variable, isKept ? old + OLD_END : undefined];
    }
  }
}

import { LockerError } from "../os/error.ts";
import { type History, type IsOwn, OLD, OLD_END, withEdit, withoutEdits } from "./history.ts";
import { editList, type PathEdit } from "./path_list.ts";
import type { OwnedEdit, ReadVariable } from "./added.ts";

/** The {@link History} of each variable that an environment's lockers, or this command, have edited. */
export class Histories {
  all = new Map<string, History>();
  /** Those that cannot be read, and so are left alone. */
  readonly unreadable = new Map<string, LockerError>();

  /** @param edits Those that the environment has on record. */
  constructor(readonly read: ReadVariable, edits: readonly OwnedEdit[], readonly isOwn: IsOwn) {
    for (const [variable, own] of Map.groupBy(edits, ({ variable }) => variable)) {
      const old = (): string | undefined => read(OLD + variable)?.slice(0, -OLD_END.length);
      this.#change(variable, ({ value }) => ({ old: old(), edits: own, value }));
    }
  }

  #change(variable: string, change: (history: History) => History): void {
    try {
      const known = this.all.get(variable);
      const value = known ? known.value : this.read(variable);
      this.all.set(
        variable,
        change(known?.edits.length ? known : { old: value, edits: [], value }),
      );
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      this.unreadable.set(variable, error);
    }
  }

  /** Makes a locker's edit. With `isRepair`, it sets no variable that has a value. */
  edit(edit: OwnedEdit, isRepair: boolean): void {
    this.#change(
      edit.variable,
      (history) =>
        isRepair && edit.action === "set" && history.value !== undefined
          ? history
          : withEdit(history, edit, this.isOwn),
    );
  }

  /** Makes an edit that no locker owns. */
  editOutright(variable: string, editFor: (history: History) => PathEdit): void {
    this.#change(variable, (history) => {
      const value = editList(variable, history.value, editFor(history));
      return value === (history.value ?? "")
        ? history
        : { old: history.old, edits: history.edits, value };
    });
  }

  /** Takes back the edits that pass `goes`. */
  undo(goes: (edit: OwnedEdit) => boolean): void {
    for (const [variable, history] of this.all) {
      this.all.set(variable, withoutEdits(history, goes, this.isOwn));
    }
  }
}

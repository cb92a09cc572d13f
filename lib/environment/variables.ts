import { LockerError } from "../os/error.ts";
import { encode } from "../os/files.ts";
import type { OwnedEdit, ReadVariable } from "./edit.ts";
import {
  type History,
  type IsInsideLocker,
  OLD_VALUE_END,
  OLD_VALUE_PREFIX,
  rebased,
  withEdits,
  withoutEdits,
} from "./history.ts";
import { editList, type PathEdit } from "./path_list.ts";
import { mergeEdits, repaired } from "./refresh.ts";

// Linux refuses to start a program if any NAME=VALUE in its environment is longer than this.
const MAX_VARIABLE_BYTES = 128 * 1024 - 1;

/** Whether `text` takes more than `bytes` in UTF-8. */
export function isLongerThan(text: string, bytes: number): boolean {
  // A UTF-16 code unit takes at most 3 bytes, so short text need not be encoded.
  return 3 * text.length > bytes && encode(text).length > bytes;
}

function byVariable(edits: readonly OwnedEdit[]): Map<string, OwnedEdit[]> {
  return Map.groupBy(edits, ({ variable }) => variable);
}

/** Holds the {@link History} of each variable that the added lockers or this command edit. */
export class Variables {
  readonly histories = new Map<string, History>();
  /** The variables that cannot be read, and so are left alone. */
  readonly unreadable = new Map<string, LockerError>();

  /** The names of the lockers that edited a variable whose stored old value is truncated. */
  readonly truncatedOwners = new Set<string>();
  /**
   * The variables that `edit` has already checked for changes by the user (see `rebased`). One is
   * taken out when a refresh or an unowned edit changes it, so that it is checked again.
   */
  readonly #edited = new Set<string>();

  /** @param edits The recorded edits of the added lockers. */
  constructor(
    readonly read: ReadVariable,
    edits: readonly OwnedEdit[],
    readonly isOwn: IsInsideLocker,
  ) {
    for (const [variable, own] of byVariable(edits)) {
      this.#change(
        variable,
        ({ value }) => ({ old: this.#readOldValue(variable, own), edits: own, value }),
      );
    }
  }

  #readOldValue(variable: string, edits: readonly OwnedEdit[]): string | undefined {
    const stored = this.read(OLD_VALUE_PREFIX + variable);
    if (stored === undefined || stored.endsWith(OLD_VALUE_END)) {
      return stored?.slice(0, -OLD_VALUE_END.length);
    }
    for (const { owner } of edits) this.truncatedOwners.add(owner);
    // A truncated list still shows some of the old elements, but any other truncated value is
    // useless.
    return edits.some(({ action }) => action === "set") ? undefined : stored;
  }

  /** Returns the history of `variable`. If it has no edits, its current value becomes `old`. */
  #historyOf(variable: string): History {
    const known = this.histories.get(variable);
    if (known?.edits.length) return known;
    const value = known ? known.value : this.read(variable);
    return { old: value, edits: [], value };
  }

  /** Updates the history of `variable`, or marks it unreadable if a value is not valid UTF-8. */
  #change(variable: string, change: (history: History) => History): void {
    try {
      this.histories.set(variable, change(this.#historyOf(variable)));
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      this.unreadable.set(variable, error);
    }
  }

  /** Applies lockers' edits, and records them in the histories. */
  edit(edits: readonly OwnedEdit[]): void {
    for (const [variable, own] of byVariable(edits)) {
      this.#change(variable, (history) => {
        const start = this.#edited.has(variable) ? history : rebased(history, this.isOwn);
        this.#edited.add(variable);
        return withEdits(start, own);
      });
    }
  }

  /**
   * Applies the `fresh` edits that are new, and restores those whose effect has been lost.
   * @param lockers The names of all added lockers, in order.
   */
  refresh(fresh: readonly OwnedEdit[], lockers: readonly string[]): void {
    for (const [variable, own] of byVariable(fresh)) {
      this.#change(variable, (history) => {
        this.#edited.delete(variable);
        return repaired(history, mergeEdits(history.edits, own, lockers), this.isOwn);
      });
    }
  }

  /** Whether `variable`, or its `LOCKERS_OLD_` variable, is too long to pass to a program. */
  isTooLong(variable: string): boolean {
    const { value = "", old = "" } = this.histories.get(variable) ?? {};
    return [`${variable}=${value}`, `${OLD_VALUE_PREFIX}${variable}=${old}${OLD_VALUE_END}`]
      .some((text) => isLongerThan(text, MAX_VARIABLE_BYTES));
  }

  /**
   * Undoes the edits of `lockers`, and applies them again in the order that they have in `saved`.
   * @param lockers The names of the lockers, in order.
   */
  reorder(saved: readonly OwnedEdit[], lockers: readonly string[]): void {
    const owners = new Set(lockers);
    const isTheirs = ({ owner }: OwnedEdit): boolean => owners.has(owner);
    const savedByVariable = byVariable(saved.filter(isTheirs));
    const edits = [...byVariable(this.edits.filter(isTheirs))].flatMap(([variable, own]) => [
      ...mergeEdits(savedByVariable.get(variable) ?? [], own, lockers).current,
    ]);
    this.undo(isTheirs);
    this.edit(edits);
  }

  /** Applies an edit that belongs to no locker, and so is not recorded. */
  editUnowned(variable: string, editFor: (history: History) => PathEdit): void {
    this.#change(variable, (history) => {
      const value = editList(variable, history.value, editFor(history));
      // If nothing changes, an unset variable stays unset and does not become empty.
      if (value === (history.value ?? "")) return history;
      this.#edited.delete(variable);
      return { ...history, value };
    });
  }

  /** Undoes the edits that match `shouldUndo`. */
  undo(shouldUndo: (edit: OwnedEdit) => boolean): void {
    for (const [variable, history] of this.histories) {
      this.histories.set(variable, withoutEdits(history, shouldUndo, this.isOwn));
    }
  }

  /** All the edits that have not been undone. */
  get edits(): OwnedEdit[] {
    return [...this.histories.values()].flatMap(({ edits }) => edits);
  }

  /** Yields each variable with its value, and then each `LOCKERS_OLD_` variable with its value. */
  *values(): Generator<[name: string, value: string | undefined]> {
    for (const [variable, { value }] of this.histories) yield [variable, value];
    for (const [variable, { old, edits }] of this.histories) {
      const isKept = edits.length > 0 && old !== undefined;
      yield [OLD_VALUE_PREFIX + variable, isKept ? old + OLD_VALUE_END : undefined];
    }
  }
}

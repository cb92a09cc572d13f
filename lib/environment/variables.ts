import { LockerError } from "../os/error.ts";
import { encode } from "../os/files.ts";
import type { OwnedEdit, ReadVariable } from "./edit.ts";
import {
  type History,
  type IsInsideLocker,
  OLD,
  OLD_END,
  rebased,
  withEdits,
  withoutEdits,
} from "./history.ts";
import { editList, type PathEdit } from "./path_list.ts";
import { mergeEdits, repaired } from "./refresh.ts";

// With a longer NAME=VALUE in its environment, Linux starts no program at all.
const MAX_VARIABLE_BYTES = 128 * 1024 - 1;

/** Whether `text` takes more than `bytes` in UTF-8. */
export function isLongerThan(text: string, bytes: number): boolean {
  return 3 * text.length > bytes && encode(text).length > bytes;
}

function byVariable(edits: readonly OwnedEdit[]): Map<string, OwnedEdit[]> {
  return Map.groupBy(edits, ({ variable }) => variable);
}

/** The variables that an environment's lockers, or this command, have edited. */
export class Variables {
  readonly histories = new Map<string, History>();
  /** Those that cannot be read, and so are left alone. */
  readonly unreadable = new Map<string, LockerError>();

  /** The lockers that have edited a variable whose old value has been cut short. */
  readonly truncatedOwners = new Set<string>();
  /** Those that this command has edited, and that the user therefore has not changed since. */
  readonly #edited = new Set<string>();

  /** @param edits Those that the added lockers have made. */
  constructor(
    readonly read: ReadVariable,
    edits: readonly OwnedEdit[],
    readonly isOwn: IsInsideLocker,
  ) {
    for (const [variable, own] of byVariable(edits)) {
      this.#change(
        variable,
        ({ value }) => ({ old: this.#oldOf(variable, own), edits: own, value }),
      );
    }
  }

  #oldOf(variable: string, edits: readonly OwnedEdit[]): string | undefined {
    const kept = this.read(OLD + variable);
    if (kept === undefined || kept.endsWith(OLD_END)) return kept?.slice(0, -OLD_END.length);
    for (const { owner } of edits) this.truncatedOwners.add(owner);
    // The beginning of a list still tells what was there before. That of a value is no value.
    return edits.some(({ action }) => action === "set") ? undefined : kept;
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

  /** Makes edits of lockers. */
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
   * Puts back what the `fresh` edits of some lockers have lost, and makes those that are new.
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

  /** Whether `variable`, or the one that keeps its old value, is too long to be passed on. */
  isTooLong(variable: string): boolean {
    const { value = "", old = "" } = this.histories.get(variable) ?? {};
    return [`${variable}=${value}`, `${OLD}${variable}=${old}${OLD_END}`]
      .some((text) => isLongerThan(text, MAX_VARIABLE_BYTES));
  }

  /**
   * Makes the edits of some lockers again, in the order of their `saved` edits.
   * @param lockers The names of those lockers, in order.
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

  /** Makes an edit that no locker owns. */
  editUnowned(variable: string, editFor: (history: History) => PathEdit): void {
    this.#change(variable, (history) => {
      const value = editList(variable, history.value, editFor(history));
      if (value === (history.value ?? "")) return history;
      this.#edited.delete(variable);
      return { ...history, value };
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

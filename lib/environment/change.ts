import { stalePlatformUpdates } from "../arch/platform.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { variablesFor } from "./additions.ts";
import type { Additions } from "./additions_text.ts";
import type { OwnedEdit, ReadVariable } from "./edit.ts";
import { type Addition, Editor, type EditorOptions, type Removal } from "./editor.ts";
import type { Locker, Report } from "./locker.ts";
import { byName, unmetNeedWarnings } from "./needs.ts";
import type { PathEdit } from "./path_list.ts";
import { isLongerThan } from "./variables.ts";

// Computes the new environment from the old one and a command's steps, as a pure function.

// Linux usually allows 2 MiB for arguments and variables together. Lockers may use half of that.
const MAX_TOTAL_BYTES = 1024 * 1024;

/** One thing that a command does. */
export type AddStep =
  | Addition
  | Removal
  /** Adds a plain directory to PATH, or removes it, as in `add /opt/bin`. No locker is involved. */
  | { kind: "pathname"; edit: PathEdit }
  /** Reorders the edits of a saved file's lockers to match `edits`, the order that was saved. */
  | { kind: "order"; edits: OwnedEdit[] }
  | { kind: "report"; report: Report };

/** The editor's options, and which warnings to give. */
export interface ChangeOptions extends EditorOptions {
  /** Warn of every need that is not met, even if nothing is added. */
  checksNeeds?: boolean | undefined;
}

/** What a command does to an environment. */
export interface Changes {
  /** The variables that change. `undefined` means that the variable is to be unset. */
  variables: Map<string, string | undefined>;
  /** The variables that cannot be read, and so are left alone. */
  unreadable: Map<string, LockerError>;
  /** The added lockers and their edits after the command. */
  record: Additions;
  reports: Report[];
}

/** Thrown if `locker` would make the environment too large to pass to a program. */
export class TooLarge extends LockerError {
  constructor(readonly locker: Locker, what: string) {
    super(ExitCode.failure, what);
  }
}

type Values = [name: string, value: string | undefined][];

function additionsOf({ lockers, variables }: Editor): Additions {
  return { lockers: [...lockers.values()], edits: variables.edits };
}

/** Returns the variables that lockers edit, and the `LOCKERS_` bookkeeping variables. */
function valuesOf(editor: Editor): Values {
  const { variables } = editor;
  return [...variables.values(), ...variablesFor(additionsOf(editor), variables.read)];
}

function areTooLarge(values: Values): boolean {
  // The space stands for the NUL that ends each variable.
  const texts = values.map(([name, value]) => value === undefined ? "" : `${name}=${value} `);
  return isLongerThan(texts.join(""), MAX_TOTAL_BYTES);
}

function checkVariableSizes({ variables }: Editor, locker: Locker): void {
  const names = new Set(locker.edits.map(({ variable }) => variable));
  const name = names.values().find((name) => variables.isTooLong(name));
  if (!name) return;
  throw new TooLarge(locker, `${name} would be over 128 KiB long, and then no program could start`);
}

function checkTotalSize(editor: Editor, locker: Locker): void {
  if (!areTooLarge(valuesOf(editor))) return;
  const what = "the variables of the lockers would pass 1 MiB, and programs might not start";
  throw new TooLarge(locker, what);
}

/**
 * Applies `steps` to `editor`. Consecutive additions or removals are batched, which is faster.
 * @param check Called after each locker is added.
 */
function applySteps(
  editor: Editor,
  steps: readonly AddStep[],
  check: typeof checkVariableSizes,
): void {
  const { keepPlace = false } = editor.options;
  const removals: Removal[] = [];
  const additions: Addition[] = [];
  const addedNames = new Set<string>();
  for (const [index, step] of steps.entries()) {
    switch (step.kind) {
      case "add":
        additions.push(step);
        addedNames.add(step.locker.name);
        if (steps[index + 1]?.kind === "add") break;
        editor.add(additions.splice(0), (locker) => check(editor, locker));
        break;
      case "remove":
        removals.push(step);
        if (steps[index + 1]?.kind !== "remove") editor.remove(removals.splice(0));
        break;
      case "pathname":
        editor.variables.editUnowned("PATH", () => ({ ...step.edit, keepPlace }));
        break;
      case "order":
        // Reordering applies edits again, so leave out any locker that failed to be added.
        editor.variables.reorder(step.edits, [...addedNames]);
        break;
      case "report":
        editor.reports.push(step.report);
    }
  }
  editor.dropOrphans();
}

/**
 * Returns the changes that `steps` make to the environment that `read` gives. It has no other input
 * and no side effects. Throws {@link TooLarge} if a locker exceeds a size limit.
 */
export function changeEnvironment(
  read: ReadVariable,
  steps: readonly AddStep[],
  options: ChangeOptions,
): Changes {
  const editor = new Editor(read, options);
  applySteps(editor, steps, checkVariableSizes);
  const values = valuesOf(editor);
  // Measuring the total after each locker is slow, so it is done only to find the locker to blame.
  // This second run throws when it gets to that locker.
  if (areTooLarge(values)) applySteps(new Editor(read, options), steps, checkTotalSize);

  const additions = steps.filter((step) => step.kind === "add");
  const namesOf = (some: Addition[]): Set<string> => new Set(some.map(({ locker }) => locker.name));
  const warnings = unmetNeedWarnings({
    before: byName(options.before.lockers),
    after: editor.lockers,
    fresh: namesOf(additions),
    requested: namesOf(additions.filter(({ role }) => role === "name")),
    reportsAll: Boolean(additions.length || options.checksNeeds),
  });
  // A job may have inherited another machine's ATHENA_SYS, so that is corrected too.
  const wanted = [...values, ...stalePlatformUpdates(options.platform, read)];
  return {
    variables: new Map(wanted.filter(([name, value]) => value !== read(name))),
    unreadable: editor.variables.unreadable,
    record: additionsOf(editor),
    reports: [...editor.reports, ...warnings],
  };
}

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

// Linux gives arguments and variables 2 MiB together, as a rule.
const MAX_TOTAL_BYTES = 1024 * 1024;

/** One thing that a command does. */
export type AddStep =
  | Addition
  | Removal
  | { kind: "pathname"; edit: PathEdit }
  /** The edits of a saved file, in whose order those of its lockers are to stand. */
  | { kind: "order"; edits: OwnedEdit[] }
  | { kind: "report"; report: Report };

/** What the steps depend on, and what is to be said of them. */
export interface ChangeOptions extends EditorOptions {
  /** Warn of every need that is not met, even if nothing is added. */
  checksNeeds?: boolean | undefined;
}

/** What a command does to an environment. */
export interface Changes {
  /** Those that change, with `undefined` for one to unset. */
  variables: Map<string, string | undefined>;
  /** Those that cannot be read, and so are left alone. */
  unreadable: Map<string, LockerError>;
  /** What is added afterwards. */
  record: Additions;
  reports: Report[];
}

/** `locker` would make the environment too large to be passed on. */
export class TooLarge extends LockerError {
  constructor(readonly locker: Locker, what: string) {
    super(ExitCode.failure, what);
  }
}

type Values = [name: string, value: string | undefined][];

function additionsOf({ lockers, variables }: Editor): Additions {
  return { lockers: [...lockers.values()], edits: variables.edits };
}

/** The variables that lockers edit, and our own. */
function valuesOf(editor: Editor): Values {
  const { variables } = editor;
  return [...variables.values(), ...variablesFor(additionsOf(editor), variables.read)];
}

function areTooLarge(values: Values): boolean {
  const texts = values.map(([name, value]) => value === undefined ? "" : `${name}=${value} `);
  return isLongerThan(texts.join(""), MAX_TOTAL_BYTES);
}

function checkEach({ variables }: Editor, locker: Locker): void {
  const names = new Set(locker.edits.map(({ variable }) => variable));
  const name = names.values().find((name) => variables.isTooLong(name));
  if (!name) return;
  throw new TooLarge(locker, `${name} would be over 128 KiB long, and then no program could start`);
}

function checkTotal(editor: Editor, locker: Locker): void {
  if (!areTooLarge(valuesOf(editor))) return;
  const what = "the variables of the lockers would pass 1 MiB, and programs might not start";
  throw new TooLarge(locker, what);
}

/** @param check Is called after each locker that is added. */
function applySteps(editor: Editor, steps: readonly AddStep[], check: typeof checkEach): void {
  const { keepPlace = false } = editor.options;
  const removals: Removal[] = [];
  const additions: Addition[] = [];
  const fresh = new Set<string>();
  for (const [index, step] of steps.entries()) {
    switch (step.kind) {
      case "add":
        additions.push(step);
        fresh.add(step.locker.name);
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
        // A locker that has failed must not get its old edits back.
        editor.variables.reorder(step.edits, [...fresh]);
        break;
      case "report":
        editor.reports.push(step.report);
    }
  }
  editor.dropOrphans();
}

/**
 * What `steps` do to the environment that `read` gives. It looks at nothing else, and changes nothing.
 * It throws {@link TooLarge}.
 */
export function changeEnvironment(
  read: ReadVariable,
  steps: readonly AddStep[],
  options: ChangeOptions,
): Changes {
  const editor = new Editor(read, options);
  applySteps(editor, steps, checkEach);
  const values = valuesOf(editor);
  // To measure the total after each locker is slow, so that is only done to find the one to blame.
  if (areTooLarge(values)) applySteps(new Editor(read, options), steps, checkTotal);

  const additions = steps.filter((step) => step.kind === "add");
  const namesOf = (some: Addition[]): Set<string> => new Set(some.map(({ locker }) => locker.name));
  const warnings = unmetNeedWarnings({
    before: byName(options.before.lockers),
    after: editor.lockers,
    fresh: namesOf(additions),
    switched: namesOf(additions.filter(({ role }) => role === "name")),
    reportsAll: Boolean(additions.length || options.checksNeeds),
  });
  const wanted = [...values, ...stalePlatformUpdates(options.platform, read)];
  return {
    variables: new Map(wanted.filter(([name, value]) => value !== read(name))),
    unreadable: editor.variables.unreadable,
    record: additionsOf(editor),
    reports: [...editor.reports, ...warnings],
  };
}

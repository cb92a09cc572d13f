import { correctionsFor } from "../arch/platform.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { variablesFor } from "./additions.ts";
import type { Additions } from "./additions_text.ts";
import type { OwnedEdit, ReadVariable } from "./edit.ts";
import { Editor, type EditorOptions, type Removal } from "./editor.ts";
import type { Failure, Locker, Report } from "./locker.ts";
import type { PathEdit } from "./path_list.ts";
import { isLongerThan } from "./variables.ts";

// Linux gives arguments and variables 2 MiB together, as a rule.
const MAX_TOTAL_BYTES = 1024 * 1024;

/** One thing that a command asks for. */
export type AddStep =
  | { add: Locker | Failure }
  | Removal
  | { pathname: PathEdit }
  /** The edits of a saved file, in whose order those of its lockers are to stand. */
  | { order: OwnedEdit[] };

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

function take(editor: Editor, steps: readonly AddStep[]): void {
  const { keepPlace = false } = editor.options;
  const removals: Removal[] = [];
  // Removals in a row are made together.
  const finishRemovals = (): void => {
    if (removals.length) editor.remove(removals.splice(0));
  };
  for (const step of steps) {
    if ("remove" in step) {
      removals.push(step);
      continue;
    }
    finishRemovals();
    if ("add" in step) editor.addWhole(step.add);
    else if ("order" in step) editor.variables.reorder(step.order);
    else editor.variables.editOutright("PATH", () => ({ ...step.pathname, keepPlace }));
  }
  finishRemovals();
}

function additionsOf({ lockers, variables }: Editor): Additions {
  return { lockers: [...lockers.values()], edits: variables.edits };
}

/** The variables that lockers edit, and our own. */
function valuesOf(editor: Editor): [name: string, value: string | undefined][] {
  const { variables } = editor;
  return [...variables.values(), ...variablesFor(additionsOf(editor), variables.read)];
}

function isTooLarge(values: [name: string, value: string | undefined][]): boolean {
  const texts = values.map(([name, value]) => value === undefined ? "" : `${name}=${value} `);
  return isLongerThan(texts.join(""), MAX_TOTAL_BYTES);
}

function checkSize(editor: Editor): void {
  if (!isTooLarge(valuesOf(editor))) return;
  const message = "the variables of the lockers would pass 1 MiB, and programs might not start";
  throw new LockerError(ExitCode.failure, message);
}

/** What `steps` do to the environment that `read` gives. It looks at nothing else, and changes nothing. */
export function changeEnvironment(
  read: ReadVariable,
  steps: readonly AddStep[],
  options: EditorOptions,
): Changes {
  const editor = new Editor(read, options);
  take(editor, steps);
  editor.dropOrphans();

  const values = valuesOf(editor);
  // To measure after each locker is slow, so that is only done once it is known to be needed.
  if (!options.check && isTooLarge(values)) {
    return changeEnvironment(read, steps, { ...options, check: checkSize });
  }
  const wanted = [...values, ...correctionsFor(options.platform, read)];
  return {
    variables: new Map(wanted.filter(([name, value]) => value !== read(name))),
    unreadable: editor.variables.unreadable,
    record: additionsOf(editor),
    reports: editor.reports,
  };
}

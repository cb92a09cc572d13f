import { LockerError } from "../os/error.ts";
import { type Circumstances, Editor, type Removal, type Report } from "./editor.ts";
import type { Found } from "./locker.ts";
import { OLD, OLD_END } from "./history.ts";
import type { PathEdit } from "./path_list.ts";
import { type AddedRecord, type ReadVariable, recordVariables } from "./added.ts";

/** One thing that a command asks for. */
export type AddStep = { add: Found } | Removal | { pathname: PathEdit };

/** What a command does to an environment. */
export interface Changes {
  /** Those that change, with `undefined` for one to unset. */
  variables: Map<string, string | undefined>;
  /** Those that cannot be read, and so are left alone. */
  unreadable: Map<string, LockerError>;
  record: AddedRecord;
  reports: Report[];
}

/** What `steps` do to the environment that `read` gives. It looks at nothing else, and changes nothing. */
export function changeEnvironment(
  read: ReadVariable,
  steps: readonly AddStep[],
  circumstances: Circumstances,
): Changes {
  const editor = new Editor(read, circumstances);
  let removals: Removal[] = [];
  for (const [index, step] of steps.entries()) {
    if ("add" in step) editor.addWhole(step.add);
    else if ("pathname" in step) {
      editor.histories.editOutright(
        "PATH",
        () => ({ ...step.pathname, keepPlace: circumstances.keepPlace ?? false }),
      );
    } else if (removals.push(step) && !("remove" in (steps[index + 1] ?? {}))) {
      editor.remove(removals);
      removals = [];
    }
  }
  editor.dropOrphans();

  const { lockers, histories: { all: histories, unreadable }, reports } = editor;
  const record = {
    lockers: [...lockers.values()],
    edits: [...histories.values()].flatMap(({ edits }) => edits),
  };
  const wanted: [string, string | undefined][] = [];
  for (const [variable, { value }] of histories) wanted.push([variable, value]);
  for (const [variable, { old, edits }] of histories) {
    wanted.push([OLD + variable, edits.length && old !== undefined ? old + OLD_END : undefined]);
  }
  wanted.push(...recordVariables(record, read));
  return {
    variables: new Map(wanted.filter(([name, value]) => value !== read(name))),
    unreadable,
    record,
    reports,
  };
}

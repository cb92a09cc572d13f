import { HOME_MARK } from "../os/environment.ts";
import { editList } from "./path_list.ts";

// The edits that lockers make to variables, and how one edit is applied.

/** One change to a variable. */
export interface Edit {
  /** `offer` is like `prepend`, but does not move an element that is already in the list. */
  action: "set" | "prepend" | "offer" | "append";
  variable: string;
  value: string;
  /** The locker.conf line or layout convention that the edit comes from, for messages. */
  where?: string;
  /**
   * Set if the value used `%h`: the home directory, and the value with `HOME_MARK` in its place.
   */
  fromHome?: { home: string; marked: string };
}

/** An edit, and the name of the locker that made it. */
export interface OwnedEdit extends Edit {
  owner: string;
}

/** Returns the value of a variable. Throws if the value is not valid UTF-8. */
export type ReadVariable = (name: string) => string | undefined;

/** Whether `name` is a valid variable name in every shell. */
export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}

/** Returns `edit` with each {@link HOME_MARK} in its value replaced by `home`. */
export function withHome<Kind extends Edit>(edit: Kind, home: string): Kind {
  const marked = edit.value;
  if (!marked.includes(HOME_MARK)) return edit;
  return { ...edit, value: marked.split(HOME_MARK).join(home), fromHome: { home, marked } };
}

/** Returns the value of a variable after `edit`. */
export function applyEdit(
  value: string | undefined,
  { action, variable, value: add }: Edit,
): string {
  return action === "set"
    ? add
    : editList(variable, value, { add, front: action !== "append", keepPlace: action === "offer" });
}

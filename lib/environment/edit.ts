import { HOME_MARK } from "../os/environment.ts";
import { editList } from "./path_list.ts";

/** One change to a variable. */
export interface Edit {
  /** `offer` is `prepend`, but leaves an element where it is if it is there already. */
  action: "set" | "prepend" | "offer" | "append";
  variable: string;
  value: string;
  /** The line or convention that decides it. */
  where?: string;
  /** If `%h` went into the value: the home that it stood for, and the value with a mark in its place. */
  fromHome?: { home: string; marked: string };
}

/** An edit, and the name of the locker that made it. */
export interface OwnedEdit extends Edit {
  owner: string;
}

/** Gives the value of a variable. It throws if that cannot be read exactly. */
export type ReadVariable = (name: string) => string | undefined;

/** Whether `name` can be that of a variable in every shell. */
export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}

/** `edit` with `home` in place of each {@link HOME_MARK} in its value. */
export function withHome<Kind extends Edit>(edit: Kind, home: string): Kind {
  const marked = edit.value;
  if (!marked.includes(HOME_MARK)) return edit;
  return { ...edit, value: marked.split(HOME_MARK).join(home), fromHome: { home, marked } };
}

/** The value of a variable after `edit`. */
export function applyEdit(
  value: string | undefined,
  { action, variable, value: add }: Edit,
): string {
  return action === "set"
    ? add
    : editList(variable, value, { add, front: action !== "append", keepPlace: action === "offer" });
}

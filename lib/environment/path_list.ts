/** The search paths that `add` edits, and the type of directory that belongs in each. */
export const DIRECTORY_TYPES = { PATH: "bin", MANPATH: "man", INFOPATH: "info" } as const;

/** The name of one of {@link DIRECTORY_TYPES}. */
export type PathVariable = keyof typeof DIRECTORY_TYPES;

/** The names of {@link DIRECTORY_TYPES}. */
export const PATH_VARIABLES = Object.keys(DIRECTORY_TYPES) as PathVariable[];

/** One change to a search path. */
export type PathEdit =
  | {
    add: string;
    front?: boolean;
    /** With `front`, leave it where it is if it is there already. */
    keepPlace?: boolean;
  }
  | { remove: (element: string) => boolean };

/** Whether an empty element of `variable` stands for the system's own pages. Elsewhere it means ".". */
export function hasSystemElement(variable: string): boolean {
  return variable === "MANPATH" || variable === "INFOPATH";
}

const XDG_DEFAULTS = new Map([
  ["XDG_DATA_DIRS", "/usr/local/share:/usr/share"],
  ["XDG_CONFIG_DIRS", "/etc/xdg"],
]);

/** What programs take the list `variable` for when it is unset or empty. An edit must not lose that. */
export function fallbackOf(variable: string): string | undefined {
  return XDG_DEFAULTS.get(variable);
}

/** A colon-separated list after `edit`. Every other element stays, empty ones too. */
export function editList(variable: string, value: string | undefined, edit: PathEdit): string {
  if ("remove" in edit) {
    return (value ? value.split(":") : []).filter((element) => !edit.remove(element)).join(":");
  }
  const { add, front, keepPlace } = edit;
  value ||= fallbackOf(variable);
  if (!value && !hasSystemElement(variable)) return add;
  value ??= "";
  if (`:${value}:`.includes(`:${add}:`)) {
    if (!front || keepPlace) return value;
    let rest = `:${value}:`;
    while (rest.includes(`:${add}:`)) rest = rest.split(`:${add}:`).join(":");
    return add + rest.slice(0, -1);
  }
  if (front) return `${add}:${value}`;
  // info only heeds an empty element at the very end.
  return variable === "INFOPATH" && `:${value}`.endsWith(":")
    ? `${value}${add}:`
    : `${value}:${add}`;
}

/** The value of a colon-separated search path after `edits`. */
export function editPath(
  variable: PathVariable,
  value: string | undefined,
  edits: readonly PathEdit[],
): string {
  return edits.reduce((value, edit) => editList(variable, value, edit), value ?? "");
}

// Edits colon-separated lists such as PATH, with the special cases of MANPATH, INFOPATH and XDG_*.

/** The path variables that `add` edits, and the type of directory that belongs in each. */
export const DIRECTORY_TYPES = { PATH: "bin", MANPATH: "man", INFOPATH: "info" } as const;

/** `PATH`, `MANPATH` or `INFOPATH`. */
export type PathVariable = keyof typeof DIRECTORY_TYPES;

/** The keys of {@link DIRECTORY_TYPES}. */
export const PATH_VARIABLES = Object.keys(DIRECTORY_TYPES) as PathVariable[];

/** One change to a colon-separated list. */
export type PathEdit =
  | {
    add: string;
    front?: boolean;
    /** With `front`, do not move the element if it is already in the list. */
    keepPlace?: boolean;
  }
  | { remove: (element: string) => boolean };

/** Whether an empty element of `variable` means the system's own pages. In `PATH` it means ".". */
export function hasSystemElement(variable: string): boolean {
  return variable === "MANPATH" || variable === "INFOPATH";
}

const XDG_DEFAULTS = new Map([
  ["XDG_DATA_DIRS", "/usr/local/share:/usr/share"],
  ["XDG_CONFIG_DIRS", "/etc/xdg"],
]);

/**
 * Returns the default that programs assume when `variable` is unset or empty. An edit starts from
 * this default, because it would otherwise hide the default directories.
 */
export function fallbackOf(variable: string): string | undefined {
  return XDG_DEFAULTS.get(variable);
}

/** Applies `edit` to a colon-separated list. All other elements stay, including empty ones. */
export function editList(variable: string, value: string | undefined, edit: PathEdit): string {
  if ("remove" in edit) {
    return (value ? value.split(":") : []).filter((element) => !edit.remove(element)).join(":");
  }
  const { add, front, keepPlace } = edit;
  value ||= fallbackOf(variable);
  // An empty MANPATH or INFOPATH is one empty element, which must stay for the system's pages.
  if (!value && !hasSystemElement(variable)) return add;
  value ??= "";
  if (`:${value}:`.includes(`:${add}:`)) {
    if (!front || keepPlace) return value;
    let rest = `:${value}:`;
    // Adjacent copies share a colon, so one pass may not remove them all.
    while (rest.includes(`:${add}:`)) rest = rest.split(`:${add}:`).join(":");
    return add + rest.slice(0, -1);
  }
  if (front) return `${add}:${value}`;
  // info honours an empty element only at the very end, so keep it last.
  return variable === "INFOPATH" && `:${value}`.endsWith(":")
    ? `${value}${add}:`
    : `${value}:${add}`;
}

/** Returns the value of a path variable after `edits`. */
export function editPath(
  variable: PathVariable,
  value: string | undefined,
  edits: readonly PathEdit[],
): string {
  return edits.reduce((value, edit) => editList(variable, value, edit), value ?? "");
}

/** The search paths that `add` edits, and the type of directory that belongs in each. */
export const SEARCH_PATHS = { PATH: "bin", MANPATH: "man", INFOPATH: "info" } as const;

/** The name of one of {@link SEARCH_PATHS}. */
export type SearchPath = keyof typeof SEARCH_PATHS;

/** The names of {@link SEARCH_PATHS}. */
export const SEARCH_VARIABLES = Object.keys(SEARCH_PATHS) as SearchPath[];

/** One change to a search path. */
export type PathEdit =
  | {
    add: string;
    front?: boolean;
    /** With `front`, leave it where it is if it is there already. */
    keepPlace?: boolean;
  }
  | { remove: (element: string) => boolean };

/** Applies `edit` to the elements of a search path. Every other element stays, empty ones too. */
export function editElements(variable: SearchPath, elements: string[], edit: PathEdit): string[] {
  if ("remove" in edit) return elements.filter((element) => !edit.remove(element));
  const { add, front, keepPlace } = edit;
  if (elements.includes(add) && (!front || keepPlace)) return elements;
  // An empty element stands for the system's own pages. In PATH it would mean ".".
  const others = (elements.length || variable === "PATH" ? elements : [""])
    .filter((element) => element !== add);
  if (front) return [add, ...others];
  // info only heeds an empty element at the very end.
  if (variable === "INFOPATH" && others.at(-1) === "") return [...others.slice(0, -1), add, ""];
  return [...others, add];
}

/** The value of a colon-separated search path after `edits`. */
export function editPath(
  variable: SearchPath,
  value: string | undefined,
  edits: readonly PathEdit[],
): string {
  const elements = value ? value.split(":") : [];
  return edits.reduce((elements, edit) => editElements(variable, elements, edit), elements).join(
    ":",
  );
}

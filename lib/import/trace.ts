// What the text of the commands that bash ran says of a variable. Its name must be an identifier.

/** Whether a command gives the variable a value, if only the one that it has. */
export function assigns(trace: string, name: string): boolean {
  return new RegExp(`(?<![\\w$])${name}\\+?=`).test(trace);
}

/** Whether a command expands the variable. */
export function reads(trace: string, name: string): boolean {
  return new RegExp(`(?:\\$\\{?|-v )${name}\\b`).test(trace);
}

/** Whether a command looks into the directory that the variable names. */
export function entersDirectory(trace: string, name: string): boolean {
  return new RegExp(`\\$\\{?${name}\\}?"?/|(?:-[de]|\\bcd) "?\\$\\{?${name}\\b`).test(trace);
}

/** Whether a command gives the variable a value unless it has one, as `${NAME:=value}` does. */
export function givesDefault(trace: string, name: string): boolean {
  return new RegExp(`\\b${name}="?\\$\\{${name}:?-[^}]|\\$\\{${name}:?=`).test(trace);
}

// Heuristics that search a trace (the text of the commands that bash ran) for uses of a variable.
// `name` goes into a regular expression unescaped, so it must be an identifier.

/** Whether a command assigns to the variable (`NAME=`, `NAME+=`), even without changing it. */
export function assigns(trace: string, name: string): boolean {
  return new RegExp(`(?<![\\w$])${name}\\+?=`).test(trace);
}

/** Whether a command expands or tests the variable: `$NAME`, `${NAME}` or `-v NAME`. */
export function reads(trace: string, name: string): boolean {
  return new RegExp(`(?:\\$\\{?|-v )${name}\\b`).test(trace);
}

/** Whether a command uses the variable as a directory: `$NAME/`, `-d $NAME` or `cd $NAME`. */
export function entersDirectory(trace: string, name: string): boolean {
  return new RegExp(`\\$\\{?${name}\\}?"?/|(?:-[de]|\\bcd) "?\\$\\{?${name}\\b`).test(trace);
}

/** Whether a command gives the variable a default: `${NAME:=value}` or `NAME=${NAME:-value}`. */
export function givesDefault(trace: string, name: string): boolean {
  return new RegExp(`\\b${name}="?\\$\\{${name}:?-[^}]|\\$\\{${name}:?=`).test(trace);
}

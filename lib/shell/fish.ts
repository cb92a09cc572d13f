import { HOME_MARK, KEPT, LOADER_PATHS } from "../os/environment.ts";
import { type Saved, type SavedVariable, type Shell, usesHome } from "./shell.ts";

function quote(value: string): string {
  return `'${value.replace(/['\\]/g, "\\$&")}'`;
}

/** Keeps a locker's libraries from `add`, until the function or the file ends. */
const HIDE_LIBRARIES = LOADER_PATHS.map((name) =>
  `test -n "$${name}"; and set -lx ${KEPT}${name} "$${name}"; and set -lx ${name} '';`
).join(" ");

function quoteSaved(value: string): string {
  return value.split(HOME_MARK).map(quote).join('"$HOME"');
}

function exportSaved(name: string, value: string): string {
  return `set -gx ${name} ${quoteSaved(value)}`;
}

function resumeVariable(variable: SavedVariable): string[] {
  const { name, value, front, back, fallback, hasSystemElement, endsEmpty } = variable;
  if (value !== undefined) return [exportSaved(name, value)];
  const [first, last] = [front, back].map((list) => list.map(quoteSaved).join(" "));
  return [
    ...fallback ? [`test -n "$${name}"; or ${exportSaved(name, fallback)}`] : [],
    `set -l lockers_new ${first}; set -l lockers_end; set -l lockers_old (string split : -- "$${name}")`,
    ...hasSystemElement ? [] : [`test -n "$${name}"; or set lockers_old`],
    ...endsEmpty
      ? [`test -n "$lockers_old[-1]"; or begin; set -e lockers_old[-1]; set lockers_end ''; end`]
      : [],
    `for lockers_one in $lockers_old; contains -- $lockers_one ${first}; or set -a lockers_new $lockers_one; end`,
    `for lockers_one in ${last}; contains -- $lockers_one $lockers_new; or set -a lockers_new $lockers_one; end`,
    `set -gx ${name} (string join : -- $lockers_new $lockers_end | string collect)`,
  ];
}

function resume(saved: Saved): string {
  const { sysname, directories, owned = [], variables, bookkeeping, command } = saved;
  const words = command.map(quote).join(" ");
  const real = `${HIDE_LIBRARIES} ${words} | source; return $pipestatus[1]`;
  if (saved.needsCommand) return real;
  const isFirst = `test -z "$${bookkeeping[0]?.[0]}"`;
  const isAgain = bookkeeping
    .map(([name, value]) => `test "$${name}" = ${quoteSaved(value)}`)
    .join("; and ");
  return [
    `if test "$ATHENA_SYS" = ${quote(sysname)}`,
    ...usesHome(saved) ? [`and string match -qr '^/[^:,%]*$' -- "$HOME"`] : [],
    `and begin; ${isFirst}; or begin; ${isAgain}; end; end`,
    ...directories.map((directory) => `and test -d ${quoteSaved(directory)}`),
    ...owned.map((path) => `and test -O ${quoteSaved(path)}`),
    `if ${isFirst}`,
    ...variables.map(({ name, old, oldEnd }) =>
      `set -qx ${name}; and set -gx ${old} "$${name}${oldEnd}"`
    ),
    ...bookkeeping.map(([name, value]) => exportSaved(name, value)),
    "end",
    ...variables.flatMap(resumeVariable),
    "true",
    `else; ${real}; end`,
  ].join("\n");
}

/** fish, which splits any variable whose name ends in PATH at colons by itself. */
export const fish: Shell = {
  hasWordLists: true,
  seesStatus: true,
  export: (name, value) => `set -gx ${name} ${quote(value)};`,
  unset: (name) => `set -eg ${name};`,
  print: (lines) => `printf ${["%s\\n", ...lines].map(quote).join(" ")};`,
  ifTerminal: (statement, otherwise) => `if isatty stdout; ${statement} else; ${otherwise} end;`,
  fail: (status) => `return ${status};`,
  resume,
  setPath: (name, elements) => `set -g ${name} ${elements.map(quote).join(" ")};`,
  init: ({ command, environment, variables }) =>
    [
      ...Object.entries(environment).map(([name, value]) =>
        `set -q ${name}; or ${fish.export(name, value)}`
      ),
      ...Object.entries(variables).map(([name, value]) =>
        `set -q ${name}; or set -g ${name} ${quote(value)};`
      ),
      "function add --description 'Attach lockers and put their programs on PATH';",
      ...["PATH", "MANPATH", "INFOPATH"].map((name) =>
        `  set -q ${name}; and set -lx ${name} $${name};`
      ),
      `  ${HIDE_LIBRARIES}`,
      `  ${command.map(quote).join(" ")} (string split -n ' ' -- "$add_flags") $argv | source;`,
      "  return $pipestatus[1];",
      "end;",
    ].join("\n"),
};

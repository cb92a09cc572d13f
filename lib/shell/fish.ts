import { DETECTED_PREFIX, KEPT_PREFIX, LOADER_PATHS } from "../os/environment.ts";
import {
  type Conditions,
  memoryLimitTest,
  type SavedFile,
  type SavedVariable,
  type Shell,
  usesHome,
  withHomeAs,
} from "./shell.ts";

function quote(value: string): string {
  return `'${value.replace(/['\\]/g, "\\$&")}'`;
}

/**
 * Hides a locker's libraries from Deno. `set -l` lasts only until the function or the file ends.
 */
const HIDE_LIBRARIES = LOADER_PATHS.map((name) =>
  `test -n "$${name}"; and set -lx ${KEPT_PREFIX}${name} "$${name}"; and set -lx ${name} '';`
).join(" ");

const quoteSaved = withHomeAs('"$HOME"', quote);

function exportSaved(name: string, value: string): string {
  return `set -gx ${name} ${quoteSaved(value)}`;
}

/**
 * Returns code that sets `variable`, or edits it as a list. `$lockers_new` collects `front`, the
 * other elements of `$lockers_old`, and what is still missing of `back`. `$lockers_end` holds the
 * empty element that must stay last in INFOPATH, if there is one.
 */
function applySavedVariable(variable: SavedVariable): string[] {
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

/** Returns the fish equivalent of share/fragments/same_platform.sh. */
function platformTest(
  { sysname, release, loader, otherLoader }: NonNullable<Conditions["platform"]>,
): string {
  const lines = "string match -r '^(?:ID|ID_LIKE|VERSION_ID|\\w*_CODENAME)=.*' < /etc/os-release";
  return [
    `if contains -- "$ATHENA_SYS" '' "$${DETECTED_PREFIX}ATHENA_SYS"`,
    `test -e ${quote(loader)} -a ! -e ${quote(otherLoader)} -a -r /etc/os-release`,
    `and contains -- ${quote(release)} (${lines} | string join ' ')`,
    `else; test "$ATHENA_SYS" = ${quote(sysname)}; end`,
  ].join("; ");
}

function conditionTests({ platform, directories, owned, absent, links }: Conditions): string[] {
  return [
    ...platform ? [platformTest(platform)] : [],
    ...directories.map((path) => `test -d ${quote(path)}`),
    ...owned.map((path) => `test -O ${quote(path)}`),
    ...absent.map((path) => `test ! -e ${quote(path)}`),
    ...links.map(({ path, target }) =>
      `contains -- ${quote(target)} (builtin realpath ${quote(path)})`
    ),
  ];
}

/**
 * Implements the table at {@link SavedFile}. `$lockers_added` says what is added already: `none`,
 * the `same` lockers as were saved, or `others`.
 */
function savedFileCode(saved: SavedFile): string {
  const { conditions, variables, bookkeeping, listing, command } = saved;
  const invoke = (words: string[]): string => `${HIDE_LIBRARIES} ${words.map(quote).join(" ")}`;
  const callAdd = `${invoke(command)} | source; return $pipestatus[1]`;
  if (!conditions) return callAdd;
  const isSame = bookkeeping.map(([name, value]) => `test "$${name}" = ${quoteSaved(value)}`);
  const tests = [
    // HOME must be absolute, and need no escaping in a list or in our own variables.
    ...usesHome(saved) ? [`string match -qr '^/[^:,%]*$' -- "$HOME"`] : [],
    ...conditionTests(conditions),
    `begin; test $lockers_added != others; or begin; ${invoke(memoryLimitTest())}; end; end`,
  ];
  return [
    "set -l lockers_added others",
    `${isSame.join("; and ")}; and set lockers_added same`,
    `test -n "$${listing.name}"; or set lockers_added none`,
    `if ${tests.join("\nand ")}`,
    "switch $lockers_added; case none",
    ...variables.map(({ name, old, oldEnd }) =>
      `set -qx ${name}; and set -gx ${old} "$${name}${oldEnd}"`
    ),
    ...bookkeeping.map(([name, value]) => exportSaved(name, value)),
    "case others",
    ...applySavedVariable(listing),
    "end",
    ...variables.flatMap(applySavedVariable),
    "true", // The file's exit status.
    `else; ${callAdd}; end`,
  ].join("\n");
}

/** Generates code for fish, which itself splits any variable whose name ends in PATH at colons. */
export const fish: Shell = {
  hasWordLists: true,
  seesStatus: true,
  export: (name, value) => `set -gx ${name} ${quote(value)};`,
  unset: (name) => `set -eg ${name};`,
  print: (lines) => `printf ${["%s\\n", ...lines].map(quote).join(" ")};`,
  ifTerminal: (statement, otherwise) => `if isatty stdout; ${statement} else; ${otherwise} end;`,
  fail: (status) => `return ${status};`,
  savedFileCode,
  setPath: (name, elements) => `set -g ${name} ${elements.map(quote).join(" ")};`,
  init: ({ command, environment, variables }) =>
    [
      ...Object.entries(environment).map(([name, value]) =>
        `if not set -q ${name}; ${fish.export(name, value)} ${
          fish.export(DETECTED_PREFIX + name, value)
        } end;`
      ),
      ...Object.entries(variables).map(([name, value]) =>
        `set -q ${name}; or set -g ${name} ${quote(value)};`
      ),
      "function add --description 'Attach lockers and put their programs on PATH';",
      // The program must see these even if they are not exported.
      ...["PATH", "MANPATH", "INFOPATH"].map((name) =>
        `  set -q ${name}; and set -lx ${name} $${name};`
      ),
      `  ${HIDE_LIBRARIES}`,
      `  ${command.map(quote).join(" ")} (string split -n ' ' -- "$add_flags") $argv | source;`,
      "  return $pipestatus[1];",
      "end;",
    ].join("\n"),
};

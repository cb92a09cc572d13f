import { DETECTED_PREFIX, KEPT_PREFIX, LOADER_PATHS } from "../os/environment.ts";
import { generalError } from "../os/error.ts";
import { quoteForUnquotedEval } from "./quoting.ts";
import {
  type Conditions,
  memoryLimitTest,
  type SavedFile,
  type SavedVariable,
  type Shell,
  usesHome,
  withHomeAs,
} from "./shell.ts";

// Generates code for csh and tcsh. Comparisons put an `x` before both sides, so that csh cannot
// mistake a value for an operator.

// Unsets the loader paths in a subshell, because a locker's libraries could break a system tool.
const DROP_LIBRARIES = LOADER_PATHS.map((name) => `unsetenv ${name};`).join(" ");

// Hides a locker's libraries from Deno, inside the backquotes that run `add`. csh fails on an unset
// variable even if the `if` is false, so the statements are kept in `$lockers_hide` and run by
// `eval`.
const HIDE_LIBRARIES = LOADER_PATHS.map((name, index) =>
  `if ($?${name}) eval $lockers_hide[${index + 1}]:q;`
).join(" ");
const HIDE_STATEMENTS = LOADER_PATHS.map((name) =>
  `setenv ${KEPT_PREFIX}${name} $${name}:q; unsetenv ${name}`
);

// Sets the status if `add` cannot start, and so cannot print the code that would set it.
const OR_FAIL = "|| echo \\(exit $status\\)";

function checkOneLine(value: string): string {
  if (!value.includes("\n")) return value;
  throw generalError("it holds a newline, which csh cannot be given safely");
}

function quote(value: string): string {
  return quoteForUnquotedEval(checkOneLine(value), {
    escaped: "'\\\\!", // The regex class ['\\!]: a quote, a backslash or `!`.
    printf: (octal) => `"\`${DROP_LIBRARIES} /usr/bin/printf '${octal}'\`"`,
  });
}

/** Quotes `value` for a sourced file. Unlike `quote`, the result never runs `printf`. */
function quoteInFile(value: string): string {
  return `'${checkOneLine(value).replace(/['\\!]/g, "'\\$&'")}'`;
}

/**
 * Wraps `lines` in a block that runs only if `name` is set. A one-line `if` would not work, because
 * csh expands its variables even when the condition is false.
 */
function whenSet(name: string, ...lines: string[]): string[] {
  return [`if ($?${name}) then`, ...lines, "endif"];
}

const quoteSaved = withHomeAs('"$lockers_home"', quoteInFile);

function listContains(list: string, element: string): string {
  return `":\${${list}}:" =~ *${quoteSaved(`:${element}:`)}*`;
}

/**
 * Returns code that sets `variable`, or edits it as a list. The list is built in `$lockers_new`.
 * `$lockers_gap` joins the next element to the list, and is empty where no colon is needed.
 * `$lockers_end` is the trailing colon that INFOPATH keeps, if it has one.
 */
function applySavedVariable(variable: SavedVariable): string[] {
  const { name, value, front, back, fallback, hasSystemElement, endsEmpty } = variable;
  if (value !== undefined) return [`setenv ${name} ${quoteSaved(value)}`];
  const unlessPresent = (element: string, change: string): string =>
    `if (! (${listContains("lockers_new", element)})) set lockers_new = ${change}`;
  // csh cannot move an element. If `add` was needed for that but cannot start (`$lockers_others`),
  // the element is prepended as a duplicate.
  const prepend = (element: string): string =>
    `if ($lockers_others || ! (${listContains("lockers_new", element)})) ` +
    `set lockers_new = ${quoteSaved(element)}"$lockers_gap$lockers_new" lockers_gap = :`;
  const nextGap = endsEmpty ? "" : " lockers_gap = :";
  const append = (element: string): string =>
    unlessPresent(
      element,
      `"$lockers_new$lockers_gap"${quoteSaved(element)}"$lockers_end"${nextGap}`,
    );
  return [
    "set lockers_new = '' lockers_gap = : lockers_end = ''",
    ...whenSet(name, `set lockers_new = "$${name}"`),
    ...fallback ? [`if ("x$lockers_new" == x) set lockers_new = ${quoteSaved(fallback)}`] : [],
    ...hasSystemElement ? [] : [`if ("x$lockers_new" == x) set lockers_gap = ''`],
    ...front.toReversed().map(prepend),
    ...endsEmpty ? [`if (":$lockers_new" =~ *:) set lockers_gap = '' lockers_end = :`] : [],
    ...back.map(append),
    `setenv ${name} "$lockers_new"`,
  ];
}

function hasGlobCharacters({ front, back }: SavedVariable): boolean {
  return [...front, ...back].some((element) => /[*?[{]/.test(element));
}

/** Returns code that makes the saved file fall back to running `add` if `condition` is true. */
function callAddIf(condition: string): string {
  return `if (${condition}) set lockers_real = 1`;
}

/**
 * Sets `$lockers_home`. Falls back to `add` if `HOME` is not absolute, or contains a glob character
 * or a character that is special in lists and in our own variables (`:`, `,` or `%`).
 */
function checkHome(): string[] {
  return [
    "set lockers_home = ''",
    ...whenSet("HOME", 'set lockers_home = "$HOME"'),
    `if ("x$lockers_home" =~ *[:,%*?['{']*) set lockers_home = ''`,
    callAddIf('"x$lockers_home" !~ x/*'),
  ];
}

/** Like {@link callAddIf}, but the file still applies its edits if `add` cannot start. */
function preferAddIf(condition: string): string {
  return `if (${condition}) set lockers_others = 1`;
}

/**
 * Prefers `add` if an element of `front` would have to move: it is in the list, and either the list
 * does not start with `front`, or the element occurs again after that start.
 */
function checkOrder({ name, front }: SavedVariable): string[] {
  if (!front.length) return [];
  const list = `":\${${name}}:"`;
  const start = quoteSaved(`:${front.join(":")}`);
  const isMisplaced = (element: string): string => {
    const occursAgain = `${list} =~ ${start}*${quoteSaved(`:${element}:`)}*`;
    return `${listContains(name, element)} && (${list} !~ ${start}:* || ${occursAgain})`;
  };
  return whenSet(name, ...front.map(isMisplaced).map(preferAddIf));
}

/**
 * Falls back to `add` unless the user set `ATHENA_SYS` to `sysname`. csh cannot check `os-release`
 * instead, because it cannot read a file without starting a process.
 */
function checkPlatform(sysname: string): string[] {
  const detectedName = `${DETECTED_PREFIX}ATHENA_SYS`;
  return [
    callAddIf(`"x$ATHENA_SYS" != ${quoteInFile(`x${sysname}`)}`),
    ...whenSet(detectedName, callAddIf(`"x$ATHENA_SYS" == "x$${detectedName}"`)),
  ];
}

/**
 * Falls back to `add` if a symlink's target has changed. `-F` gives a file's device and inode. Only
 * tcsh has it, so plain csh always falls back if there are symlinks.
 */
function checkLinks(links: Conditions["links"]): string[] {
  const tests = links.map(({ path, target }) =>
    callAddIf(`-F ${quoteInFile(path)} != -F ${quoteInFile(target)}`)
  );
  return links.length ? [callAddIf("! $?tcsh"), ...whenSet("tcsh", ...tests)] : [];
}

/**
 * Returns code that sets three flags:
 * - `lockers_real`: the real `add` must be run.
 * - `lockers_first`: no locker is added yet.
 * - `lockers_others`: other lockers are added or elements are out of order, so `add` is preferred.
 */
function checkSaved(saved: SavedFile, conditions: Conditions): string[] {
  const { variables, bookkeeping, listing: { name: added } } = saved;
  const { platform, directories, owned, absent, links } = conditions;
  return [
    "set lockers_real = 0 lockers_first = 1 lockers_others = 0",
    ...platform ? checkPlatform(platform.sysname) : [],
    ...usesHome(saved) ? checkHome() : [],
    ...directories.map((path) => callAddIf(`! -d ${quoteInFile(path)}`)),
    ...owned.map((path) => callAddIf(`! -o ${quoteInFile(path)}`)),
    ...absent.map((path) => callAddIf(`-e ${quoteInFile(path)}`)),
    ...checkLinks(links),
    ...whenSet(added, `if ("x$${added}" != x) set lockers_first = 0`),
    ...bookkeeping.flatMap(([name, value]) =>
      whenSet(name, preferAddIf(`! $lockers_first && "x$${name}" != ${quoteSaved(`x${value}`)}`))
    ),
    ...variables.flatMap(checkOrder),
    "if ($lockers_others && ! $lockers_real) then",
    `(${DROP_LIBRARIES} ${memoryLimitTest().map(quoteInFile).join(" ")}) || set lockers_real = 1`,
    "endif",
  ];
}

/**
 * Implements the table at {@link SavedFile}. csh cannot remove an element from a list, or search
 * for one that contains glob characters, so those cases also run `add`.
 */
function savedFileCode(saved: SavedFile): string {
  const { conditions, variables, bookkeeping, listing, command } = saved;
  // Once tested, the flag `lockers_real` is reused for the command, and then for its exit status.
  const callAdd = [
    csh.setPath("lockers_hide", HIDE_STATEMENTS),
    `set lockers_real = (${command.map(quoteInFile).join(" ")})`,
    `eval \`${HIDE_LIBRARIES} $lockers_real:q ${OR_FAIL}\``,
  ].join("\n");
  if (!conditions || [listing, ...variables].some(hasGlobCharacters)) return callAdd;
  return [
    ...checkSaved(saved, conditions),
    "if ($lockers_real) then",
    callAdd,
    "set lockers_real = $status",
    "else",
    "if ($lockers_first) then",
    ...variables.flatMap(({ name, old, oldEnd }) =>
      whenSet(name, `setenv ${old} "$${name}${oldEnd}"`)
    ),
    ...bookkeeping.map(([name, value]) => `setenv ${name} ${quoteSaved(value)}`),
    "else if ($lockers_others) then",
    ...applySavedVariable(listing),
    "endif",
    ...variables.flatMap(applySavedVariable),
    "endif",
    // `endif` has set the status to 0.
    'if ($lockers_real) eval "(exit $lockers_real)"',
  ].join("\n");
}

// The command is kept in `$lockers_add`, as no quoting survives both an alias and backquotes. `\!*`
// stands for the alias's arguments.
const CALL = "if (! $?add_flags) set add_flags = (); $lockers_add:q $add_flags \\!*";
const ALIAS = `alias add 'eval \`${HIDE_LIBRARIES} ${CALL} ${OR_FAIL}\`';`;

function print(lines: string[]): string {
  // ESC and glob characters become octal escapes for `%b`, because `quote` would run another
  // `printf` for each. So does a backslash, which `%b` would otherwise interpret.
  const escape = (character: string): string =>
    `\\0${character.charCodeAt(0).toString(8).padStart(3, "0")}`;
  // deno-lint-ignore no-control-regex
  const escaped = lines.map((line) => line.replace(/[\x1b*?[{}\\]/g, escape));
  return `(${DROP_LIBRARIES} /usr/bin/printf ${["%b\\n", ...escaped].map(quote).join(" ")});`;
}

function ifTerminal(statement: string, otherwise: string): string {
  return `(${DROP_LIBRARIES} /bin/sh -c 'test -t 1') && (${statement}) || (${otherwise});`;
}

/** csh and tcsh. */
export const csh: Shell = {
  hasWordLists: true,
  seesStatus: false,
  export: (name, value) => `setenv ${name} ${quote(value)};`,
  unset: (name) => `unsetenv ${name};`,
  print,
  ifTerminal,
  savedFileCode,
  setPath: (name, elements) => `set ${name}=(${elements.map(quote).join(" ")});`,
  init: ({ command, environment, variables, isForFile }) =>
    [
      // The `LOCKERS_DETECTED_` copy is set first, while the variable itself is still unset.
      ...Object.entries(environment).flatMap(([name, value]) =>
        [DETECTED_PREFIX + name, name].map((variable) =>
          `if (! $?${name}) ${csh.export(variable, value)}`
        )
      ),
      ...Object.entries(variables).map(([name, value]) =>
        `if (! $?${name}) set ${name}=${quote(value)};`
      ),
      `set lockers_add=(${command.map(isForFile ? quoteInFile : quote).join(" ")});`,
      csh.setPath("lockers_hide", HIDE_STATEMENTS),
      ALIAS,
    ].join("\n"),
  fail: (status) => `(exit ${status});`,
};

import { DETECTED, KEPT, LOADER_PATHS } from "../os/environment.ts";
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

// For a subshell that starts a tool of the system, which a locker's libraries might stop.
const DROP_LIBRARIES = LOADER_PATHS.map((name) => `unsetenv ${name};`).join(" ");

// For the backquotes that start `add`. Only `eval` can put off the use of a variable that may be unset.
const HIDE_LIBRARIES = LOADER_PATHS.map((name, index) =>
  `if ($?${name}) eval $lockers_hide[${index + 1}]:q;`
).join(" ");
const HIDING = LOADER_PATHS.map((name) => `setenv ${KEPT}${name} $${name}:q; unsetenv ${name}`);

// Where the program cannot start, it cannot print the code that sets the status.
const OR_FAIL = "|| echo \\(exit $status\\)";

function checkOneLine(value: string): string {
  if (!value.includes("\n")) return value;
  throw generalError("it holds a newline, which csh cannot be given safely");
}

function quote(value: string): string {
  return quoteForUnquotedEval(checkOneLine(value), {
    escaped: "'\\\\!",
    printf: (octal) => `"\`${DROP_LIBRARIES} /usr/bin/printf '${octal}'\`"`,
  });
}

/** For a file that is sourced, where no character needs a process. */
function quoteInFile(value: string): string {
  return `'${checkOneLine(value).replace(/['\\!]/g, "'\\$&'")}'`;
}

/** csh expands a variable even in the branch of a one-line `if` that it does not take. */
function whenSet(name: string, ...lines: string[]): string[] {
  return [`if ($?${name}) then`, ...lines, "endif"];
}

const quoteSaved = withHomeAs('"$lockers_home"', quoteInFile);

function listContains(list: string, element: string): string {
  return `":\${${list}}:" =~ *${quoteSaved(`:${element}:`)}*`;
}

function restoreVariable(variable: SavedVariable): string[] {
  const { name, value, front, back, fallback, hasSystemElement, endsEmpty } = variable;
  if (value !== undefined) return [`setenv ${name} ${quoteSaved(value)}`];
  const unlessThere = (element: string, change: string): string =>
    `if (! (${listContains("lockers_new", element)})) set lockers_new = ${change}`;
  // Where add cannot be asked to move an element, that goes in front once more.
  const prepend = (element: string): string =>
    `if ($lockers_others || ! (${listContains("lockers_new", element)})) ` +
    `set lockers_new = ${quoteSaved(element)}"$lockers_gap$lockers_new" lockers_gap = :`;
  const nextGap = endsEmpty ? "" : " lockers_gap = :";
  const append = (element: string): string =>
    unlessThere(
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

function callAddIf(condition: string): string {
  return `if (${condition}) set lockers_real = 1`;
}

/** Gives up on a home that a list or the record cannot hold as it is, or that seems a pattern. */
function checkHome(): string[] {
  return [
    "set lockers_home = ''",
    ...whenSet("HOME", 'set lockers_home = "$HOME"'),
    `if ("x$lockers_home" =~ *[:,%*?['{']*) set lockers_home = ''`,
    callAddIf('"x$lockers_home" !~ x/*'),
  ];
}

function preferAddIf(condition: string): string {
  return `if (${condition}) set lockers_others = 1`;
}

/** An element that goes in front may have to leave another place. */
function checkOrder({ name, front }: SavedVariable): string[] {
  if (!front.length) return [];
  const list = `":\${${name}}:"`;
  const start = quoteSaved(`:${front.join(":")}`);
  const isMisplaced = (element: string): string => {
    const isBehind = `${list} =~ ${start}*${quoteSaved(`:${element}:`)}*`;
    return `${listContains(name, element)} && (${list} !~ ${start}:* || ${isBehind})`;
  };
  return whenSet(name, ...front.map(isMisplaced).map(preferAddIf));
}

/** csh can read no file without a process, so only an `ATHENA_SYS` that the user set tells. */
function checkPlatform(sysname: string): string[] {
  const note = `${DETECTED}ATHENA_SYS`;
  return [
    callAddIf(`"x$ATHENA_SYS" != ${quoteInFile(`x${sysname}`)}`),
    ...whenSet(note, callAddIf(`"x$ATHENA_SYS" == "x$${note}"`)),
  ];
}

/** Only tcsh can tell where a link leads. */
function checkLinks(links: Conditions["links"]): string[] {
  const tests = links.map(({ path, target }) =>
    callAddIf(`-F ${quoteInFile(path)} != -F ${quoteInFile(target)}`)
  );
  return links.length ? [callAddIf("! $?tcsh"), ...whenSet("tcsh", ...tests)] : [];
}

/**
 * Sets `lockers_real` unless the conditions hold, `lockers_first` if nothing is added, and
 * `lockers_others` if `add` is wanted for the sake of what is there.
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

/** csh cannot take an element out of a list, nor look for one that seems a pattern. `add` does those. */
function savedFileCode(saved: SavedFile): string {
  const { conditions, variables, bookkeeping, listing, command } = saved;
  const real = [
    csh.setPath("lockers_hide", HIDING),
    `set lockers_real = (${command.map(quoteInFile).join(" ")})`,
    `eval \`${HIDE_LIBRARIES} $lockers_real:q ${OR_FAIL}\``,
  ].join("\n");
  if (!conditions || [listing, ...variables].some(hasGlobCharacters)) return real;
  return [
    ...checkSaved(saved, conditions),
    "if ($lockers_real) then",
    real,
    "set lockers_real = $status",
    "else",
    "if ($lockers_first) then",
    ...variables.flatMap(({ name, old, oldEnd }) =>
      whenSet(name, `setenv ${old} "$${name}${oldEnd}"`)
    ),
    ...bookkeeping.map(([name, value]) => `setenv ${name} ${quoteSaved(value)}`),
    "else if ($lockers_others) then",
    ...restoreVariable(listing),
    "endif",
    ...variables.flatMap(restoreVariable),
    "endif",
    // `endif` has set the status to 0.
    'if ($lockers_real) eval "(exit $lockers_real)"',
  ].join("\n");
}

// The command is kept in a variable, as no quoting survives both an alias and backquotes.
const CALL = "if (! $?add_flags) set add_flags = (); $lockers_add:q $add_flags \\!*";
const ALIAS = `alias add 'eval \`${HIDE_LIBRARIES} ${CALL} ${OR_FAIL}\`';`;

function print(lines: string[]): string {
  // The one printf spells these, where `quote` would start another for each.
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
      ...Object.entries(environment).flatMap(([name, value]) =>
        [DETECTED + name, name].map((one) => `if (! $?${name}) ${csh.export(one, value)}`)
      ),
      ...Object.entries(variables).map(([name, value]) =>
        `if (! $?${name}) set ${name}=${quote(value)};`
      ),
      `set lockers_add=(${command.map(isForFile ? quoteInFile : quote).join(" ")});`,
      csh.setPath("lockers_hide", HIDING),
      ALIAS,
    ].join("\n"),
  fail: (status) => `(exit ${status});`,
};

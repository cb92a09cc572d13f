import { HOME_MARK, KEPT, LOADER_PATHS } from "../os/environment.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { quoteForUnquotedEval } from "./quoting.ts";
import { type Saved, type SavedVariable, type Shell, usesHome } from "./shell.ts";

// For a subshell that starts a tool of the system, which a locker's libraries might stop.
const DROP_LIBRARIES = LOADER_PATHS.map((name) => `unsetenv ${name};`).join(" ");

// For the backquotes that start `add`. Only `eval` can put off the use of a variable that may be unset.
const HIDE_LIBRARIES = LOADER_PATHS.map((name, index) =>
  `if ($?${name}) eval $lockers_hide[${index + 1}]:q;`
).join(" ");
const HIDING = LOADER_PATHS.map((name) => `setenv ${KEPT}${name} $${name}:q; unsetenv ${name}`);

function checkOneLine(value: string): string {
  if (!value.includes("\n")) return value;
  throw new LockerError(ExitCode.failure, "it holds a newline, which csh cannot be given safely");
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

function quoteSaved(value: string): string {
  return value.split(HOME_MARK).map(quoteInFile).join('"$lockers_home"');
}

function holds(list: string, element: string): string {
  return `":\${${list}}:" =~ *${quoteSaved(`:${element}:`)}*`;
}

function resumeVariable(variable: SavedVariable): string[] {
  const { name, value, front, back, fallback, hasSystemElement, endsEmpty } = variable;
  if (value !== undefined) return [`setenv ${name} ${quoteSaved(value)}`];
  const unlessThere = (element: string, change: string): string =>
    `if (! (${holds("lockers_new", element)})) set lockers_new = ${change}`;
  const prepend = (element: string): string =>
    unlessThere(element, `${quoteSaved(element)}"$lockers_gap$lockers_new" lockers_gap = :`);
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

function seemsPattern({ front, back }: SavedVariable): boolean {
  return [...front, ...back].some((element) => /[*?[{]/.test(element));
}

function giveUpIf(condition: string): string {
  return `if (${condition}) set lockers_real = 1`;
}

/** Gives up on a home that a list or the record cannot hold as it is, or that seems a pattern. */
function checkHome(): string[] {
  return [
    "set lockers_home = ''",
    ...whenSet("HOME", 'set lockers_home = "$HOME"'),
    `if ("x$lockers_home" =~ *[:,%*?['{']*) set lockers_home = ''`,
    giveUpIf('"x$lockers_home" !~ x/*'),
  ];
}

/** Gives up if an element that goes in front would have to leave another place. */
function checkOrder({ name, front }: SavedVariable): string[] {
  if (!front.length) return [];
  const list = `":\${${name}}:"`;
  const start = quoteSaved(`:${front.join(":")}`);
  const isMisplaced = (element: string): string => {
    const isBehind = `${list} =~ ${start}*${quoteSaved(`:${element}:`)}*`;
    return `${holds(name, element)} && (${list} !~ ${start}:* || ${isBehind})`;
  };
  return whenSet(name, ...front.map(isMisplaced).map(giveUpIf));
}

/** Sets `lockers_real` if what was saved does not hold, and `lockers_first` if nothing is added. */
function checkSaved(saved: Saved): string[] {
  const { sysname, directories, owned = [], variables, bookkeeping } = saved;
  const added = bookkeeping[0]?.[0] ?? "";
  return [
    "set lockers_real = 0 lockers_first = 1",
    giveUpIf(`"x$ATHENA_SYS" != ${quoteInFile(`x${sysname}`)}`),
    ...usesHome(saved) ? checkHome() : [],
    ...directories.map((directory) => giveUpIf(`! -d ${quoteSaved(directory)}`)),
    ...owned.map((path) => giveUpIf(`! -o ${quoteSaved(path)}`)),
    ...whenSet(added, `if ("x$${added}" != x) set lockers_first = 0`),
    ...bookkeeping.flatMap(([name, value]) =>
      whenSet(name, giveUpIf(`! $lockers_first && "x$${name}" != ${quoteSaved(`x${value}`)}`))
    ),
    ...variables.flatMap(checkOrder),
  ];
}

/** csh cannot take an element out of a list, nor look for one that seems a pattern. `add` does those. */
function resume(saved: Saved): string {
  const { variables, bookkeeping, command, needsCommand } = saved;
  const words = command.map(quoteInFile).join(" ");
  const real = [
    csh.setPath("lockers_hide", HIDING),
    `set lockers_real = (${words})`,
    `eval \`${HIDE_LIBRARIES} $lockers_real:q\``,
  ].join("\n");
  if (needsCommand || variables.some(seemsPattern)) return real;
  return [
    ...checkSaved(saved),
    "if ($lockers_real) then",
    real,
    "else",
    "if ($lockers_first) then",
    ...variables.flatMap(({ name, old, oldEnd }) =>
      whenSet(name, `setenv ${old} "$${name}${oldEnd}"`)
    ),
    "endif",
    ...bookkeeping.map(([name, value]) => `setenv ${name} ${quoteSaved(value)}`),
    ...variables.flatMap(resumeVariable),
    "endif",
  ].join("\n");
}

// The command is kept in a variable, as no quoting survives both an alias and backquotes.
const CALL = "if (! $?add_flags) set add_flags = (); $lockers_add:q $add_flags \\!*";
const ALIAS = `alias add 'eval \`${HIDE_LIBRARIES} ${CALL}\`';`;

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
  resume,
  setPath: (name, elements) => `set ${name}=(${elements.map(quote).join(" ")});`,
  init: ({ command, environment, variables }) =>
    [
      ...Object.entries(environment).map(([name, value]) =>
        `if (! $?${name}) ${csh.export(name, value)}`
      ),
      ...Object.entries(variables).map(([name, value]) =>
        `if (! $?${name}) set ${name}=${quote(value)};`
      ),
      csh.setPath("lockers_add", command),
      csh.setPath("lockers_hide", HIDING),
      ALIAS,
    ].join("\n"),
  fail: (status) => `(exit ${status});`,
};

import { ExitCode, LockerError } from "../os/error.ts";
import { quoteForUnquotedEval } from "./quoting.ts";
import type { Saved, SavedVariable, Shell } from "./shell.ts";

function checkOneLine(value: string): string {
  if (!value.includes("\n")) return value;
  throw new LockerError(ExitCode.failure, "it holds a newline, which csh cannot be given safely");
}

function quote(value: string): string {
  return quoteForUnquotedEval(checkOneLine(value), {
    escaped: "'\\\\!",
    printf: (octal) => `"\`/usr/bin/printf '${octal}'\`"`,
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

function holds(list: string, element: string): string {
  return `":\${${list}}:" =~ *${quoteInFile(`:${element}:`)}*`;
}

function resumeVariable(
  { name, value, front, back, hasSystemElement, endsEmpty }: SavedVariable,
): string[] {
  if (value !== undefined) return [`setenv ${name} ${quoteInFile(value)}`];
  const unlessThere = (element: string, change: string): string =>
    `if (! (${holds("lockers_new", element)})) set ${change}`;
  return [
    "set lockers_new = '' lockers_gap = : lockers_end = ''",
    ...whenSet(name, `set lockers_new = "$${name}"`),
    ...hasSystemElement ? [] : [`if ("x$lockers_new" == x) set lockers_gap = ''`],
    ...front.toReversed().map((element) =>
      unlessThere(
        element,
        `lockers_new = ${quoteInFile(element)}"$lockers_gap$lockers_new" lockers_gap = :`,
      )
    ),
    ...endsEmpty ? [`if (":$lockers_new" =~ *:) set lockers_gap = '' lockers_end = :`] : [],
    ...back.map((element) =>
      unlessThere(
        element,
        `lockers_new = "$lockers_new$lockers_gap"${quoteInFile(element)}"$lockers_end"${
          endsEmpty ? "" : " lockers_gap = :"
        }`,
      )
    ),
    `setenv ${name} "$lockers_new"`,
  ];
}

/** csh cannot take an element out of a list, nor look for one that seems a pattern. `add` does those. */
function resume(
  { sysname, directories, variables, bookkeeping, command, needsCommand }: Saved,
): string {
  const real = `set lockers_real = (${
    command.map(quoteInFile).join(" ")
  })\neval \`$lockers_real:q\``;
  if (
    needsCommand || variables.some(({ front, back }) => /[*?[{]/.test([...front, ...back].join()))
  ) return real;
  const giveUpIf = (condition: string): string => `if (${condition}) set lockers_real = 1`;
  const [[added = ""] = []] = bookkeeping;
  return [
    "set lockers_real = 0 lockers_first = 1",
    giveUpIf(`"x$ATHENA_SYS" != ${quoteInFile(`x${sysname}`)}`),
    ...directories.map((directory) => giveUpIf(`! -d ${quoteInFile(directory)}`)),
    ...whenSet(added, `if ("x$${added}" != x) set lockers_first = 0`),
    ...bookkeeping.flatMap(([name, value]) =>
      whenSet(name, giveUpIf(`! $lockers_first && "x$${name}" != ${quoteInFile(`x${value}`)}`))
    ),
    ...variables.flatMap(({ name, front }) =>
      whenSet(
        name,
        ...front.map((element) => giveUpIf(`$lockers_first && ${holds(name, element)}`)),
      )
    ),
    "if ($lockers_real) then",
    real,
    "else",
    "if ($lockers_first) then",
    ...variables.flatMap(({ name, old, oldEnd }) =>
      whenSet(name, `setenv ${old} "$${name}${oldEnd}"`)
    ),
    "endif",
    ...bookkeeping.map(([name, value]) => `setenv ${name} ${quoteInFile(value)}`),
    ...variables.flatMap(resumeVariable),
    "endif",
  ].join("\n");
}

// The command is kept in a variable, as no quoting survives both an alias and backquotes.
const ALIAS =
  "alias add 'eval `if (! $?add_flags) set add_flags = (); $lockers_add:q $add_flags \\!*`';";

/** csh and tcsh. */
export const csh: Shell = {
  hasWordLists: true,
  seesStatus: false,
  export: (name, value) => `setenv ${name} ${quote(value)};`,
  unset: (name) => `unsetenv ${name};`,
  print: (lines) => `/usr/bin/printf ${["%s\\n", ...lines].map(quote).join(" ")};`,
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
      ALIAS,
    ].join("\n"),
  fail: (status) => `(exit ${status});`,
};

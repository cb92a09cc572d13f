import { DETECTED_PREFIX, LOADER_PATHS } from "../os/environment.ts";
import { generalError } from "../os/error.ts";
import { shellCode } from "../os/shell_code.ts";
import { oneLine } from "./one_line.ts";
import { quoteExactly, quoteForUnquotedEval } from "./quoting.ts";
import {
  type Conditions,
  type InitOptions,
  memoryLimitTest,
  type Quote,
  type SavedFile,
  type SavedVariable,
  type Shell,
  usesHome,
  withHomeAs,
} from "./shell.ts";

// Generates code for the Bourne shells: sh, dash, bash, ksh and zsh.

// A command that succeeds only in fish, the one shell that reads '\\' as a single backslash.
const IN_FISH = String.raw`test '\\' = \\`;

/** Returns code for the subshell that runs `add`, to hide a locker's libraries from Deno. */
function hideLibraries(): string {
  const code = oneLine(shellCode("hide_libraries.sh"));
  return LOADER_PATHS.map((name) => code.replaceAll("LD_LIBRARY_PATH", name)).join("; ");
}

const quoteSaved = withHomeAs('"$HOME"', quoteExactly);

function exportSaved(name: string, value: string): string {
  return `export ${name}=${quoteSaved(value)}`;
}

/** Formats a list for `lockers_list` (share/fragments/edit_list.sh), as in `/a:/b:`. */
function listArgument(elements: string[]): string {
  return quoteSaved(elements.map((element) => `${element}:`).join(""));
}

/**
 * Returns code that sets `variable`, or edits it as a list. `lockers_list` wants a colon after
 * every element, so one is added to the value, and removed from the result in `$lockers_new`.
 */
function applySavedVariable(variable: SavedVariable): string {
  const { name, value, front, back, fallback, hasSystemElement, endsEmpty } = variable;
  if (value !== undefined) return exportSaved(name, value);
  const frontAndBack = `${listArgument(front)} ${listArgument(back)}`;
  const edit = (list: string, result: string): string =>
    `lockers_list "${list}" ${frontAndBack}; export ${name}="${result}"`;
  const current = `\${${name}-}`;
  // An empty PATH has no elements, so prepending `/a` gives `/a`. An empty MANPATH has one empty
  // element, which stands for the system's pages, so it gives `/a:`.
  const withLastColon = hasSystemElement ? `${current}:` : `\${${name}:+\${${name}}:}`;
  const plain = edit(withLastColon, "${lockers_new%:}");
  const setup = fallback ? `[ -n "${current}" ] || ${name}=${quoteSaved(fallback)}; ` : "";
  if (!endsEmpty) return setup + plain;
  // If INFOPATH is empty or ends in a colon, no colon is added or removed. Its empty element then
  // stays last: appending `/b` to `/a:` gives `/a:/b:`.
  return `${setup}case :${current} in *:) ${edit(current, "$lockers_new")} ;; *) ${plain} ;; esac`;
}

/**
 * Returns code that stores the variable's current value, so that `add -r` can restore it. For
 * example, `PATH=/bin` is stored as `LOCKERS_OLD_PATH=/bin;`, where the semicolon is `oldEnd`.
 */
function keepOldValue({ name, old, oldEnd }: SavedVariable): string {
  return `if lockers_has ${name}; then export ${old}="\${${name}}${oldEnd}"; fi`;
}

function conditionTests({ platform, directories, owned, absent, links }: Conditions): string[] {
  const { sysname = "", release = "", loader = "", otherLoader = "" } = platform ?? {};
  const words = [sysname, release, loader, otherLoader].map(quoteExactly).join(" ");
  return [
    ...platform ? [`lockers_is_platform ${words}`] : [],
    ...directories.map((path) => `[ -d ${quoteExactly(path)} ]`),
    ...owned.map((path) => `[ -O ${quoteExactly(path)} ]`),
    ...absent.map((path) => `[ ! -e ${quoteExactly(path)} ]`),
    ...links.map(({ path, target }) => `[ ${quoteExactly(path)} -ef ${quoteExactly(target)} ]`),
  ];
}

/**
 * Implements the table at {@link SavedFile}. `$lockers_added` says what is added already: `none`,
 * the `same` lockers as were saved, or `others`.
 */
function savedFileCode(saved: SavedFile): string {
  const { conditions, variables, bookkeeping, listing, command } = saved;
  const invoke = (words: string[]): string =>
    `${hideLibraries()}; ${words.map(quoteExactly).join(" ")}`;
  const callAdd = `eval "$(${invoke(command)} || echo "(exit $?)")"`;
  if (!conditions) return callAdd;
  const isSame = bookkeeping.map(([name, value]) => `[ "\${${name}-}" = ${quoteSaved(value)} ]`);
  const tests = [
    ...usesHome(saved) ? ["lockers_has_plain_home"] : [],
    ...conditionTests(conditions),
    // With other lockers added, the file makes its own edits only if `add` cannot start. That test
    // starts a process, so it is skipped in the other two cases, which do not need `add`.
    `{ [ $lockers_added != others ] || (${invoke(memoryLimitTest())}); }`,
  ];
  return [
    shellCode("edit_list.sh"),
    ...conditions.platform ? [shellCode("same_platform.sh")] : [],
    `if [ -z "\${${listing.name}-}" ]; then lockers_added=none`,
    `elif ${isSame.join(" && ")}; then lockers_added=same`,
    "else lockers_added=others; fi",
    `if ${tests.join(" &&\n")}; then`,
    "case $lockers_added in none)",
    ...variables.map(keepOldValue),
    ...bookkeeping.map(([name, value]) => exportSaved(name, value)),
    `;; others) ${applySavedVariable(listing)} ;; esac`,
    ...variables.map(applySavedVariable),
    `else ${callAdd}; fi`,
  ].join("\n");
}

/** Returns the code of `add --init`, which sets defaults and defines the function `add`. */
function init(
  { command, environment, variables }: InitOptions,
  quote: Quote,
  flags: string,
): string {
  const unlessSet = (name: string, statement: string): string =>
    `[ -n "\${${name}+set}" ] || ${statement};`;
  const defaults = [
    // The `LOCKERS_DETECTED_` copy tells later commands that the user did not choose the value.
    // The second `export` is for a value that the user set but did not export.
    ...Object.entries(environment).flatMap(([name, value]) => [
      unlessSet(name, `export ${name}=${quote(value)} ${DETECTED_PREFIX}${name}=${quote(value)}`),
      `export ${name};`,
    ]),
    ...Object.entries(variables).map(([name, value]) => unlessSet(name, `${name}=${quote(value)}`)),
  ];
  const call = [
    // This runs in a subshell. The default IFS makes `flags` split at white space.
    "unset IFS",
    hideLibraries(),
    "export PATH ${MANPATH:+MANPATH} ${INFOPATH:+INFOPATH}",
    `set -- ${flags} "$@"`,
    // `lockers_pid` is the shell that defined the function. Any other is a script that inherited it
    // from bash, and may expect `add -b` to print code, which `--inherited` allows.
    '[ "${lockers_pid-}" = $$ ] || set -- --inherited "$@"',
    `${command.map(quote).join(" ")} "$@" || echo "return $?"`,
  ];
  const definition = `add() { eval "$(${call.join("; ")})"; }`;
  return [
    ...defaults,
    "unalias add 2>/dev/null || :;",
    "lockers_pid=$$;",
    // zsh parses all of this code before it runs `unalias`, so `eval` delays parsing the function.
    `eval ${quote(definition)};`,
    '[ -z "${BASH_VERSION-}" ] || export -f add;',
  ].join("\n");
}

/** @param flags The shell's expression for `$add_flags` split into words. */
function bourneShell(quote: Quote, flags: string): Shell {
  return {
    hasWordLists: false,
    seesStatus: true,
    export: (name, value) => `export ${name}=${quote(value)};`,
    unset: (name) => `unset -v ${name};`,
    print: (lines) => `printf ${["%s\\n", ...lines].map(quote).join(" ")};`,
    ifTerminal: (statement, otherwise) => `if [ -t 1 ]; then ${statement} else ${otherwise} fi;`,
    fail: (status) => `(exit ${status});`,
    savedFileCode,
    setPath: (name, elements) => `${name}=${quote(elements.join(":"))};`,
    init: (setup) => init(setup, quote, flags),
  };
}

function quotePortably(value: string): string {
  if (value.endsWith("\n")) {
    throw generalError("it ends in a newline, which -b cannot pass on");
  }
  // fish evaluates this code too, and treats a backslash inside single quotes as an escape.
  return quoteForUnquotedEval(value, {
    escaped: "'\\\\", // The regex class ['\\]: a quote or a backslash.
    printf: (octal) => `"$(printf '${octal}')"`,
  });
}

const portable = bourneShell(quotePortably, "${add_flags-}");

/** For `add -b`, whose output any Bourne shell or fish may evaluate, with or without quotes. */
export const classicBourne: Shell = {
  ...portable,
  unset: (name) => `${IN_FISH} && set -e ${name} || ${portable.unset(name)}`,
  export(name, value) {
    const statement = portable.export(name, value);
    if (!value.includes("\n")) return statement;
    // fish's `export` would scramble a value with newlines, so fish skips the statement. For our
    // own variables it does so without a message.
    if (name.startsWith("LOCKERS_")) return `${IN_FISH} || ${statement}`;
    const warning = `add: ${name}: left alone: it holds a newline; use add --init fish`;
    return `${IN_FISH} && echo '${warning}' >&2 || ${statement}`;
  },
};

/** For the function that `add --init` defines, which evaluates the output inside double quotes. */
export const sh: Shell = bourneShell(quoteExactly, "${add_flags-}");

/** Like {@link sh}, except that zsh needs `${=…}` to split a variable into words. */
export const zsh: Shell = bourneShell(quoteExactly, "${=add_flags-}");

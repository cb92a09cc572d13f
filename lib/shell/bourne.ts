import { DETECTED, LOADER_PATHS } from "../os/environment.ts";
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

// Only to fish is a quoted \\ a single backslash.
const IN_FISH = String.raw`test '\\' = \\`;

/** For the subshell that starts `add`. */
function hideLibraries(): string {
  const code = oneLine(shellCode("hide_libraries.sh"));
  return LOADER_PATHS.map((name) => code.replaceAll("LD_LIBRARY_PATH", name)).join("; ");
}

const quoteSaved = withHomeAs('"$HOME"', quoteExactly);

function exportSaved(name: string, value: string): string {
  return `export ${name}=${quoteSaved(value)}`;
}

/** An argument of `lockers_list`, in which a colon ends each element. */
function listArgument(elements: string[]): string {
  return quoteSaved(elements.map((element) => `${element}:`).join(""));
}

function restoreVariable(variable: SavedVariable): string {
  const { name, value, front, back, fallback, hasSystemElement, endsEmpty } = variable;
  if (value !== undefined) return exportSaved(name, value);
  const ends = `${listArgument(front)} ${listArgument(back)}`;
  const edit = (list: string, result: string): string =>
    `lockers_list "${list}" ${ends}; export ${name}="${result}"`;
  const current = `\${${name}-}`;
  const withLastColon = hasSystemElement ? `${current}:` : `\${${name}:+\${${name}}:}`;
  const usual = edit(withLastColon, "${lockers_new%:}");
  const start = fallback ? `[ -n "${current}" ] || ${name}=${quoteSaved(fallback)}; ` : "";
  if (!endsEmpty) return start + usual;
  return `${start}case :${current} in *:) ${edit(current, "$lockers_new")} ;; *) ${usual} ;; esac`;
}

function keepOldValue({ name, old, oldEnd }: SavedVariable): string {
  return `if lockers_has ${name}; then export ${old}="\${${name}}${oldEnd}"; fi`;
}

function testsOf({ platform, directories, owned, absent, links }: Conditions): string[] {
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

function savedFileCode(saved: SavedFile): string {
  const { conditions, variables, bookkeeping, listing, command } = saved;
  const start = (words: string[]): string =>
    `${hideLibraries()}; ${words.map(quoteExactly).join(" ")}`;
  const real = `eval "$(${start(command)} || echo "(exit $?)")"`;
  if (!conditions) return real;
  const isSame = bookkeeping.map(([name, value]) => `[ "\${${name}-}" = ${quoteSaved(value)} ]`);
  const tests = [
    ...usesHome(saved) ? ["lockers_has_plain_home"] : [],
    ...testsOf(conditions),
    `{ [ $lockers_added != others ] || (${start(memoryLimitTest())}); }`,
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
    `;; others) ${restoreVariable(listing)} ;; esac`,
    ...variables.map(restoreVariable),
    `else ${real}; fi`,
  ].join("\n");
}

function init(
  { command, environment, variables }: InitOptions,
  quote: Quote,
  flags: string,
): string {
  const unlessSet = (name: string, statement: string): string =>
    `[ -n "\${${name}+set}" ] || ${statement};`;
  const defaults = [
    ...Object.entries(environment).flatMap(([name, value]) => [
      unlessSet(name, `export ${name}=${quote(value)} ${DETECTED}${name}=${quote(value)}`),
      `export ${name};`,
    ]),
    ...Object.entries(variables).map(([name, value]) => unlessSet(name, `${name}=${quote(value)}`)),
  ];
  const call = [
    "unset IFS",
    hideLibraries(),
    "export PATH ${MANPATH:+MANPATH} ${INFOPATH:+INFOPATH}",
    `set -- ${flags} "$@"`,
    '[ "${lockers_pid-}" = $$ ] || set -- --inherited "$@"',
    `${command.map(quote).join(" ")} "$@" || echo "return $?"`,
  ];
  const definition = `add() { eval "$(${call.join("; ")})"; }`;
  return [
    ...defaults,
    "unalias add 2>/dev/null || :;",
    "lockers_pid=$$;",
    // zsh has read all of this before it has dropped the alias.
    `eval ${quote(definition)};`,
    '[ -z "${BASH_VERSION-}" ] || export -f add;',
  ].join("\n");
}

/** @param flags How this shell spells the words of `$add_flags`. */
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
  // fish reads this too, and it gives backslashes a meaning between single quotes.
  return quoteForUnquotedEval(value, {
    escaped: "'\\\\",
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
    if (name.startsWith("LOCKERS_")) return `${IN_FISH} || ${statement}`;
    // fish's export would scramble the lines.
    const complaint = `add: ${name}: left alone: it holds a newline; use add --init fish`;
    return `${IN_FISH} && echo '${complaint}' >&2 || ${statement}`;
  },
};

/** For the function of `add --init`, which evaluates between quotes. */
export const sh: Shell = bourneShell(quoteExactly, "${add_flags-}");

/** zsh splits a variable into words only when asked to. */
export const zsh: Shell = bourneShell(quoteExactly, "${=add_flags-}");

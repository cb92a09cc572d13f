import { ExitCode, LockerError } from "../os/error.ts";
import { shellCode } from "../os/shell_code.ts";
import { quoteExactly, quoteForUnquotedEval } from "./quoting.ts";
import type { Saved, SavedVariable, Shell } from "./shell.ts";

// Only to fish is a quoted \\ a single backslash.
const IN_FISH = String.raw`test '\\' = \\`;

function resumeVariable(
  { name, value, front, back, hasSystemElement, endsEmpty }: SavedVariable,
): string {
  if (value !== undefined) return `export ${name}=${quoteExactly(value)}`;
  const ends = [front, back].map((list) =>
    quoteExactly(list.map((element) => `${element}:`).join(""))
  ).join(" ");
  const edit = (list: string, result: string): string =>
    `lockers_list "${list}" ${ends}; export ${name}="${result}"`;
  const usual = edit(
    hasSystemElement ? `\${${name}-}:` : `\${${name}:+\${${name}}:}`,
    "${lockers_new%:}",
  );
  return endsEmpty
    ? `case :\${${name}-} in *:) ${edit(`\${${name}-}`, "$lockers_new")} ;; *) ${usual} ;; esac`
    : usual;
}

function resume(
  { sysname, directories, variables, bookkeeping, command, needsCommand }: Saved,
): string {
  const real = `eval "$(${command.map(quoteExactly).join(" ")} || echo "(exit $?)")"`;
  if (needsCommand) return real;
  const isFirst = `[ -z "\${${bookkeeping[0]?.[0]}-}" ]`;
  const isAgain = bookkeeping.map(([name, value]) => `[ "\${${name}-}" = ${quoteExactly(value)} ]`)
    .join(" && ");
  const conditions = [
    `[ "$ATHENA_SYS" = ${quoteExactly(sysname)} ]`,
    `{ ${isFirst} || { ${isAgain}; }; }`,
    ...directories.map((directory) => `[ -d ${quoteExactly(directory)} ]`),
  ];
  return [
    shellCode("edit_list.sh"),
    `if ${conditions.join(" &&\n")}; then`,
    `if ${isFirst}; then`,
    ...variables.map(({ name, old, oldEnd, hasSystemElement }) =>
      `case \${${name}${
        hasSystemElement ? ":" : ""
      }+set} in set) export ${old}="$${name}${oldEnd}" ;; esac`
    ),
    ...bookkeeping.map(([name, value]) => `export ${name}=${quoteExactly(value)}`),
    "fi",
    ...variables.map(resumeVariable),
    `else ${real}; fi`,
  ].join("\n");
}

function bourneShell(quote: (value: string) => string, flags: string): Shell {
  return {
    hasWordLists: false,
    seesStatus: true,
    export: (name, value) => `export ${name}=${quote(value)};`,
    unset: (name) => `unset -v ${name};`,
    print: (lines) => `printf ${["%s\\n", ...lines].map(quote).join(" ")};`,
    fail: (status) => `(exit ${status});`,
    resume,
    setPath: (name, elements) => `${name}=${quote(elements.join(":"))};`,
    init({ command, environment, variables }) {
      const defaults = Object.entries({ ...environment, ...variables })
        .map(([name, value]) => `[ -n "\${${name}+set}" ] || ${name}=${quote(value)};`);
      const call = [
        "unset IFS",
        "export PATH ${MANPATH:+MANPATH} ${INFOPATH:+INFOPATH}",
        `set -- ${flags} "$@"`,
        '[ "${lockers_pid-}" = $$ ] || set -- --inherited "$@"',
        `${command.map(quote).join(" ")} "$@" || echo "return $?"`,
      ];
      return [
        ...defaults,
        `export ${Object.keys(environment).join(" ")};`,
        "unalias add 2>/dev/null || :;",
        "lockers_pid=$$;",
        // zsh has read all of this before it has dropped the alias.
        `eval ${quote(`add() { eval "$(${call.join("; ")})"; }`)};`,
        '[ -z "${BASH_VERSION-}" ] || export -f add;',
      ].join("\n");
    },
  };
}

function quotePortably(value: string): string {
  if (value.endsWith("\n")) {
    throw new LockerError(ExitCode.failure, "it ends in a newline, which -b cannot pass on");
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

import { ExitCode, LockerError } from "../os/error.ts";
import { quoteExactly, quoteForUnquotedEval } from "./quoting.ts";
import type { Shell } from "./shell.ts";

function bourneShell(quote: (value: string) => string, flags: string): Shell {
  return {
    hasWordLists: false,
    export: (name, value) => `export ${name}=${quote(value)};`,
    setPath: (name, elements) => `${name}=${quote(elements.join(":"))};`,
    init({ command, environment, variables }) {
      const defaults = Object.entries({ ...environment, ...variables })
        .map(([name, value]) => `[ -n "\${${name}+set}" ] || ${name}=${quote(value)};`);
      return [
        ...defaults,
        `export ${Object.keys(environment).join(" ")};`,
        "unalias add 2>/dev/null || :;",
        `add() { eval "$(${command.map(quote).join(" ")} ${flags} "$@" || echo "return $?")"; };`,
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
  export(name, value) {
    const statement = portable.export(name, value);
    if (!value.includes("\n")) return statement;
    // fish's export would scramble the lines. Only to fish is a quoted \\ a single backslash.
    const complaint = `add: ${name}: left alone: it holds a newline; use add --init fish`;
    return String.raw`test '\\' = \\ && echo '${complaint}' >&2 || ${statement}`;
  },
};

/** For the function of `add --init`, which evaluates between quotes. */
export const sh: Shell = bourneShell(quoteExactly, "${add_flags-}");

/** zsh splits a variable into words only when asked to. */
export const zsh: Shell = bourneShell(quoteExactly, "${=add_flags-}");

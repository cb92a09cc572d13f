import { ExitCode, LockerError } from "../os/error.ts";
import { quoteForUnquotedEval } from "./quoting.ts";
import type { Shell } from "./shell.ts";

function quote(value: string): string {
  if (value.includes("\n")) {
    throw new LockerError(ExitCode.failure, "it holds a newline, which csh cannot be given safely");
  }
  return quoteForUnquotedEval(value, {
    escaped: "'\\\\!",
    printf: (octal) => `"\`/usr/bin/printf '${octal}'\`"`,
  });
}

// The command is kept in a variable, as no quoting survives both an alias and backquotes.
const ALIAS =
  "alias add 'eval `if (! $?add_flags) set add_flags = (); $lockers_add:q $add_flags \\!*`';";

/** csh and tcsh. */
export const csh: Shell = {
  hasWordLists: true,
  export: (name, value) => `setenv ${name} ${quote(value)};`,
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

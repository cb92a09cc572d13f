import { dirname } from "@std/path";
import { ifPossible } from "../../lib/os/files.ts";
import { type Environment, openSite, readEnvironment, type Site } from "../../mod.ts";
import { programPath } from "./main.ts";
import { askPassword } from "./password.ts";
import { printable, type Terminal } from "./terminal.ts";

/** The helper of the installation that this program belongs to, if root has put one there. */
function installedHelper(): string | undefined {
  if (Deno.uid() === 0) return undefined;
  return ifPossible(() => {
    const helper = `${
      dirname(dirname(Deno.realPathSync(programPath())))
    }/libexec/lockers/attach-helper`;
    return Deno.statSync(helper).uid === 0 ? helper : undefined;
  });
}

/** Opens the site for a command, whose progress and debugging go to standard error. */
export function openSiteFor(
  terminal: Terminal,
  debug = false,
  env: Environment = readEnvironment(),
): Site {
  return openSite({
    env,
    debug,
    helper: installedHelper(),
    askPassword: (prompt) => askPassword(printable(prompt)),
    onDebug: (message) => terminal.complain("debug", message),
    onSlow(what) {
      if (Deno.stderr.isTerminal()) terminal.complain(`waiting for ${what}`);
    },
  });
}

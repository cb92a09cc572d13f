import { type Environment, openSite, readEnvironment, type Site } from "../mod.ts";
import type { Terminal } from "./terminal.ts";

/** Opens the site for a command, whose progress and debugging go to standard error. */
export function openSiteFor(
  terminal: Terminal,
  debug = false,
  env: Environment = readEnvironment(),
): Site {
  return openSite({
    env,
    debug,
    onDebug: (message) => terminal.complain("debug", message),
    onSlow(what) {
      if (Deno.stderr.isTerminal()) terminal.complain(`waiting for ${what}`);
    },
  });
}

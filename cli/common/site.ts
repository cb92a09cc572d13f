import { dirname } from "@std/path";
import { homeOf, NO_HOME } from "../../lib/caller.ts";
import { configPath, loadConfig } from "../../lib/config/read.ts";
import { type Environment, readEnvironment } from "../../lib/os/environment.ts";
import { ExitCode, toLockerError } from "../../lib/os/error.ts";
import { ifPossible } from "../../lib/os/file_errors.ts";
import { reachDirectory } from "../../lib/os/file_server.ts";
import { bareSystem } from "../../lib/os/system.ts";
import { createWait } from "../../lib/os/waiting.ts";
import { openSite, type Site } from "../../lib/site.ts";
import { programPath } from "./main.ts";
import { askPassword } from "./password.ts";
import { printable, type Terminal } from "./terminal.ts";

// Opens the Site for a command, which holds the caller's configuration and attachtabs. This file
// connects it to the terminal, finds the sudo helper, and copes with a home directory whose file
// server does not answer.

/** Returns the path of this installation's sudo helper, if root owns it. Root needs no helper. */
function installedHelper(): string | undefined {
  if (Deno.uid() === 0) return undefined;
  return ifPossible(() => {
    const prefix = dirname(dirname(Deno.realPathSync(programPath())));
    const helper = `${prefix}/libexec/lockers/attach-helper`;
    return Deno.statSync(helper).uid === 0 ? helper : undefined;
  });
}

function waitingNotice(terminal: Terminal): (what: string) => void {
  return (what) => {
    if (Deno.stderr.isTerminal()) terminal.log(`waiting for ${what}`);
  };
}

function configuredTimeout(env: Environment): number {
  try {
    return loadConfig(configPath(env)).timeout;
  } catch {
    // Wait for just one second. openSite reads attach.conf again, and reports the error then.
    return 1;
  }
}

/** Gives up a Deno permission that the command will not need. */
export function revoke(name: "write" | "net"): void {
  Deno.permissions.revokeSync({ name });
}

/**
 * Returns `env` with the user's config and state directories disabled. It copies descriptors,
 * because a spread would lose the getters that throw for a variable that is not UTF-8.
 */
function withoutHome(env: Environment): Environment {
  return Object.defineProperties({}, {
    ...Object.getOwnPropertyDescriptors(env),
    XDG_CONFIG_HOME: { value: NO_HOME, enumerable: true },
    XDG_STATE_HOME: { value: NO_HOME, enumerable: true },
  });
}

/** The environment, without the user's own directories if their server does not answer. */
export async function usableEnvironment(terminal: Terminal): Promise<Environment> {
  const env = readEnvironment();
  // The timeout is read from attach.conf lazily, only if there is something to wait for.
  let seconds: number | undefined;
  const wait = createWait(() => seconds ??= configuredTimeout(env), waitingNotice(terminal));
  const system = bareSystem(env, wait);
  // These hold the user's own attach.conf and personal root. Root (uid 0) has no personal root.
  const paths = new Set([
    env.XDG_CONFIG_HOME || env.HOME,
    Deno.uid() ? env.XDG_STATE_HOME || homeOf(env) : undefined,
  ]);
  try {
    await Promise.all(
      [...paths].map((path) => path?.startsWith("/") && reachDirectory(system, path)),
    );
    return env;
  } catch (error) {
    const { code, message } = toLockerError(error);
    if (code !== ExitCode.unreachable) return env;
    terminal.warn(`${message}; going on without it`);
    return withoutHome(env);
  }
}

/** Opens the site for a command, whose progress and debugging go to standard error. */
export async function openSiteFor(terminal: Terminal, debug = false): Promise<Site> {
  return openSite({
    env: await usableEnvironment(terminal),
    debug,
    helper: installedHelper(),
    askPassword: (prompt) => askPassword(printable(prompt)),
    onDebug: (message) => terminal.log("debug", message),
    onWarning: (message) => terminal.warn(message),
    onSlow: waitingNotice(terminal),
  });
}

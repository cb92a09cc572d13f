import { splitNonEmpty } from "../os/collections.ts";
import { generalError, LockerError, settle } from "../os/error.ts";
import { quoteExactly } from "../shell/quoting.ts";
import {
  type BashOptions,
  callerEnvironment,
  type Run,
  runInBash,
  type ShellState,
} from "./bash.ts";
import { editsFrom, lineFor } from "./edits.ts";
import { DEFAULT_FILTER, markersFor } from "./markers.ts";

// `add --capture`: runs a command in bash, and turns its changes to the environment into lines of
// locker.conf. `add --import` uses the helpers here too.

/**
 * Shell code that defines the real `module` function of Environment Modules or Lmod, if the shell
 * has no such function or only our wrapper around `add --module`.
 */
export const DEFINE_MODULE = `case $(declare -f module) in '' | *' --module'*)
  . "\${MODULESHOME:-/usr/share/modules}/init/bash"
esac`;

/** The lines of a locker.conf, and a message for each effect that they cannot reproduce. */
export interface Captured {
  lines: string[];
  omissions: string[];
}

/** The modules that are loaded in `state`, in order. */
export function loadedModules(state: ShellState | undefined): string[] {
  return splitNonEmpty(state?.variables.get("LOADEDMODULES") ?? "", ":");
}

function requireSuccess({ status, after }: Run): void {
  if (after && !status) return;
  const what = after
    ? `failed with status ${status}; to go on all the same, end it with "|| true"`
    : `ended the shell with status ${status}, so what it did is lost`;
  throw generalError(`the command ${what}`);
}

/** Runs `command` again, quietly and with markers (see markers.ts). A timeout gives `undefined`. */
export async function runWithMarkers(
  command: string,
  first: Run,
  options: BashOptions,
): Promise<Run | undefined> {
  // The markers are exported after the set-up code, because that code may edit the same variables.
  const markers = Object.entries(markersFor(first))
    .map(([name, value]) => `export ${name}=${quoteExactly(value)}`);
  const setUp = [options.setUp ?? "", ...markers].join("\n");
  const run = await settle(runInBash(command, { ...options, setUp, quiet: true }));
  return run instanceof LockerError ? undefined : run;
}

/** Runs `command` in bash, twice, and returns locker.conf lines for its effect on variables. */
export async function capture(command: string): Promise<Captured> {
  const environment = callerEnvironment();
  const mayUseModules = environment.MODULESHOME || command.includes("module");
  const options = { environment, setUp: mayUseModules ? DEFINE_MODULE : "" };
  const start = Date.now();
  const first = await runInBash(command, options);
  requireSuccess(first);
  // The second run gets no input, so a script may repeat a prompt for ever. Its time limit is ten
  // seconds plus five times as long as the first run took.
  const seconds = 10 + Math.ceil(5 * (Date.now() - start) / 1000);
  const second = await runWithMarkers(command, first, { ...options, seconds });
  const { edits, omissions } = editsFrom(first, second, DEFAULT_FILTER);
  const loaded = loadedModules(first.before).join(", ");
  if (loaded) {
    omissions.unshift(
      `what the modules that are loaded already did (${loaded}); unload them first`,
    );
  }
  return { lines: edits.map(lineFor), omissions };
}

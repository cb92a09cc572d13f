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

/** Defines `module`, of Environment Modules or of Lmod, in a shell that lacks it or has ours. */
export const DEFINE_MODULE = `case $(declare -f module) in '' | *' --module'*)
  . "\${MODULESHOME:-/usr/share/modules}/init/bash"
esac`;

/** The lines of a locker.conf, and what they leave out. */
export interface Captured {
  lines: string[];
  omissions: string[];
}

/** The modules that are loaded in `state`, in order. */
export function loadedIn(state: ShellState | undefined): string[] {
  return state?.variables.get("LOADEDMODULES")?.split(":").filter(Boolean) ?? [];
}

function requireSuccess({ status, after }: Run): void {
  if (after && !status) return;
  const what = after
    ? `failed with status ${status}; to go on all the same, end it with "|| true"`
    : `ended the shell with status ${status}, so what it did is lost`;
  throw generalError(`the command ${what}`);
}

/** Runs `command` again, quietly and with markers. There is no result if time runs out. */
export async function runWithMarkers(
  command: string,
  first: Run,
  options: BashOptions,
): Promise<Run | undefined> {
  // They come after the set-up, which may edit the same variables.
  const markers = Object.entries(markersFor(first))
    .map(([name, value]) => `export ${name}=${quoteExactly(value)}`);
  const setUp = [options.setUp ?? "", ...markers].join("\n");
  const run = await settle(runInBash(command, { ...options, setUp, quiet: true }));
  return run instanceof LockerError ? undefined : run;
}

/** Runs `command` in bash, twice, and gives the lines for what it did to the environment. */
export async function capture(command: string): Promise<Captured> {
  const environment = callerEnvironment();
  const mayUseModules = environment.MODULESHOME || command.includes("module");
  const options = { environment, setUp: mayUseModules ? DEFINE_MODULE : "" };
  const start = Date.now();
  const first = await runInBash(command, options);
  requireSuccess(first);
  // Without its input, a script may ask a question for ever.
  const seconds = 10 + Math.ceil(5 * (Date.now() - start) / 1000);
  const second = await runWithMarkers(command, first, { ...options, seconds });
  const { edits, omissions } = editsFrom(first, second, DEFAULT_FILTER);
  const loaded = loadedIn(first.before).join(", ");
  if (loaded) {
    omissions.unshift(
      `what the modules that are loaded already did (${loaded}); unload them first`,
    );
  }
  return { lines: edits.map(lineFor), omissions };
}

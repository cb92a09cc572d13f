import type { Platform } from "../arch/platform.ts";
import { applyEdit, type Edit } from "../environment/edit.ts";
import { type Failure, type Locker, lockersIn, type Report } from "../environment/locker.ts";
import { suggestionFor } from "../model/suggest.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { ifPossible, ignoreInaccessible } from "../os/file_errors.ts";
import { stat } from "../os/file_server.ts";
import { isExecutable, namesIn, tryStat } from "../os/files.ts";
import type { System } from "../os/system.ts";

// Finds a program by name in lockers, as `athrun` does.

const MAX_NAMES_SHOWN = 8;

/** Returns a hint for a missing program: a similar name, or a list of the programs that exist. */
function alternativesTo(program: string, directories: string[]): string | undefined {
  const names = directories.flatMap((directory) =>
    ifPossible(() => namesIn(directory))
      ?.filter((name) => tryStat(`${directory}/${name}`)?.isFile) ?? []
  ).sort();
  const shown = names.length > MAX_NAMES_SHOWN
    ? [...names.slice(0, MAX_NAMES_SHOWN), "..."]
    : names;
  return suggestionFor(program, names) ?? (shown.length ? `it has ${shown.join(", ")}` : undefined);
}

/** Returns the absolute directories that `edits` put on `PATH`, in their final order. */
function directoriesOf(edits: Edit[]): string[] {
  const path = edits.filter(({ variable }) => variable === "PATH").reduce(applyEdit, "");
  return path.split(":").filter((directory) => directory[0] === "/");
}

/**
 * Returns the path of `program` in the lockers that `add` found, or else in their needs.
 * A file that is not executable is returned only if there is no other. Throws if there is none.
 */
export async function programAmong(
  system: System,
  platform: Platform,
  { found, reports }: { found: (Locker | Failure)[]; reports: Report[] },
  program: string,
): Promise<string> {
  const lockers = lockersIn(found);
  // The needs are not in `found`, but their reports have their edits.
  const directories = new Set(
    [...lockers, ...reports].flatMap(({ edits = [] }) => directoriesOf(edits)),
  );
  let notExecutable: string | undefined;
  for (const directory of directories) {
    const path = `${directory}/${program}`;
    const info = await stat(system, path).catch(ignoreInaccessible);
    if (isExecutable(info)) return path;
    if (info?.isFile) notExecutable ??= path;
  }
  if (notExecutable) return notExecutable;
  const advice = alternativesTo(program, [...directories]) ?? lockers[0]?.hint ??
    `it has none for ${platform.sysname}`;
  throw new LockerError(ExitCode.noProgram, `no program called ${program}; ${advice}`);
}

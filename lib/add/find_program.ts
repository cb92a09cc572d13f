import type { Platform } from "../arch/platform.ts";
import { suggestionFor } from "../model/suggest.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { ifPossible, isExecutable, namesIn } from "../os/files.ts";
import { askServer } from "../os/probe.ts";
import type { System } from "../os/system.ts";
import type { Site } from "../site.ts";
import type { AddResult } from "./add.ts";
import { lockersIn } from "../environment/locker.ts";
import { applyEdit } from "../environment/history.ts";
import { inspectLocker } from "../locker/read.ts";
import type { Edit } from "../locker/locker_conf.ts";
import { Tree } from "../locker/tree.ts";

const MAX_NAMES_SHOWN = 8;

function alternativesTo(program: string, directories: string[]): string | undefined {
  const names = directories.flatMap((directory) =>
    ifPossible(() => namesIn(directory))
      ?.filter((name) => ifPossible(() => Deno.statSync(`${directory}/${name}`))?.isFile) ?? []
  ).sort();
  const shown = names.length > MAX_NAMES_SHOWN
    ? [...names.slice(0, MAX_NAMES_SHOWN), "..."]
    : names;
  return suggestionFor(program, names) ?? (shown.length ? `it has ${shown.join(", ")}` : undefined);
}

/** The path of `program` in the first of `directories` that has it. `hint` says why there are none. */
async function programIn(
  system: System,
  directories: string[],
  program: string,
  hint: string,
): Promise<string> {
  let notExecutable: string | undefined;
  for (const directory of directories) {
    const path = `${directory}/${program}`;
    const info = await askServer(system, path, () => Deno.stat(path).catch(() => undefined));
    if (isExecutable(info)) return path;
    if (info?.isFile) notExecutable ??= path;
  }
  if (notExecutable) return notExecutable;
  throw new LockerError(
    ExitCode.noProgram,
    `no program called ${program}; ${alternativesTo(program, directories) ?? hint}`,
  );
}

/** The directories that `edits` put on `PATH`, in the order in which they end up. */
function directoriesOf(edits: Edit[]): string[] {
  return edits.filter(({ variable }) => variable === "PATH").reduce(applyEdit, "").split(":")
    .filter((path) => path[0] === "/");
}

/** The path of `program` in the lockers that `add` found, or else in those that they need. */
export function programAmong(
  system: System,
  platform: Platform,
  { found, reports }: AddResult,
  program: string,
): Promise<string> {
  const lockers = lockersIn(found);
  const directories = [...lockers, ...reports].flatMap(({ edits = [] }) => directoriesOf(edits));
  return programIn(
    system,
    [...new Set(directories)],
    program,
    lockers[0]?.hint ?? `it has none for ${platform.sysname}`,
  );
}

/**
 * The path of `program`, as `PATH` would give it after `add` of the lockers on `mountpoints`.
 * A file that is not executable is returned only if there is no other. Throws if there is none.
 */
export async function findProgram(
  site: Site,
  platform: Platform,
  mountpoints: readonly string[],
  program: string,
): Promise<string> {
  const lockers = await Promise.all(mountpoints.map(async (mountpoint) => {
    const root = await Tree.open(site, mountpoint);
    return root &&
      await inspectLocker(
        site,
        platform,
        root,
        { mountpoint, via: mountpoint, accepted: false },
        undefined,
        {},
      );
  }));
  const directories = lockers.flatMap((locker) => directoriesOf(locker?.edits ?? []));
  return await programIn(
    site,
    directories,
    program,
    lockers[0]?.hint ?? `it has none for ${platform.sysname}`,
  );
}

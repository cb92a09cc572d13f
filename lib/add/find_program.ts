import { hintAbout } from "./offering.ts";
import type { Platform } from "../arch/platform.ts";
import { searchLocker } from "../arch/search.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { ifPossible, isExecutable, namesIn } from "../os/files.ts";
import { askServer, reach } from "../os/probe.ts";
import type { Site } from "../site.ts";
import { suggestionFor } from "../model/suggest.ts";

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
  const directories: string[] = [];
  let notExecutable: string | undefined;
  for (const top of mountpoints) {
    const [bin] = await searchLocker(platform, top, ["bin"], (path) => reach(site, path)) ?? [];
    if (!bin) continue;
    const path = `${bin.path}/${program}`;
    const info = await askServer(site, path, () => Deno.stat(path).catch(() => undefined));
    if (isExecutable(info)) return path;
    if (info?.isFile) notExecutable ??= path;
    directories.push(bin.path);
  }
  if (notExecutable) return notExecutable;
  const hint = directories.length
    ? alternativesTo(program, directories)
    : await hintAbout(site, mountpoints[0] ?? "/");
  const message = `no program called ${program}; ${hint ?? `it has none for ${platform.sysname}`}`;
  throw new LockerError(ExitCode.noProgram, message);
}

import { type Trial, trialsOf } from "../../lib/add/check.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { lockersUnder, searchPathOf } from "../../lib/lookup/search_path.ts";
import { ExitCode, LockerError } from "../../lib/os/error.ts";
import { reach } from "../../lib/os/probe.ts";
import type { Site } from "../../lib/site.ts";
import { progressLine } from "../common/progress.ts";
import { printable } from "../common/terminal.ts";

/** A tree that is not there must not pass for a sound one. */
async function searchedNames(site: Site): Promise<string[]> {
  const names = new Set<string>();
  for (const directory of searchPathOf(site)) {
    const { path, where } = directory;
    if (!await reach(site, path || "/")) {
      throw new LockerError(ExitCode.usage, `${where} has ${path}, which leads to no directory`);
    }
    for (const name of await lockersUnder(site, directory)) names.add(name);
  }
  if (names.size) return [...names].sort();
  throw new LockerError(
    ExitCode.usage,
    "the search path has no lockers; set LOCKER_PATH, or name some",
  );
}

/** `add --check`: the lines of its report, and its status. */
export async function check(
  site: Site,
  given: string[],
): Promise<{ lines: string[]; status: number }> {
  const names = given.length ? given : await searchedNames(site);
  const platform = detectPlatform(site.env);
  const onProgress = progressLine((done, total) => `add: tried ${done} of ${total} lockers`);
  const trials: Trial[] = [];
  for (const [index, name] of names.entries()) {
    trials.push(...await Array.fromAsync(trialsOf(site, platform, name)));
    onProgress(index + 1, names.length);
  }
  const count = (wanted: Trial["kind"]): number =>
    trials.filter(({ kind }) => kind === wanted).length;
  const totals = `${count("sound")} sound, ${count("adds nothing")} adding nothing, ` +
    `${count("fails")} failing, ${count("for other platforms")} for other platforms`;
  const lines = trials
    .flatMap((trial) => "why" in trial ? `${trial.label}: ${trial.kind}: ${trial.why}` : []);
  return { lines: [...lines.map(printable), totals], status: Number(count("fails") > 0) };
}

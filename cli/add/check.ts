import { LOCKERS_AT_ONCE } from "../../lib/add/catalogue.ts";
import { checkEachVersion, type CheckResult } from "../../lib/add/check.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { lockersUnder, searchPathOf } from "../../lib/lookup/search_path.ts";
import { inputError } from "../../lib/os/error.ts";
import { reachDirectory } from "../../lib/os/file_server.ts";
import { createLimiter } from "../../lib/os/waiting.ts";
import type { Site } from "../../lib/site.ts";
import { progressLine } from "../common/progress.ts";
import { printable } from "../common/terminal.ts";
import type { Answer } from "./task.ts";

/** A tree that is not there must not pass for a sound one. */
async function searchedNames(site: Site): Promise<string[]> {
  const lists = await Promise.all(
    searchPathOf(site).map(async (directory) => {
      const { path, where } = directory;
      if (await reachDirectory(site, path || "/")) return await lockersUnder(site, directory);
      throw inputError(`${where} has ${path}, which leads to no directory`);
    }),
  );
  const names = new Set(lists.flat());
  if (names.size) return [...names].sort();
  throw inputError("the search path has no lockers; set LOCKER_PATH, or name some");
}

/** `add --check`: the lines of its report, and its status. */
export async function checkLockers(
  site: Site,
  given: string[],
): Promise<Answer> {
  const names = given.length ? given : await searchedNames(site);
  const platform = detectPlatform(site.env);
  const onProgress = progressLine((done, total) => `add: tried ${done} of ${total} lockers`);
  const limit = createLimiter(LOCKERS_AT_ONCE);
  let done = 0;
  const tryName = async (name: string): Promise<CheckResult[]> => {
    const trials = await Array.fromAsync(checkEachVersion(site, platform, name));
    done++;
    onProgress(done, names.length);
    return trials;
  };
  const trials = (await Promise.all(names.map((name) => limit(() => tryName(name))))).flat();
  const count = (wanted: CheckResult["kind"]): number =>
    trials.filter(({ kind }) => kind === wanted).length;
  const totals = `${count("sound")} sound, ${count("adds nothing")} adding nothing, ` +
    `${count("fails")} failing, ${count("for other platforms")} for other platforms`;
  const lines = trials
    .flatMap((trial) => "why" in trial ? `${trial.label}: ${trial.kind}: ${trial.why}` : []);
  return {
    lines: [...lines.map(printable), totals],
    status: Number(trials.some((trial) => trial.kind === "fails" && !trial.isHarmless)),
  };
}

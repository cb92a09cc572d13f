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
import type { TaskResult } from "./task.ts";

// `add --check`: does a dry run of adding each version of each locker, and reports the failures.

/**
 * Returns the names of all lockers in the search path. Throws if there are none, or if one of its
 * directories is missing, because a check that found nothing to try must not succeed.
 */
async function namesInSearchPath(site: Site): Promise<string[]> {
  const lists = await Promise.all(
    searchPathOf(site).map(async (directory) => {
      const { path, where } = directory;
      // `path` has no trailing slash, so it is "" for the root. `where` is the setting that has it.
      if (await reachDirectory(site, path || "/")) return await lockersUnder(site, directory);
      throw inputError(`${where} has ${path}, which leads to no directory`);
    }),
  );
  const names = new Set(lists.flat());
  if (names.size) return [...names].sort();
  throw inputError("the search path has no lockers; set LOCKER_PATH, or name some");
}

/** Checks the `given` lockers, or else the whole search path. Returns the report and status. */
export async function checkLockers(
  site: Site,
  given: string[],
): Promise<TaskResult> {
  const names = given.length ? given : await namesInSearchPath(site);
  const platform = detectPlatform(site.env);
  const onProgress = progressLine((done, total) => `add: tried ${done} of ${total} lockers`);
  const limit = createLimiter(LOCKERS_AT_ONCE);
  let done = 0;
  const tryName = async (name: string): Promise<CheckResult[]> => {
    const results = await Array.fromAsync(checkEachVersion(site, platform, name));
    done++;
    onProgress(done, names.length);
    return results;
  };
  const results = (await Promise.all(names.map((name) => limit(() => tryName(name))))).flat();
  const count = (wanted: CheckResult["kind"]): number =>
    results.filter(({ kind }) => kind === wanted).length;
  const totals = `${count("sound")} sound, ${count("adds nothing")} adding nothing, ` +
    `${count("fails")} failing, ${count("for other platforms")} for other platforms`;
  const lines = results
    .flatMap((result) => "why" in result ? `${result.label}: ${result.kind}: ${result.why}` : []);
  return {
    lines: [...lines.map(printable), totals],
    // A failure is harmless if the user only has to name one of several builds.
    status: Number(results.some((result) => result.kind === "fails" && !result.isHarmless)),
  };
}

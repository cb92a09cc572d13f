import type { Platform } from "../arch/platform.ts";
import type { Contents } from "../environment/locker.ts";
import type { PathVariable } from "../environment/path_list.ts";
import { chooseVersion } from "../locker/choice.ts";
import { readLocker } from "../locker/read.ts";
import { Tree } from "../locker/tree.ts";
import type { Site } from "../site.ts";
import { programAmong } from "./program.ts";

// Library functions for programs that attach lockers themselves, and then ask what is in them.

/** What an attached locker has for a platform. */
export interface Offering {
  directories: { [Variable in PathVariable]?: string };
  /** Whether its programs were built for a compatible platform rather than this one. */
  compatible: boolean;
}

async function readUnaccepted(root: Tree, platform: Platform): Promise<Contents> {
  const choice = await chooseVersion(root, platform, { isAccepted: false });
  return await readLocker(choice, { name: root.path, mountpoint: root.path });
}

/** Finds the directories that `add` would use from a locker that is not accepted (no `--env`). */
export async function offeringOf(
  site: Site,
  platform: Platform,
  mountpoint: string,
): Promise<Offering> {
  const { edits, support } = await readUnaccepted(await Tree.require(site, mountpoint), platform);
  return {
    directories: Object.fromEntries(edits.map(({ variable, value }) => [variable, value])),
    compatible: support === "compatible",
  };
}

/**
 * Finds `program` as a `PATH` lookup would after adding the lockers on `mountpoints`.
 * A file that is not executable is returned only if there is no other. Throws if there is none.
 */
export async function findProgram(
  site: Site,
  platform: Platform,
  mountpoints: readonly string[],
  program: string,
): Promise<string> {
  const roots = await Promise.all(mountpoints.map((mountpoint) => Tree.open(site, mountpoint)));
  const found = await Promise.all(
    roots.flatMap((root) => root ? readUnaccepted(root, platform) : []),
  );
  return await programAmong(site, platform, { found, reports: [] }, program);
}

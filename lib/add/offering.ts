import type { Platform } from "../arch/platform.ts";
import type { Site } from "../site.ts";
import { inspectLocker, openTree } from "../locker/read.ts";
import type { SearchPath } from "../environment/path_list.ts";

/** What an attached locker has for a platform. */
export interface Offering {
  directories: { [Variable in SearchPath]?: string };
  /** Whether its programs were built for a compatible platform rather than this one. */
  compatible: boolean;
}

/** Finds the directories that `add` takes from the locker at `mountpoint`, unless it is accepted. */
export async function offeringOf(
  site: Site,
  platform: Platform,
  mountpoint: string,
): Promise<Offering> {
  const place = { mountpoint, via: mountpoint, accepted: false };
  const { edits, support } = await inspectLocker(
    site,
    platform,
    await openTree(site, mountpoint),
    place,
    undefined,
    {},
  );
  return {
    directories: Object.fromEntries(edits.map(({ variable, value }) => [variable, value])),
    compatible: support === "compatible",
  };
}

import { isAutomounted } from "../caller.ts";
import { entriesOf } from "../lookup/attached.ts";
import type { Entry } from "../model/entry.ts";
import { isInPlace } from "../mount/state.ts";
import type { Site } from "../site.ts";
import { realModeOf } from "./mode.ts";
import { recoverInterrupted } from "./transaction.ts";

/** An attachtab entry, checked against the real state of its mountpoint. */
export interface Attached extends Entry {
  /**
   * False if the symlink or mount is known to be gone, as after a reboot. True if it cannot be
   * checked, or if autofs would mount it on access.
   */
  present: boolean;
}

/** Lists the caller's and the machine's entries, sorted by name, and any damaged entry files. */
export async function list(site: Site): Promise<{ attached: Attached[]; damaged: string[] }> {
  await recoverInterrupted(site);
  const { entries, damaged } = entriesOf(site);
  const attached = await Promise.all(entries.map(async (entry) => ({
    ...entry,
    mode: await realModeOf(site, entry).catch(() => entry.mode),
    present: isAutomounted(site, entry.mountpoint) ||
      await isInPlace(site, entry).catch(() => true),
  })));
  return { attached, damaged };
}

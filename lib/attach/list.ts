import { isAutomounted } from "../caller.ts";
import { entriesOf } from "../lookup/attached.ts";
import type { Entry } from "../model/entry.ts";
import { isInPlace } from "../mount/state.ts";
import type { Site } from "../site.ts";
import { realModeOf } from "./mode.ts";
import { recoverInterrupted } from "./transaction.ts";

/** An entry of an attachtab, compared with the filesystem. */
export interface Attached extends Entry {
  /** False if its link or mount has gone, as after a reboot. */
  present: boolean;
}

/** What is attached for the caller and for the machine, by name; and the files that are damaged. */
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

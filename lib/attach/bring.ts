import { basename, dirname } from "@std/path";
import type { Filesystem } from "../model/filesystem.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError, settle } from "../os/error.ts";
import { reach } from "../os/probe.ts";
import type { Site } from "../site.ts";
import { automapEntry } from "./automap.ts";

/** Why autofs has brought nothing to `mountpoint`. It tells nobody, so its map is asked again. */
async function whyVacant(site: Site, mountpoint: string): Promise<string> {
  if (dirname(mountpoint) !== site.mit) return "it only serves /mit/NAME";
  const name = basename(mountpoint);
  const entry = await settle(automapEntry(site, name));
  if (entry instanceof LockerError) {
    // The usual advice names LOCKER_PATH and add --list, which the map does not heed.
    const reason = entry.message.replace(/^(unknown locker);.*/, "$1");
    return `its map refuses ${name} (${reason})`;
  }
  const source = entry.replace(/^\S+ :?/, "");
  return `it has failed to mount ${source}, and remembers a failure for a minute`;
}

/**
 * Looks at a mountpoint of the automounter's, and tells whether that has brought `filesystem`.
 * Throws if it has not, unless a link under the personal root can stand in.
 */
export async function bring(site: Site, filesystem: Filesystem): Promise<boolean> {
  const { mountpoint } = filesystem;
  const type = typeOf(filesystem);
  const isOccupied = await reach(site, mountpoint);
  if (await type.isInPlace(site, filesystem)) return true;
  if (site.personal && !type.mounts) return false;
  const reason = isOccupied ? "something else is there" : await whyVacant(site, mountpoint);
  throw new LockerError(
    ExitCode.failure,
    `/mit belongs to the automounter, which does not bring this to ${mountpoint}: ${reason}; -m chooses a mountpoint outside /mit`,
  );
}

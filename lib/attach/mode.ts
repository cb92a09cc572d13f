import type { Entry } from "../model/entry.ts";
import { isReadOnlyMode, type Mode } from "../model/filesystem.ts";
import { FILESYSTEM_TYPES, typeOf } from "../mount/types.ts";
import { mountAt } from "../os/mount_table.ts";
import type { Site } from "../site.ts";
import type { Plan } from "./plan.ts";

/** The mode that `entry` really has: a disk may be write-protected, or have been mounted again. */
export async function realModeOf(site: Site, entry: Entry): Promise<Mode> {
  const mount = FILESYSTEM_TYPES.get(entry.type)?.mounts && await mountAt(site, entry.mountpoint);
  if (!mount) return entry.mode;
  const isReadOnly = mount.options.some((option) => option === "ro" || option === "read-only");
  return isReadOnly === isReadOnlyMode(entry.mode) ? entry.mode : isReadOnly ? "r" : "w";
}

/** What to tell a caller who gets `entry` in another mode than `plan` expects. */
export async function modeWarnings(
  site: Site,
  { modes, attached }: Plan,
  entry: Entry,
): Promise<string[]> {
  if (!typeOf(entry).mounts) return [];
  const mode = await realModeOf(site, entry);
  if (isReadOnlyMode(mode) === isReadOnlyMode(modes.expected)) return [];
  return [
    attached
      ? `it is attached already, in mode ${mode}; detach it first, or use -f`
      : `it is mounted in mode ${mode}, not ${modes.expected}`,
  ];
}

import type { DryRunAttempt } from "../../lib/attach/dry_run.ts";
import { type Entry, membersOf } from "../../lib/model/entry.ts";
import type { Filesystem } from "../../lib/model/filesystem.ts";
import type { LockerRecord } from "../../lib/model/record.ts";
import type { Site } from "../../lib/site.ts";

// The output of `attach --json`. Each object starts with name, type, mountpoint, source and mode,
// in that order; see attach(1).

const NO_FILESYSTEM = { mountpoint: null, source: null, mode: null };

function filesystemJson(name: string, { type, mountpoint, source, mode }: Filesystem): object {
  return { name, type, mountpoint, source, mode };
}

function ownershipJson({ owners, locked, keep, nosuid, named }: Entry): object {
  return { owners, locked, keep, nosuid, named };
}

/** The JSON object for an attachtab entry. */
export function entryJson(entry: Entry): object {
  const members = membersOf(entry);
  return {
    ...filesystemJson(entry.name, entry),
    ...members && { ...NO_FILESYSTEM, members },
    ...ownershipJson(entry),
  };
}

/** The JSON object for a filesystem that was just attached as `name`. */
export function attachedJson(name: string, filesystem: Filesystem | Entry): object {
  return {
    ...filesystemJson(name, filesystem),
    ..."owners" in filesystem && ownershipJson(filesystem),
  };
}

function recordJson(name: string, record: LockerRecord): object {
  const { where: from, priority } = record;
  if ("filesystem" in record) return { ...filesystemJson(name, record.filesystem), from, priority };
  return "members" in record
    ? { name, type: "MUL", ...NO_FILESYSTEM, members: record.members, from }
    : { name, type: "ERR", ...NO_FILESYSTEM, error: record.error.message, from };
}

/** The JSON object for a record, merged with the attachtab entry if `name` is attached from it. */
export function lookupJson(site: Site, name: string, record: LockerRecord): object {
  // Look in the caller's attachtab, and then in the machine's if that is another one.
  const entry = site.table.named(name) ?? site.machineTable?.named(name);
  const isAttached = entry &&
    ("filesystem" in record
      ? record.filesystem.source === entry.source
      : "members" in record && entry.type === "MUL");
  return { ...recordJson(name, record), ...isAttached && entryJson(entry) };
}

/** The JSON object for a record that `--dry-run` tried. */
export function dryRunJson(
  { name, record, filesystem, rules, commands, error }: DryRunAttempt,
): object {
  return {
    ...recordJson(name, record),
    ...filesystem && filesystemJson(name, filesystem),
    ...{ rules, commands, error: error?.message },
  };
}

/**
 * Formats `objects` as a JSON array. DEL and the C1 control characters are escaped too, because
 * `JSON.stringify` leaves them as they are and a terminal would interpret them.
 */
export function formatJson(objects: object[]): string {
  return JSON.stringify(objects, null, 2)
    .replace(/[\x7f-\x9f]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`);
}

import { splitNonEmpty, unique } from "../os/collections.ts";
import type { Filesystem } from "./filesystem.ts";

/** One attached filesystem in the attachtab. For `MUL`, `mountpoint` lists the members. */
export interface Entry extends Filesystem {
  name: string;
  /** The server's IPv4 address, or `0.0.0.0`. */
  address: string;
  /** Only `detach -O` may detach it. */
  locked: boolean;
  /** The mount or symlink existed before `attach`, so `detach` leaves it in place. */
  keep: boolean;
  nosuid: boolean;
  /** Whether the entry can be found by name. False if it is explicit or was attached with `-m`. */
  named: boolean;
  /** The uids of the users who have attached it. */
  owners: number[];
  /** The name of the entry's file in the attachtab's `mountpoint/` directory. */
  key: string;
}

/** The names that a `MUL` entry stands for; `undefined` for any other type. */
export function membersOf(entry: Entry): string[] | undefined {
  return entry.type === "MUL" ? splitNonEmpty(entry.mountpoint, " ") : undefined;
}

/** Whether a user chose the source or mountpoint of `entry`, with `-e`, `-m` or `NAME@DOMAIN`. */
export function isUserChosen({ named, name }: Entry): boolean {
  return !named || name.includes("@");
}

/** Returns a copy of `entry` with `owner` added to its owners, and locked if `lock` is true. */
export function withOwner(entry: Entry, owner: number, lock = false): Entry {
  return { ...entry, owners: unique([...entry.owners, owner]), locked: entry.locked || lock };
}

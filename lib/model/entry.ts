import { splitNonEmpty, unique } from "../os/collections.ts";
import type { Filesystem } from "./filesystem.ts";

/** What the attachtab says of one attached filesystem. For `MUL`, `mountpoint` lists the members. */
export interface Entry extends Filesystem {
  name: string;
  /** The server's IPv4 address, or `0.0.0.0`. */
  address: string;
  /** Only `detach -O` may detach it. */
  locked: boolean;
  /** It was there before it was attached, and stays when it is detached. */
  keep: boolean;
  nosuid: boolean;
  /** It can be found by name: it is neither explicit nor on a mountpoint given with `-m`. */
  named: boolean;
  owners: number[];
  /** The name of its file in `mountpoint/`. */
  key: string;
}

/** The names that a `MUL` entry stands for; `undefined` for any other type. */
export function membersOf(entry: Entry): string[] | undefined {
  return entry.type === "MUL" ? splitNonEmpty(entry.mountpoint, " ") : undefined;
}

/** Whether `entry` has a source or mountpoint that is not the site's. */
export function isChosen({ named, name }: Entry): boolean {
  return !named || name.includes("@");
}

/** `entry`, with `owner` among its owners and a lock if one is asked for. */
export function claimed(entry: Entry, owner: number, lock = false): Entry {
  return { ...entry, owners: unique([...entry.owners, owner]), locked: entry.locked || lock };
}

import { isChosen } from "../model/entry.ts";
import { ifAccessible, ifExists, ifPossible } from "../os/file_errors.ts";
import { readSymlink, tryRemove } from "../os/files.ts";
import { escapeName } from "./format.ts";
import type { Attachtab } from "./table.ts";

// A reboot empties the machine's attachtab and leaves its links, so they are noted here as well.
// Each note is itself a link, whose text is "site:SOURCE" or "user:SOURCE".
const REGISTRY = "/var/lib/lockers/links";

/** Who chose what a link leads to, or where it lies. `user` is one who is not trusted. */
export type Chooser = "site" | "user";

/**
 * Where the note of `mountpoint` lies. That of a user's link leads to its source by way of the link
 * `user:`, so a shell can tell it from the site's without a process.
 */
export function registryPath(mountpoint: string): string {
  return `${REGISTRY}/${escapeName(mountpoint)}`;
}

/** Who chose the link at `mountpoint`, if root's `attach` made it and it is still as it was. */
export function chooserOf(mountpoint: string): Chooser | undefined {
  const note = readSymlink(registryPath(mountpoint));
  const target = note && readSymlink(mountpoint);
  return (["site", "user"] as const).find((chooser) => target && note === `${chooser}:${target}`);
}

/** Whether a link of the site's was at `mountpoint` until a user detached it. */
export function wasSitesLink(mountpoint: string): boolean {
  const note = readSymlink(registryPath(mountpoint));
  return note !== undefined && note.startsWith("site:") && !chooserOf(mountpoint);
}

/** Drops the note of a link that has gone. */
export function unregisterLink(mountpoint: string): void {
  if (!chooserOf(mountpoint)) tryRemove(registryPath(mountpoint));
}

/** Notes a link before it is made. One that a user chose is never made without its note. */
export function registerLink(mountpoint: string, source: string, chooser: Chooser): void {
  const write = (): void => {
    ifExists(() => Deno.removeSync(registryPath(mountpoint)));
    Deno.symlinkSync(`${chooser}:${source}`, registryPath(mountpoint));
  };
  if (chooser === "site") return ifPossible(write);
  ifPossible(() => Deno.symlinkSync("/", `${REGISTRY}/user:`));
  write();
}

/** Whether what stands at `path` was chosen by some user other than `uid`. */
export function isChosenByOtherUser(table: Attachtab, path: string, uid: number | null): boolean {
  const chooser = chooserOf(path);
  if (chooser) return chooser === "user";
  const entry = table.at(escapeName(path));
  return entry !== undefined && isChosen(entry) && entry.owners.some((one) => one && one !== uid);
}

/** Whether a user other than `uid` put what stands at `mountpoint` there, and so can swap it. */
export function canOtherUserReplace(table: Attachtab, mountpoint: string, uid: number): boolean {
  const [chooser] = table.at(escapeName(mountpoint))?.owners ?? [];
  if (chooser !== uid && isChosenByOtherUser(table, mountpoint, uid)) return true;
  // Reading a link does not touch what may be mounted there.
  const link = readSymlink(mountpoint) && ifAccessible(() => Deno.lstatSync(mountpoint));
  return link ? link.uid !== 0 && link.uid !== uid : false;
}

/** Makes the place for the notes, and fills it from `table`, if this is its first use. */
export function createRegistry(table: Attachtab): void {
  ifPossible(() => {
    if (ifExists(() => Deno.statSync(REGISTRY))) return;
    Deno.mkdirSync(REGISTRY, { recursive: true });
    for (const path of [REGISTRY, `${REGISTRY}/..`]) Deno.chmodSync(path, 0o755);
    for (const { mountpoint, source, keep } of table.all().entries) {
      if (keep || readSymlink(mountpoint) !== source) continue;
      registerLink(mountpoint, source, isChosenByOtherUser(table, mountpoint, 0) ? "user" : "site");
    }
  });
}

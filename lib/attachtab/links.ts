import { isUserChosen } from "../model/entry.ts";
import { ifAccessible, ifExists, ifPossible } from "../os/file_errors.ts";
import { readSymlink, tryRemove } from "../os/files.ts";
import { escapeName } from "./format.ts";
import type { Attachtab } from "./table.ts";

// The registry of the symlinks that root's `attach` has made. A reboot empties the machine's
// attachtab but leaves the symlinks, so the registry is what remembers who chose each one. A
// registry entry is itself a symlink, whose target is "site:SOURCE" or "user:SOURCE".
const REGISTRY = "/var/lib/lockers/links";

/** Who chose a symlink's source or mountpoint: the site's records, or an untrusted user. */
export type Chooser = "site" | "user";

/**
 * Returns the path of the registry entry for `mountpoint`. The registry also has a symlink named
 * `user:` that points to `/`, so the target "user:/srv/x" resolves while "site:/srv/x" dangles. A
 * saved file can therefore tell the two apart with `test -e`, without starting a process.
 */
export function registryPath(mountpoint: string): string {
  return `${REGISTRY}/${escapeName(mountpoint)}`;
}

/** Returns who chose the symlink at `mountpoint`, if it is registered and has not changed since. */
export function chooserOf(mountpoint: string): Chooser | undefined {
  const registered = readSymlink(registryPath(mountpoint));
  const target = registered && readSymlink(mountpoint);
  return (["site", "user"] as const).find((chooser) =>
    target && registered === `${chooser}:${target}`
  );
}

/** Whether the registry still lists a site symlink at `mountpoint` that a user has detached. */
export function isDetachedSiteSymlink(mountpoint: string): boolean {
  const registered = readSymlink(registryPath(mountpoint));
  return registered !== undefined && registered.startsWith("site:") && !chooserOf(mountpoint);
}

/** Removes the registry entry for `mountpoint`, unless the registered symlink is still there. */
export function unregisterLink(mountpoint: string): void {
  if (!chooserOf(mountpoint)) tryRemove(registryPath(mountpoint));
}

/**
 * Registers a symlink before it is made. A failure is ignored for the site's symlinks but thrown
 * for a user's, which must never exist unregistered.
 */
export function registerLink(mountpoint: string, source: string, chooser: Chooser): void {
  const write = (): void => {
    ifExists(() => Deno.removeSync(registryPath(mountpoint)));
    Deno.symlinkSync(`${chooser}:${source}`, registryPath(mountpoint));
  };
  if (chooser === "site") return ifPossible(write);
  // This is the symlink that makes "user:" targets resolve; see `registryPath`.
  ifPossible(() => Deno.symlinkSync("/", `${REGISTRY}/user:`));
  write();
}

/**
 * Whether a user other than `uid` chose the symlink or mount at `path`. The registry does not say
 * which user chose a symlink, so every "user" entry counts. For a path that is not registered, the
 * attachtab's entry must be a user's choice, and have an owner besides root and `uid`.
 */
export function isChosenByOtherUser(table: Attachtab, path: string, uid: number | null): boolean {
  const chooser = chooserOf(path);
  if (chooser) return chooser === "user";
  const entry = table.at(escapeName(path));
  return entry !== undefined && isUserChosen(entry) &&
    entry.owners.some((owner) => owner && owner !== uid);
}

/** Whether a user other than `uid` made the symlink or mount at `mountpoint`, and can swap it. */
export function canOtherUserReplace(table: Attachtab, mountpoint: string, uid: number): boolean {
  // The first owner is the user who attached it, unless that user has since detached it.
  const [firstOwner] = table.at(escapeName(mountpoint))?.owners ?? [];
  if (firstOwner !== uid && isChosenByOtherUser(table, mountpoint, uid)) return true;
  // `readlink` comes first because, unlike `lstat`, it cannot hang on a mount at `mountpoint`.
  const link = readSymlink(mountpoint) && ifAccessible(() => Deno.lstatSync(mountpoint));
  return link ? link.uid !== 0 && link.uid !== uid : false;
}

/** Creates the registry if it does not exist, and registers the symlinks that `table` lists. */
export function createRegistry(table: Attachtab): void {
  ifPossible(() => {
    if (ifExists(() => Deno.statSync(REGISTRY))) return;
    Deno.mkdirSync(REGISTRY, { recursive: true });
    for (const path of [REGISTRY, `${REGISTRY}/..`]) Deno.chmodSync(path, 0o755);
    for (const { mountpoint, source, keep } of table.all().entries) {
      // Skip what `attach` did not make (`keep`), and anything but a symlink to the entry's source.
      if (keep || readSymlink(mountpoint) !== source) continue;
      registerLink(mountpoint, source, isChosenByOtherUser(table, mountpoint, 0) ? "user" : "site");
    }
  });
}

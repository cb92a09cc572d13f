import {
  isChosenByOtherUser,
  isDetachedSiteSymlink,
  registerLink,
  unregisterLink,
} from "../attachtab/links.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { badNameError, causeOf, ExitCode, LockerError, noSourceError } from "../os/error.ts";
import { errnoOf, ignoreMissingOrLoop } from "../os/file_errors.ts";
import { askServer, lstat, stat } from "../os/file_server.ts";
import { isWithin } from "../os/files.ts";
import { isOnlyChangedBy, walkPath } from "../os/walk_path.ts";
import type { Site } from "../site.ts";
import { withParents } from "./directories.ts";
import type { FilesystemType } from "./filesystem_type.ts";

/** Returns `path`. Throws unless it is absolute. */
export function absoluteSource(path = ""): string {
  if (!path.startsWith("/")) {
    throw badNameError(`${path} is not an absolute path`);
  }
  return path;
}

/** The exit code for a failed `stat` of a source. */
function exitCodeFor(error: unknown): ExitCode {
  if (errnoOf(error) === "EACCES") return ExitCode.authentication;
  return error instanceof Deno.errors.NotCapable ? ExitCode.failure : ExitCode.unreachable;
}

async function checkDirectory(site: Site, source: string): Promise<void> {
  let info: Deno.FileInfo | undefined;
  try {
    info = await stat(site, source).catch(ignoreMissingOrLoop);
  } catch (error) {
    if (error instanceof LockerError) throw error;
    throw new LockerError(exitCodeFor(error), `cannot reach ${source}: ${causeOf(error)}`);
  }
  if (!info) throw noSourceError(`${source} does not exist`);
  if (!info.isDirectory) throw noSourceError(`${source} is not a directory`);
}

/**
 * Whether another user could make `mountpoint` lead somewhere other than `source`. Components that
 * are also in the path of `source` do not count: whoever controls those controls the source anyway.
 */
async function canOtherUserRedirect(
  site: Site,
  { source, mountpoint }: Filesystem,
): Promise<boolean> {
  const [mountpointComponents, sourceComponents] = await Promise.all([
    Array.fromAsync(walkPath(site, mountpoint)),
    Array.fromAsync(walkPath(site, source)),
  ]);
  // The helper must not reveal what is in a directory that is not world-searchable, so it assumes
  // the worst.
  const hasPrivateDirectory = sourceComponents.some(({ parent }) => !((parent?.mode ?? 0) & 0o001));
  if (hasPrivateDirectory && !site.policy.seesUsersPaths) return true;
  const shared = new Set(sourceComponents.map(({ path }) => path));
  const table = site.machineTable ?? site.table;
  return mountpointComponents.some(({ path, parent }) => {
    if (shared.has(path)) return false;
    if (isChosenByOtherUser(table, path, Deno.uid())) return true;
    // Permissions count only for components that come from a symlink's target, and not for the
    // mountpoint or the directories above it.
    return !isWithin(mountpoint, path) && !isOnlyChangedBy(Deno.uid(), parent);
  });
}

async function leadsToSource(site: Site, filesystem: Filesystem): Promise<boolean> {
  const { source, mountpoint } = filesystem;
  // The symlink's target usually settles the question, without touching the file server. `target`
  // is its text, or true if the mountpoint is not a symlink (EINVAL), or false on any other error.
  const target = await Deno.readLink(mountpoint).catch((error) => errnoOf(error) === "EINVAL");
  if (target === source) return true;
  if (target === false) return false;
  // The mountpoint may still reach the source by another path, which no other user must control.
  const [realMountpoint, realSource] = await Promise.all(
    [mountpoint, source].map((path) =>
      askServer(site, path, () => Deno.realPath(path).catch(() => undefined))
    ),
  );
  return realMountpoint !== undefined && realMountpoint === realSource &&
    !await canOtherUserRedirect(site, filesystem).catch(() => true);
}

/** `LOC`: a symbolic link to any directory. */
export const loc: FilesystemType = {
  fields: ["PATH"],
  mounts: false,
  parse: ([path]) => absoluteSource(path),
  parseExplicit: (name) => ({ source: absoluteSource(name) }),
  isInPlace: (site, filesystem) =>
    site.wait(filesystem.mountpoint, leadsToSource(site, filesystem)),
  checkSource: (site, { source }) => checkDirectory(site, source),

  steps: (site, { filesystem: { source, mountpoint }, chosen }) => [{
    command: ["ln", "-s", source, mountpoint],
    run: () =>
      withParents(site, mountpoint, () => {
        if (site.policy.registersLinks) registerLink(mountpoint, source, chosen ? "user" : "site");
        Deno.symlinkSync(source, mountpoint);
      }),
  }],

  mapEntry: (_site, { filesystem }) =>
    Promise.resolve({ options: ["fstype=bind"], location: `:${filesystem.source}` }),

  async detach(site, entry) {
    const info = await lstat(site, entry.mountpoint);
    if (info?.isSymlink && await loc.isInPlace(site, entry)) Deno.removeSync(entry.mountpoint);
    // Other users may still have a site locker's mountpoint on their PATH. So after a user's detach
    // it stays in the registry of symlinks (attachtab/links.ts), which stops any user taking it.
    const staysRegistered = site.policy.actsForUser && isDetachedSiteSymlink(entry.mountpoint);
    if (site.policy.registersLinks && !staysRegistered) unregisterLink(entry.mountpoint);
  },
};

import {
  isChosenByOtherUser,
  registerLink,
  unregisterLink,
  wasSitesLink,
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

/** Checks that a source is an absolute path. */
export function absoluteSource(path = ""): string {
  if (!path.startsWith("/")) {
    throw badNameError(`${path} is not an absolute path`);
  }
  return path;
}

/** What it means that a source cannot be looked at. */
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

/** Whether anyone could turn `mountpoint` away from `source` who could not change that itself. */
async function canOtherUserRedirect(
  site: Site,
  { source, mountpoint }: Filesystem,
): Promise<boolean> {
  const [way, sourcesWay] = await Promise.all([
    Array.fromAsync(walkPath(site, mountpoint)),
    Array.fromAsync(walkPath(site, source)),
  ]);
  // For a user, root must not tell what lies in a directory that is closed.
  const isClosed = sourcesWay.some(({ parent }) => !((parent?.mode ?? 0) & 0o001));
  if (isClosed && !site.policy.seesUsersPaths) return true;
  const shared = new Set(sourcesWay.map(({ path }) => path));
  const table = site.machineTable ?? site.table;
  return way.some(({ path, parent }) => {
    if (shared.has(path)) return false;
    if (isChosenByOtherUser(table, path, Deno.uid())) return true;
    return !isWithin(mountpoint, path) && !isOnlyChangedBy(Deno.uid(), parent);
  });
}

async function leadsToSource(site: Site, filesystem: Filesystem): Promise<boolean> {
  const { source, mountpoint } = filesystem;
  // The text of the link usually settles it, without touching the file server.
  const target = await Deno.readLink(mountpoint).catch((error) => errnoOf(error) === "EINVAL");
  if (target === source) return true;
  if (target === false) return false;
  const [here, there] = await Promise.all(
    [mountpoint, source].map((path) =>
      askServer(site, path, () => Deno.realPath(path).catch(() => undefined))
    ),
  );
  return here !== undefined && here === there &&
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
    // Others may still have the site's link on their PATH, so a user's detach does not free its place.
    const staysNoted = site.policy.guarded && wasSitesLink(entry.mountpoint);
    if (site.policy.registersLinks && !staysNoted) unregisterLink(entry.mountpoint);
  },
};

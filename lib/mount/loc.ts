import { causeOf, ExitCode, LockerError } from "../error.ts";
import { errnoOf, ifPossible, ignoreMissing } from "../files.ts";
import { askServer } from "../probe.ts";
import type { Site } from "../site.ts";
import { isInMit, withParents } from "./directories.ts";
import type { Filesystem, FilesystemType } from "./filesystem_type.ts";

/** Checks that a source is an absolute path. */
export function absoluteSource(path = ""): string {
  if (!path.startsWith("/")) {
    throw new LockerError(ExitCode.badName, `${path} is not an absolute path`);
  }
  return path;
}

async function checkDirectory(site: Site, source: string): Promise<void> {
  let info: Deno.FileInfo | undefined;
  try {
    info = await askServer(site, source, () => Deno.stat(source).catch(ignoreMissing));
  } catch (error) {
    if (error instanceof LockerError) throw error;
    const code = errnoOf(error) === "EACCES" ? ExitCode.authentication : ExitCode.unreachable;
    throw new LockerError(code, `cannot reach ${source}: ${causeOf(error)}`);
  }
  if (!info) throw new LockerError(ExitCode.noSource, `${source} does not exist`);
  if (!info.isDirectory) throw new LockerError(ExitCode.noSource, `${source} is not a directory`);
}

async function leadsToSource({ source, mountpoint }: Filesystem): Promise<boolean> {
  // The text of the link usually settles it, without touching the file server.
  const target = await Deno.readLink(mountpoint).catch((error) => errnoOf(error) === "EINVAL");
  if (target === source) return true;
  if (target === false) return false;
  const [here, there] = await Promise.all(
    [mountpoint, source].map((path) => Deno.realPath(path).catch(() => undefined)),
  );
  return here !== undefined && here === there;
}

/** Whether it takes no waiting to see that the mountpoint is the link. */
export function isLinkTo(site: Site, { source, mountpoint }: Filesystem): boolean {
  return isInMit(site, mountpoint) && ifPossible(() => Deno.readLinkSync(mountpoint)) === source;
}

/** Whether it takes no waiting to see that nothing is at the mountpoint. */
export function isPlainlyVacant(site: Site, { mountpoint }: Filesystem): boolean {
  try {
    // Reading a link does not touch what may be mounted there.
    return isInMit(site, mountpoint) && !Deno.readLinkSync(mountpoint);
  } catch (error) {
    return errnoOf(error) === "ENOENT";
  }
}

/** `LOC`: a symbolic link to any directory. */
export const loc: FilesystemType = {
  fields: ["PATH"],
  mounts: false,
  parse: ([path]) => absoluteSource(path),
  parseExplicit: (name) => ({ source: absoluteSource(name) }),
  isInPlace: (site, filesystem) =>
    isLinkTo(site, filesystem)
      ? Promise.resolve(true)
      : site.wait(filesystem.mountpoint, leadsToSource(filesystem)),
  checkSource: (site, { source }) => checkDirectory(site, source),

  steps: (site, { filesystem: { source, mountpoint } }) => [{
    command: ["ln", "-s", source, mountpoint],
    run: () => withParents(site, mountpoint, () => Deno.symlinkSync(source, mountpoint)),
  }],

  async detach(site, entry) {
    const info = await site.wait(
      entry.mountpoint,
      Deno.lstat(entry.mountpoint).catch(ignoreMissing),
    );
    if (info?.isSymlink && await loc.isInPlace(site, entry)) Deno.removeSync(entry.mountpoint);
  },
};

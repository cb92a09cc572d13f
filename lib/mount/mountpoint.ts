import { dirname } from "@std/path";
import { isAutomounted, withoutRoot } from "../caller.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { whyInvalid } from "../model/request.ts";
import { badMountpointError, notAllowedError } from "../os/error.ts";
import { ignoreInaccessible } from "../os/file_errors.ts";
import { lstat } from "../os/file_server.ts";
import { ancestorsOf, canonical, isWithin } from "../os/files.ts";
import { runProgram } from "../os/program.ts";
import { isControlledByOtherUser, type Site } from "../site.ts";
import { resolveParent } from "./state.ts";
import { typeOf } from "./types.ts";

/**
 * Whether `path` is its own real path, as it lies directly in a `/mit` that is no symlink. That is
 * checked with a blocking call, since `/mit` is on a local disk unless it is autofs.
 */
export function isResolved({ root, automounted }: Site, path: string): boolean {
  const parent = path.slice(0, path.lastIndexOf("/"));
  const isInMit = parent === "/mit" ? !automounted : parent === `${root}/mit`;
  return isInMit && !/\/\.{0,2}$/.test(path) && canonical(parent) === parent;
}

/** Where `path` really is. Its last component is not followed. */
export function resolveMountpoint(site: Site, path: string): Promise<string> {
  return isResolved(site, path)
    ? Promise.resolve(path)
    : site.wait(path, resolveParent(site, path));
}

/** Why the real path `real` cannot be a mountpoint under `root`, if it cannot. */
function problemWith(real: string, root: string): string | undefined {
  const flaw = whyInvalid(real);
  if (flaw) return flaw;
  if (real === (root || "/")) return "is the root directory";
  if (!isWithin(real, root || "/")) return `leads out of ${root}, to ${real}`;
}

async function resolveUnder(site: Site, root: string, mountpoint: string): Promise<string> {
  const real = await resolveMountpoint(site, root + mountpoint);
  const problem = problemWith(real, root);
  if (problem) {
    throw badMountpointError(`the mountpoint ${mountpoint} ${problem}`);
  }
  return real;
}

/** What is at `path`, if the caller can see it. */
function visibleAt(site: Site, path: string): Promise<Deno.FileInfo | undefined> {
  return lstat(site, path).catch(ignoreInaccessible);
}

/** Whether the mode of `directory` shows that the caller cannot write there, which spares a process. */
function isUnwritableByMode(site: Site, directory: string, info: Deno.FileInfo): boolean {
  if (site.policy.mounts || info.uid === site.uid || (info.mode ?? 0) & 0o022) return false;
  // A filesystem of its own on /mit, as Debathena has, need not go by its mode.
  return directory !== site.mit || Deno.statSync(dirname(directory)).dev === info.dev;
}

/** Whether the caller may write in the nearest directory above `path` that exists. */
export async function canCreate(site: Site, path: string): Promise<boolean> {
  for (const directory of ancestorsOf(path)) {
    const info = await visibleAt(site, directory);
    if (!info) continue;
    if (info.isFile || isUnwritableByMode(site, directory, info)) return false;
    // Groups, access lists and read-only mounts have a say too, and only the kernel knows them.
    return await site.once(
      `writable ${directory}`,
      async () => (await runProgram(site, ["test", "-w", directory])).code === 0,
    );
  }
  return false;
}

/** Whether the mountpoint leads to the source, and no other user can change that. */
async function servesCaller(site: Site, filesystem: Filesystem): Promise<boolean> {
  return await typeOf(filesystem).isInPlace(site, filesystem) &&
    !isControlledByOtherUser(site, filesystem.mountpoint);
}

/** Whether the caller may make `path`, or has put there whatever is in the way. */
async function isCallersToMake(site: Site, path: string): Promise<boolean> {
  const present = await visibleAt(site, path);
  return (!present || present.uid === site.uid) && await canCreate(site, path);
}

/** Whether the caller can have `filesystem` on its own mountpoint. Throws if it can be had nowhere. */
async function canHaveInPlace(site: Site, filesystem: Filesystem): Promise<boolean> {
  if (site.policy.mounts || await servesCaller(site, filesystem)) return true;
  if (typeOf(filesystem).mounts) {
    throw notAllowedError(
      `only root can mount ${filesystem.type}, unless the administrator lets you use the helper`,
    );
  }
  return !site.personal || await isCallersToMake(site, filesystem.mountpoint);
}

/**
 * The real path on which the caller gets `filesystem`.
 * @param isUnmapped The automounter has been found not to bring it.
 */
export async function placeMountpoint(
  site: Site,
  filesystem: Filesystem,
  { isUnmapped = false }: { isUnmapped?: boolean } = {},
): Promise<string> {
  const root = site.personal ? "" : site.root;
  const mountpoint = await resolveUnder(site, root, filesystem.mountpoint);
  const isUsable = isAutomounted(site, mountpoint)
    ? !isUnmapped
    : await canHaveInPlace(site, { ...filesystem, mountpoint });
  if (isUsable) return mountpoint;
  return await resolveUnder(site, site.root, withoutRoot({ ...site, root: "" }, mountpoint));
}

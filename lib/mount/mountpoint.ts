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

// Works out the real path of a mountpoint. A user who cannot create the mountpoint itself gets the
// same path under their personal root, such as ~/.local/state/lockers/mit/NAME.

/**
 * Whether `path` needs no resolving, because it is directly in a `/mit` that is not a symlink. The
 * check uses blocking I/O, which is safe since `/mit` is on a local disk unless it is autofs.
 */
export function isResolved({ root, automounted }: Site, path: string): boolean {
  const parent = path.slice(0, path.lastIndexOf("/"));
  const isInMit = parent === "/mit" ? !automounted : parent === `${root}/mit`;
  // A path that ends in "/", "/." or "/.." does not name something in its parent.
  return isInMit && !/\/\.{0,2}$/.test(path) && canonical(parent) === parent;
}

/** Returns the real path of `path`, without following its last component. */
export function resolveMountpoint(site: Site, path: string): Promise<string> {
  return isResolved(site, path)
    ? Promise.resolve(path)
    : site.wait(path, resolveParent(site, path));
}

/** Why the real path `real` cannot be a mountpoint under `root`, if it cannot. */
function whyInvalidMountpoint(real: string, root: string): string | undefined {
  const flaw = whyInvalid(real);
  if (flaw) return flaw;
  if (real === (root || "/")) return "is the root directory";
  if (!isWithin(real, root || "/")) return `leads out of ${root}, to ${real}`;
}

async function resolveUnder(site: Site, root: string, mountpoint: string): Promise<string> {
  const real = await resolveMountpoint(site, root + mountpoint);
  const problem = whyInvalidMountpoint(real, root);
  if (problem) {
    throw badMountpointError(`the mountpoint ${mountpoint} ${problem}`);
  }
  return real;
}

/** `lstat` of `path`, or `undefined` if it is missing or the caller cannot access it. */
function lstatIfAccessible(site: Site, path: string): Promise<Deno.FileInfo | undefined> {
  return lstat(site, path).catch(ignoreInaccessible);
}

/** Whether the mode bits alone show that the caller cannot write. This avoids running `test -w`. */
function isUnwritableByMode(site: Site, directory: string, info: Deno.FileInfo): boolean {
  // Root and the owner may be able to write, and so may anyone if group or others have `w`.
  if (site.policy.mounts || info.uid === site.uid || (info.mode ?? 0) & 0o022) return false;
  // A separate filesystem on /mit, such as Debathena's, may allow writes whatever its mode says.
  return directory !== site.mit || Deno.statSync(dirname(directory)).dev === info.dev;
}

/** Whether the caller may write in the nearest directory above `path` that exists. */
export async function canCreate(site: Site, path: string): Promise<boolean> {
  for (const directory of ancestorsOf(path)) {
    const info = await lstatIfAccessible(site, directory);
    if (!info) continue;
    if (info.isFile || isUnwritableByMode(site, directory, info)) return false;
    // Groups, ACLs and read-only mounts also matter, so ask the kernel.
    return await site.once(
      `writable ${directory}`,
      async () => (await runProgram(site, ["test", "-w", directory])).code === 0,
    );
  }
  return false;
}

/** Whether the mountpoint leads to the source, and no other user can change that. */
async function isSafelyInPlace(site: Site, filesystem: Filesystem): Promise<boolean> {
  return await typeOf(filesystem).isInPlace(site, filesystem) &&
    !isControlledByOtherUser(site, filesystem.mountpoint);
}

/** Whether the caller can create `path`, and owns anything that is already there. */
async function canCreateOrReplace(site: Site, path: string): Promise<boolean> {
  const present = await lstatIfAccessible(site, path);
  return (!present || present.uid === site.uid) && await canCreate(site, path);
}

/**
 * Whether the caller can use the mountpoint itself, rather than one under the personal root. Throws
 * if the filesystem must be mounted and the caller cannot mount.
 */
async function canUseMountpoint(site: Site, filesystem: Filesystem): Promise<boolean> {
  if (site.policy.mounts || await isSafelyInPlace(site, filesystem)) return true;
  if (typeOf(filesystem).mounts) {
    throw notAllowedError(
      `only root can mount ${filesystem.type}, unless the administrator lets you use the helper`,
    );
  }
  return !site.personal || await canCreateOrReplace(site, filesystem.mountpoint);
}

/**
 * Returns the real path on which `filesystem` is attached for this caller.
 * @param automountFailed The automounter was tried, and did not mount this filesystem.
 */
export async function placeMountpoint(
  site: Site,
  filesystem: Filesystem,
  { automountFailed = false }: { automountFailed?: boolean } = {},
): Promise<string> {
  // `ATTACH_ROOT` is always prefixed, but a personal root is only the fallback below.
  const root = site.personal ? "" : site.root;
  const mountpoint = await resolveUnder(site, root, filesystem.mountpoint);
  const isUsable = isAutomounted(site, mountpoint)
    ? !automountFailed
    : await canUseMountpoint(site, { ...filesystem, mountpoint });
  if (isUsable) return mountpoint;
  // If /mit is a symlink, `withoutRoot` turns its real path back into "/mit".
  return await resolveUnder(site, site.root, withoutRoot({ ...site, root: "" }, mountpoint));
}

import { escapeName } from "../attachtab/format.ts";
import { Unwritable } from "../attachtab/table.ts";
import { badMountpointError, causeOf, ExitCode, isSystemError } from "../os/error.ts";
import { errnoOf, ifExists, ifPossible } from "../os/file_errors.ts";
import { ancestorsOf } from "../os/files.ts";
import type { Site } from "../site.ts";

// Creates and removes mountpoint directories and their parents. Each directory that `attach`
// creates gets a marker file in the attachtab, so that `detach` removes only those.

// Mountpoints share parent directories, so one lock covers creating and removing all of them.
const LOCK_KEY = ".directories";

function markerOf({ table }: Site, directory: string): string {
  return table.file("directory", escapeName(directory));
}

/** Creates `directory` if it is missing. The marker is written first, in case of a crash. */
function makeMarkedDirectory(site: Site, directory: string): void {
  const present = ifExists(() => Deno.lstatSync(directory));
  // The path has already been resolved, so a symlink here dangles or is new, and was never checked.
  if (present?.isSymlink) {
    throw badMountpointError(`${directory} is a link to no directory, or has just become a link`);
  }
  if (present) return;
  site.table.explainErrors(() => Deno.writeFileSync(markerOf(site, directory), new Uint8Array()));
  Deno.mkdirSync(directory);
  // Other users must be able to enter a directory that root made, whatever root's umask.
  if (site.table.shared) Deno.chmodSync(directory, 0o755);
}

/** Runs `create`, which makes something at `path`, after making the directories above it. */
export async function withParents(site: Site, path: string, create: () => void): Promise<void> {
  try {
    try {
      // The parents usually exist, so try without the lock first. The helper always takes the lock,
      // which stops another user's attach from putting a symlink in the path.
      if (!site.policy.actsForUser) return create();
    } catch (error) {
      if (errnoOf(error) !== "ENOENT") throw error;
    }
    await site.table.withLock(LOCK_KEY, site.wait, () => {
      for (const directory of ancestorsOf(path).reverse()) makeMarkedDirectory(site, directory);
      create();
    });
  } catch (error) {
    if (!isSystemError(error)) throw error;
    throw new Unwritable(ExitCode.failure, `cannot create ${path}: ${causeOf(error)}`);
  }
}

/** Makes the directory `path`, and those above it. */
export function makeDirectory(site: Site, path: string): Promise<void> {
  return withParents(site, path, () => makeMarkedDirectory(site, path));
}

/** Removes `path` and the directories above it, if `attach` made them and they are empty. */
export async function pruneDirectories(site: Site, path: string): Promise<void> {
  const isMarked = (directory: string): boolean =>
    ifExists(() => Deno.lstatSync(markerOf(site, directory))) !== undefined;
  const marked = [path, ...ancestorsOf(path)].filter(isMarked);
  if (!marked.length) return;
  // This fails, and keeps the marker, while the directory has content.
  const remove = (directory: string): void => {
    if (ifExists(() => Deno.lstatSync(directory))?.isDirectory) Deno.removeSync(directory);
    Deno.removeSync(markerOf(site, directory));
  };
  await site.table.withLock(LOCK_KEY, site.wait, () => {
    for (const directory of marked.filter(isMarked)) ifPossible(() => remove(directory));
  });
}

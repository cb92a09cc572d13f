import { relative, resolve } from "@std/path";
import { ifPossible, ignoreMissing } from "../../lib/os/file_errors.ts";
import { ancestorsOf, isWithin } from "../../lib/os/files.ts";
import { digestOf, TaskError } from "../task.ts";
import { type Item, type Tree, writeItem } from "../build/tree.ts";

const MANIFEST = "share/lockers/manifest.json";

/** What was installed. Paths are relative, so that an installation can be moved. */
interface Manifest {
  /** The fingerprint of each file and link. */
  files: Record<string, string>;
  /** Only those that the installation made. */
  directories: string[];
}

function fingerprintOf(item: Item): string | Promise<string> {
  return "link" in item ? `-> ${item.link}` : digestOf(item.content);
}

async function fingerprintAt(path: string): Promise<string | undefined> {
  const info = await Deno.lstat(path).catch(ignoreMissing);
  if (!info) return undefined;
  if (info.isDirectory) return "directory";
  return await fingerprintOf(
    info.isSymlink ? { link: await Deno.readLink(path) } : { content: await Deno.readFile(path) },
  );
}

async function readManifest(top: string): Promise<Manifest | undefined> {
  const text = await Deno.readTextFile(`${top}/${MANIFEST}`).catch(ignoreMissing);
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    throw new TaskError(`${top}/${MANIFEST} is damaged`);
  }
}

/** Whether the installation at `top` has the file `path`. */
export async function hasInstalled(top: string, path: string): Promise<boolean> {
  return (await readManifest(top))?.files[path] !== undefined;
}

/** Removes those of `files` that are still as they were installed, and returns the others. */
async function removeUnchanged(
  top: string,
  files: [path: string, fingerprint: string][],
): Promise<string[]> {
  const changed: string[] = [];
  for (const [name, fingerprint] of files) {
    const path = resolve(top, name);
    const found = await fingerprintAt(path);
    if (found === fingerprint) await Deno.remove(path);
    else if (found) changed.push(path);
  }
  return changed;
}

/** The fingerprints of `tree`. Throws if writing it would replace a file that is not ours. */
async function checkedFingerprints(
  top: string,
  tree: Tree,
  before: Manifest,
): Promise<Manifest["files"]> {
  const files: Manifest["files"] = {};
  for (const [name, item] of Object.entries(tree)) {
    const path = resolve(top, name);
    const found = await fingerprintAt(path);
    files[name] = await fingerprintOf(item);
    const isUnchanged = found === before.files[name] || found === files[name];
    const amends = "amends" in item && item.amends;
    const isOurs = name in before.files && (isUnchanged || amends);
    if (found && !isOurs) {
      throw new TaskError(`${path} exists, and is not as lockers installed it; move it away first`);
    }
  }
  return files;
}

/** Makes the directories that the files `names` lack, and returns those that are within `top`. */
async function makeDirectories(top: string, names: string[]): Promise<string[]> {
  const made: string[] = [];
  for (const name of names) {
    for (const directory of ancestorsOf(resolve(top, name)).reverse()) {
      if (await Deno.stat(directory).catch(ignoreMissing)) continue;
      await Deno.mkdir(directory);
      await Deno.chmod(directory, 0o755);
      if (isWithin(directory, top)) made.push(relative(top, directory) || ".");
    }
  }
  return made;
}

/**
 * Writes `tree` under `top`, in place of an earlier installation but of nobody else's files.
 * An absolute path in `tree` stands for itself.
 */
export async function install(top: string, tree: Tree): Promise<void> {
  const before = await readManifest(top) ?? { files: {}, directories: [] };
  const files = await checkedFingerprints(top, tree, before);
  await removeUnchanged(top, Object.entries(before.files).filter(([name]) => !(name in files)));
  const made = await makeDirectories(top, [MANIFEST, ...Object.keys(tree)]);

  // The manifest is kept true file by file, so that a failed installation can be removed or redone.
  const manifest: Manifest = {
    files: Object.fromEntries(Object.entries(before.files).filter(([name]) => name in files)),
    directories: [...new Set([...before.directories, ...made])],
  };
  try {
    for (const [name, item] of Object.entries(tree)) {
      await writeItem(resolve(top, name), item);
      manifest.files[name] = files[name] ?? "";
    }
  } finally {
    await writeItem(`${top}/${MANIFEST}`, { content: `${JSON.stringify(manifest, null, 2)}\n` });
  }
}

/** Removes the installation at `top`. Returns the files that were changed since, which stay. */
export async function uninstall(top: string): Promise<string[]> {
  const manifest = await readManifest(top);
  if (!manifest) throw new TaskError(`lockers is not installed in ${top}`);
  // Last in, first out: the sudoers rule goes before the helper that it names.
  const changed = await removeUnchanged(top, Object.entries(manifest.files).reverse());
  await Deno.remove(`${top}/${MANIFEST}`);
  const directories = manifest.directories.map((name) => resolve(top, name)).sort().reverse();
  // A directory that has gained other files stays.
  for (const directory of directories) {
    const isDirectory = ifPossible(() => Deno.lstatSync(directory))?.isDirectory;
    if (isDirectory) ifPossible(() => Deno.removeSync(directory));
  }
  return changed;
}

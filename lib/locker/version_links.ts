import { basename, join } from "@std/path";
import { canonical } from "../os/files.ts";
import { DEFAULT, type Folder } from "./versions.ts";

// Resolves symlinks between versions, such as `default -> 12`. It follows them by reading their
// targets as text, so that a symlink to a hung server does not block the other versions.

/**
 * Returns the target of the symlink `name` in `folder`: relative to the locker's root if the target
 * is inside the locker, and absolute otherwise.
 */
function linkTarget({ tree, top, path }: Folder, name: string): string | undefined {
  const text = tree.symlinkAt(name);
  if (text === undefined) return undefined;
  // Joining with a final "." drops any trailing slash.
  const relative = join(path || ".", text, ".");
  if (text[0] !== "/" && !relative.startsWith("..")) return relative;
  const real = canonical(top.tree.path);
  const absolute = text[0] === "/" ? join(text, ".") : join(real, relative);
  const rootPath = [top.tree.path, real].find((one) => absolute.startsWith(`${one}/`));
  return rootPath ? absolute.slice(rootPath.length + 1) : absolute;
}

/** Returns the path of `name` and then each symlink target in turn, up to any absolute path. */
async function symlinkChain(folder: Folder, name: string): Promise<string[]> {
  const chain = new Set([join(folder.path || ".", name)]);
  // The loop also visits the paths that it adds. A set ignores repeats, so a cycle ends it.
  for (const path of chain) {
    const slash = path.lastIndexOf("/");
    const parent = slash < 0 ? folder.top : await folder.top.at(path.slice(0, slash));
    const next = parent && linkTarget(parent, basename(path));
    if (next !== undefined) chain.add(next);
  }
  return [...chain];
}

/**
 * Returns the last version or group below `folder` in the symlink chain that starts at `name`. A
 * hidden directory is returned only if the chain has no other.
 */
export async function resolveLink(folder: Folder, name: string): Promise<Folder | undefined> {
  const { tree, top } = folder;
  if (!await tree.has(name)) return undefined;
  const members: Folder[] = [];
  for (const path of (await symlinkChain(folder, name)).slice(1)) {
    // An absolute target may reach this same folder by a different path, so compare real paths.
    const isSibling = path[0] === "/" &&
      canonical(path) === canonical(`${tree.path}/${basename(path)}`);
    const found = isSibling ? await folder.child(basename(path)) : await top.at(path);
    const isBelow = folder === top || found?.path.startsWith(`${folder.path}/`);
    if (found && isBelow && found.name !== DEFAULT && await found.isMember()) members.push(found);
  }
  return members.findLast(({ path }) => !`/${path}`.includes("/.")) ?? members.at(-1);
}

/** Returns the symlinks in `folder` and its ancestors, except those called `default`. */
function symlinksInAndAbove(folder: Folder | undefined): [folder: Folder, name: string][] {
  if (!folder) return [];
  const names = folder.tree.links.filter((name) => name !== DEFAULT);
  return [
    ...names.map((name): [Folder, string] => [folder, name]),
    ...symlinksInAndAbove(folder.parent),
  ];
}

/**
 * Returns a version's other paths in the locker: the targets in its own symlink chain, and the
 * symlinks in its ancestor directories that lead to the same directory.
 */
export async function aliasesOf({ parent, name, path }: Folder): Promise<string[]> {
  const links = symlinksInAndAbove(parent);
  if (!parent || !links.length) return [];
  const chain = await symlinkChain(parent, name);
  const aliases = new Set(chain);
  for (const [folder, link] of links) {
    const other = await symlinkChain(folder, link);
    if (other.at(-1) === chain.at(-1)) aliases.add(other[0] ?? path);
  }
  return [...aliases].filter((alias) => alias !== path && alias[0] !== "/");
}

import { basename, join } from "@std/path";
import { canonical } from "../os/files.ts";
import { DEFAULT, type Folder } from "./versions.ts";

// Links are followed by their text, so that one to a server that hangs holds up no other version.

/** Where the link `name` in `folder` leads: by its path from the top, or else by an absolute one. */
function linkTarget({ tree, top, path }: Folder, name: string): string | undefined {
  const text = tree.linkAt(name);
  if (text === undefined) return undefined;
  const relative = join(path || ".", text, ".");
  if (text[0] !== "/" && !relative.startsWith("..")) return relative;
  const real = canonical(top.tree.path);
  const absolute = text[0] === "/" ? join(text, ".") : join(real, relative);
  const spelling = [top.tree.path, real].find((one) => absolute.startsWith(`${one}/`));
  return spelling ? absolute.slice(spelling.length + 1) : absolute;
}

/** The paths that `name` in `folder` leads through, its own first. An absolute one ends the way. */
async function symlinkChain(folder: Folder, name: string): Promise<string[]> {
  const way = new Set([join(folder.path || ".", name)]);
  for (const path of way) {
    const slash = path.lastIndexOf("/");
    const parent = slash < 0 ? folder.top : await folder.top.at(path.slice(0, slash));
    const next = parent && linkTarget(parent, basename(path));
    if (next !== undefined) way.add(next);
  }
  return [...way];
}

/**
 * What the link `name` stands for: the last version or group of `folder` on its way, and one that is
 * not hidden if there is any.
 */
export async function resolveLink(folder: Folder, name: string): Promise<Folder | undefined> {
  const { tree, top } = folder;
  if (!await tree.has(name)) return undefined;
  const members: Folder[] = [];
  for (const path of (await symlinkChain(folder, name)).slice(1)) {
    // An absolute link may reach the locker by a spelling that is not ours.
    const isBeside = path[0] === "/" &&
      canonical(path) === canonical(`${tree.path}/${basename(path)}`);
    const found = isBeside ? await folder.child(basename(path)) : await top.at(path);
    const isBelow = folder === top || found?.path.startsWith(`${folder.path}/`);
    if (found && isBelow && found.name !== DEFAULT && await found.isMember()) members.push(found);
  }
  return members.findLast(({ path }) => !`/${path}`.includes("/.")) ?? members.at(-1);
}

/** The links other than `default` in `folder` and above it. */
function linksDownTo(folder: Folder | undefined): [folder: Folder, name: string][] {
  if (!folder) return [];
  const names = folder.tree.links.filter((name) => name !== DEFAULT);
  return [...names.map((name): [Folder, string] => [folder, name]), ...linksDownTo(folder.parent)];
}

/** The other paths of `version`: where it leads, and the links on its way down that lead there too. */
export async function aliasesOf({ parent, name, path }: Folder): Promise<string[]> {
  const links = linksDownTo(parent);
  if (!parent || !links.length) return [];
  const way = await symlinkChain(parent, name);
  const aliases = new Set(way);
  for (const [folder, link] of links) {
    const other = await symlinkChain(folder, link);
    if (other.at(-1) === way.at(-1)) aliases.add(other[0] ?? path);
  }
  return [...aliases].filter((alias) => alias !== path && alias[0] !== "/");
}

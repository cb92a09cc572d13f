import { dirname } from "@std/path";

/** A file's content, or where a link leads. */
export type Item = {
  content: string | Uint8Array<ArrayBuffer>;
  executable?: boolean;
  mode?: number;
  /** It was made from the file that is there, and so loses nothing by replacing it. */
  amends?: boolean;
} | { link: string };

/** Files and links by relative path. */
export type Tree = Record<string, Item>;

/** `tree`, moved into `directory`. */
export function under(directory: string, tree: Tree): Tree {
  return Object.fromEntries(
    Object.entries(tree).map(([path, item]) => [`${directory}/${path}`, item]),
  );
}

/** Writes `item` at `path` in one step, so that a program which is running is not disturbed. */
export async function writeItem(path: string, item: Item): Promise<void> {
  const draft = `${dirname(path)}/.lockers-${Deno.pid}`;
  try {
    if ("link" in item) {
      await Deno.symlink(item.link, draft);
    } else {
      const { content, executable, mode = executable ? 0o755 : 0o644 } = item;
      await Deno.writeFile(
        draft,
        typeof content === "string" ? new TextEncoder().encode(content) : content,
      );
      await Deno.chmod(draft, mode);
    }
    await Deno.rename(draft, path);
  } catch (error) {
    await Deno.remove(draft).catch(() => {});
    throw error;
  }
}

/** Makes `directory` anew, holding the flat `tree` and nothing else. */
export async function replaceDirectory(directory: string, tree: Tree): Promise<void> {
  await Deno.mkdir(directory, { recursive: true });
  await Deno.remove(directory, { recursive: true });
  await Deno.mkdir(directory);
  for (const [name, item] of Object.entries(tree)) await writeItem(`${directory}/${name}`, item);
}

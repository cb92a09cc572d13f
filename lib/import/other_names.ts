import { basename, dirname } from "@std/path";
import { beginsWith, parentNames } from "../environment/label.ts";
import { bestFirst } from "../locker/version_order.ts";
import { DEFAULT } from "../locker/versions.ts";

// Scripts also name a module by its directory, the beginning of its version, or a symbol. Where add
// would take another module for such a name, a link makes it take the same.

/** A name that `module load` may take, and that is no modulefile. */
export interface OtherName {
  name: string;
  /** The link that would stand for it. */
  path: string;
  /** The modules that it may stand for. */
  candidates: string[];
  /** The one that `add` takes without the link, if that is known. */
  unlinked?: string | undefined;
}

/** Whether `add name` may take `module` by the beginning of its version. */
export function beginsVersion(name: string, module: string): boolean {
  const directory = `${dirname(name)}/`;
  const [version = ""] = module.slice(directory.length).split("/");
  return module.startsWith(directory) && beginsWith(version, basename(name));
}

/** `gcc/12` and `gcc/12.1`, for `gcc/12.1.0`. */
function beginningsOf(path: string): string[] {
  const start = path.lastIndexOf("/") + 1;
  const ends = start ? [...path.slice(start).matchAll(/(?<=.)[._+-]/g)] : [];
  return ends.map(({ index }) => path.slice(0, start + index));
}

/**
 * The other names of the modules that are to be `written`.
 * @param below Every modulefile, under each directory above it.
 */
export function otherNamesOf(
  written: string[],
  aliases: string[],
  below: ReadonlyMap<string, string[]>,
): OtherName[] {
  const groups = new Set(written.flatMap(parentNames));
  const besides = (name: string): string[] => below.get(dirname(name)) ?? [];
  const isWritten = new Set(written);
  const isFree = (name: string): boolean => !below.has(name) && !besides(name).includes(name);
  const symbols = aliases.filter((name) => groups.has(dirname(name)) && basename(name) !== DEFAULT);
  const beginnings = new Set([...written, ...groups].flatMap(beginningsOf).filter(isFree));

  const partial = [...beginnings.difference(new Set(symbols))].map((name): OtherName => {
    const candidates = besides(name).filter((module) => beginsVersion(name, module));
    const [best] = candidates.filter((module) => isWritten.has(module)).sort(bestFirst);
    // In a group the choice is made again, by its own link.
    const isPlain = best !== undefined && dirname(best) === dirname(name);
    return { name, path: name, candidates, unlinked: isPlain ? best : undefined };
  });
  return [
    ...Array.from(groups, (name) => ({
      name,
      path: `${name}/${DEFAULT}`,
      candidates: below.get(name) ?? [],
    })),
    ...symbols.map((name) => ({ name, path: name, candidates: besides(name) })),
    ...partial.filter(({ candidates }) => candidates.length > 1),
  ];
}

import { basename, dirname } from "@std/path";
import { hasVersionPrefix, parentNames } from "../environment/label.ts";
import { bestFirst } from "../locker/version_order.ts";
import { DEFAULT } from "../locker/versions.ts";

// `module load` also accepts a directory (gcc), a partial version (gcc/12) or a symbolic version
// (gcc/stable). This file lists such names, so that symlinks can make `add` choose the same module.

/** A name that `module load` may accept, although no modulefile has that name. */
export interface OtherName {
  name: string;
  /** Where the symlink for this name would go: `gcc/default` for `gcc`, or else the name itself. */
  path: string;
  /** The modules that the name may resolve to. */
  candidates: string[];
  /** The module that `add` would choose without the symlink, if that is known. */
  unlinked?: string | undefined;
}

/** Whether `name` matches `module` as a partial version, as `gcc/12` matches `gcc/12.1.0`. */
export function beginsVersion(name: string, module: string): boolean {
  const directory = `${dirname(name)}/`;
  const [version = ""] = module.slice(directory.length).split("/");
  return module.startsWith(directory) && hasVersionPrefix(version, basename(name));
}

/** Returns the partial versions of `path`: `gcc/12` and `gcc/12.1` for `gcc/12.1.0`. */
function partialVersionsOf(path: string): string[] {
  const start = path.lastIndexOf("/") + 1;
  const ends = start ? [...path.slice(start).matchAll(/(?<=.)[._+-]/g)] : [];
  return ends.map(({ index }) => path.slice(0, start + index));
}

/**
 * Returns the other names of the modules that will be `written` as lockers.
 * @param below Maps each directory to all the modulefiles below it, at any depth.
 */
export function otherNamesOf(
  written: string[],
  aliases: string[],
  below: ReadonlyMap<string, string[]>,
): OtherName[] {
  const groups = new Set(written.flatMap(parentNames));
  const siblingsOf = (name: string): string[] => below.get(dirname(name)) ?? [];
  const isWritten = new Set(written);
  const isUnusedName = (name: string): boolean =>
    !below.has(name) && !siblingsOf(name).includes(name);
  const symbols = aliases.filter((name) => groups.has(dirname(name)) && basename(name) !== DEFAULT);
  const partialVersions = new Set(
    [...written, ...groups].flatMap(partialVersionsOf).filter(isUnusedName),
  );

  const partial = [...partialVersions.difference(new Set(symbols))].map((name): OtherName => {
    const candidates = siblingsOf(name).filter((module) => beginsVersion(name, module));
    const [best] = candidates.filter((module) => isWritten.has(module)).sort(bestFirst);
    // If the best match is in a subdirectory, that directory's `default` decides what add chooses.
    const isDirectChild = best !== undefined && dirname(best) === dirname(name);
    return { name, path: name, candidates, unlinked: isDirectChild ? best : undefined };
  });
  return [
    ...Array.from(groups, (name) => ({
      name,
      path: `${name}/${DEFAULT}`,
      candidates: below.get(name) ?? [],
    })),
    ...symbols.map((name) => ({ name, path: name, candidates: siblingsOf(name) })),
    // With only one match, `add` has no choice to get wrong.
    ...partial.filter(({ candidates }) => candidates.length > 1),
  ];
}

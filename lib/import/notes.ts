import { tryStat } from "../os/files.ts";
import type { Conversion } from "./convert.ts";

/** Returns the messages that are about the whole import. */
export function generalMessages(
  conversions: Conversion[],
  { hasHidden, shadowed, home }: { hasHidden: boolean; shadowed: number; home: string | undefined },
): string[] {
  const loadings = conversions.map(({ loading }) => loading);
  // In a hierarchy, loading a module such as a compiler puts more modulefiles on MODULEPATH.
  const branches = loadings.filter(({ touched }) => touched.includes("MODULEPATH")).length;
  const hierarchy = [
    ...branches ? [`modules that change MODULEPATH: ${branches}`] : [],
    ...shadowed ? [`modulefiles that an earlier directory of MODULEPATH hides: ${shadowed}`] : [],
  ];
  const shared = new Set(loadings.flatMap(({ shared = [] }) => shared).sort());
  const ownFiles = [`${home}/.modulerc`, `${home}/.modulerc.lua`]
    .filter((path) => tryStat(path));
  return [
    ...ownFiles.map((path) => `the defaults in your own ${path} are imported for everyone`),
    ...hasHidden
      ? []
      : ["this module command cannot list hidden modules, so they are not imported"],
    ...hierarchy.length ? [`a hierarchy is not imported (${hierarchy.join("; ")})`] : [],
    ...Array.from(shared, (name) => `values that come from ${name} are taken as they stand`),
  ];
}

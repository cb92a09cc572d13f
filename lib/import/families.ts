import { indexBy } from "../os/collections.ts";
import { LockerError, settle } from "../os/error.ts";
import { lockerNameOf } from "./convert.ts";
import type { ModuleInspector } from "./inspector.ts";

// A `family` is a set of modules that exclude each other. Its members become `conflicts` lines.

/** Returns `module` with its families as a list of one, or of none if it cannot be shown. */
export async function membershipOf(
  inspector: ModuleInspector,
  module: string,
): Promise<[module: string, families: string[]][]> {
  const alone = await settle(inspector.shown(module));
  if (alone instanceof LockerError) return [];
  // If `module show` stopped early, loading the module may give its whole output.
  const loading = alone.isComplete ? undefined : await inspector.loading(module);
  const shown = loading instanceof LockerError ? alone : loading?.shown.get(module) ?? alone;
  return [[module, shown.families]];
}

/**
 * Maps each family to its members. If all versions of gcc are members, it lists "gcc".
 * @param modulesBelow Maps each directory, such as `gcc`, to the modulefiles below it.
 */
export function familyMembers(
  familiesOf: ReadonlyMap<string, string[]>,
  modulesBelow: ReadonlyMap<string, string[]>,
): Map<string, string[]> {
  const shortened = (module: string, family: string): string => {
    const name = lockerNameOf(module);
    const versions = modulesBelow.get(name) ?? [];
    return versions.every((one) => familiesOf.get(one)?.includes(family)) ? name : module;
  };
  const members = indexBy(familiesOf.keys(), (module) => familiesOf.get(module) ?? []);
  return new Map(
    Array.from(members, ([family, own]) => [family, own.map((one) => shortened(one, family))]),
  );
}

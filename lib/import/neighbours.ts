import { DEFAULT } from "../locker/versions.ts";
import { LockerError, settle } from "../os/error.ts";
import { loadedModules } from "./capture.ts";
import { type Conversion, lockerNameOf } from "./convert.ts";
import type { ModuleInspector } from "./inspector.ts";

// Detects modules that can be loaded together, such as suite/mkl and suite/tbb, but that `add`
// treats as two versions of one locker, so that one replaces the other.

/** Returns the letters that begin a module's version: "mkl" for `suite/mkl2024`. */
function leadingLetters(module: string): string | undefined {
  const version = module.slice(lockerNameOf(module).length + 1);
  return version === DEFAULT ? undefined : /^[a-z]+/i.exec(version)?.[0];
}

/**
 * Returns a message if the module can be loaded together with one of `relatives` that it would
 * replace under `add`. Of the versions that begin with the same letters, only one is tried.
 */
export async function sideBySideProblem(
  { name, loading }: Conversion,
  relatives: string[],
  inspector: ModuleInspector,
): Promise<string | undefined> {
  const locker = lockerNameOf(name);
  // A version that begins with no letter is taken as a true version. A module that conflicts with
  // its own locker's name cannot be loaded beside a relative.
  if (!leadingLetters(name) || loading.shown.get(name)?.conflicts.includes(locker)) {
    return undefined;
  }
  // `undefined` is in the set so that relatives without leading letters are skipped.
  const tried = new Set([undefined, leadingLetters(name)]);
  for (const other of relatives.filter((other) => lockerNameOf(other) === locker)) {
    const theirs = tried.has(leadingLetters(other)) ? undefined : await inspector.loading(other);
    if (!theirs || theirs instanceof LockerError) continue;
    tried.add(leadingLetters(other));
    // If one of the two loads the other, its locker already has the edits of both.
    if (theirs.loaded.includes(name) || loading.loaded.includes(other)) continue;
    const run = await settle(inspector.modules.run(`${theirs.command} && ${loading.command}`));
    const loaded = run instanceof LockerError ? [] : loadedModules(run.after);
    if (loaded.includes(name) && loaded.includes(other)) {
      const remedy = `rename them, as ${name}/1 and ${other}/1`;
      return `it loads beside ${other}, but here takes its place; ${remedy}`;
    }
  }
  return undefined;
}

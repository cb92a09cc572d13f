import { DEFAULT } from "../locker/versions.ts";
import { LockerError, settle } from "../os/error.ts";
import { loadedIn } from "./capture.ts";
import { type Conversion, lockerNameOf } from "./convert.ts";
import type { ModuleInspector } from "./inspector.ts";

// Modules may load suite/mkl beside suite/tbb. To add they are two versions of one locker.

function leadingLetters(module: string): string | undefined {
  const version = module.slice(lockerNameOf(module).length + 1);
  return version === DEFAULT ? undefined : /^[a-z]+/i.exec(version)?.[0];
}

/**
 * Says which of `relatives` the tool loads beside the module, whose place that would take here.
 * It tries one of those that begin with the same letters.
 */
export async function sideBySideProblem(
  { name, loading }: Conversion,
  relatives: string[],
  observer: ModuleInspector,
): Promise<string | undefined> {
  const locker = lockerNameOf(name);
  if (!leadingLetters(name) || loading.shown.get(name)?.conflicts.includes(locker)) {
    return undefined;
  }
  const tried = new Set([undefined, leadingLetters(name)]);
  for (const other of relatives.filter((other) => lockerNameOf(other) === locker)) {
    const theirs = tried.has(leadingLetters(other)) ? undefined : await observer.loading(other);
    if (!theirs || theirs instanceof LockerError) continue;
    tried.add(leadingLetters(other));
    // What one loads itself is part of its locker.
    if (theirs.loaded.includes(name) || loading.loaded.includes(other)) continue;
    const run = await settle(observer.modules.run(`${theirs.command} && ${loading.command}`));
    const loaded = run instanceof LockerError ? [] : loadedIn(run.after);
    if (loaded.includes(name) && loaded.includes(other)) {
      const remedy = `rename them, as ${name}/1 and ${other}/1`;
      return `it loads beside ${other}, but here takes its place; ${remedy}`;
    }
  }
  return undefined;
}

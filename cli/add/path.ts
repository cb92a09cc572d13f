import { candidatesFor } from "../../lib/arch/layouts.ts";
import type { Platform } from "../../lib/arch/platform.ts";
import { type Root, withoutRoot } from "../../lib/caller.ts";
import { readAdditions } from "../../lib/environment/additions.ts";
import type { ReadVariable } from "../../lib/environment/edit.ts";
import { OLD_VALUE_END, OLD_VALUE_PREFIX } from "../../lib/environment/history.ts";
import { formatLabel } from "../../lib/environment/label.ts";
import { isWithin } from "../../lib/os/files.ts";

// `add -p`: shows PATH with each locker's directory abbreviated to {add NAME}.

/**
 * Returns "" if `path` is the `bin` directory for this platform, "*" if it is another `bin` that
 * this platform can use, or else `undefined`. `path` is relative to the locker: "/arch/SYS/bin".
 */
function platformSuffix(platform: Platform, path: string | undefined): string | undefined {
  const found = candidatesFor(platform, { path: "", type: "bin" }).find((one) => one.path === path);
  return found && (found.sysname === platform.sysname ? "" : "*");
}

/** Maps the first directory that each added prefix or version put on `PATH` to its label. */
function labelsByDirectory(read: ReadVariable, platform: Platform): Map<string, string> {
  const { lockers, edits } = readAdditions(read);
  // This is PATH as it was before `add` edited it. The stored value ends with a terminator.
  const before = read(`${OLD_VALUE_PREFIX}PATH`)?.slice(0, -OLD_VALUE_END.length).split(":") ?? [];
  const names = new Map<string, string>();
  // `foundAt` is set for a locker that was found as a local directory, as in the search path.
  for (const locker of lockers.filter(({ version, foundAt }) => version ?? foundAt)) {
    const [top = ""] = locker.tops;
    const own = edits.filter(({ owner, variable }) => owner === locker.name && variable === "PATH");
    // Skip a directory such as /usr/bin, which is outside the locker and was on PATH anyway.
    const { value } = own.find(({ value }) => isWithin(value, top) || !before.includes(value)) ??
      {};
    if (value === undefined) continue;
    names.set(
      value,
      formatLabel(locker) + (platformSuffix(platform, value.slice(top.length)) ?? ""),
    );
  }
  return names;
}

/** Returns the elements of `PATH`, abbreviated. `{add NAME*}` means a compatible platform. */
export function abbreviatedPath(root: Root, platform: Platform, read: ReadVariable): string[] {
  const labels = labelsByDirectory(read, platform);
  return (read("PATH")?.split(":") ?? []).map((element) => {
    const [, locker, path] = /^\/mit\/([^/]+)(\/.*)$/.exec(withoutRoot(root, element)) ?? [];
    const suffix = locker && platformSuffix(platform, path);
    const name = suffix === undefined ? labels.get(element) : locker + suffix;
    return name ? `{add ${name}}` : element;
  });
}

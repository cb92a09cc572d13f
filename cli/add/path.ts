import { candidatesFor } from "../../lib/arch/layouts.ts";
import type { Platform } from "../../lib/arch/platform.ts";
import { type Root, withoutRoot } from "../../lib/caller.ts";
import { readAdditions } from "../../lib/environment/additions.ts";
import type { ReadVariable } from "../../lib/environment/edit.ts";
import { OLD, OLD_END } from "../../lib/environment/history.ts";
import { formatLabel } from "../../lib/environment/label.ts";
import { isWithin } from "../../lib/os/files.ts";

/** What follows a name if `path` is a platform's `bin` below its top: a star if not for this one. */
function platformSuffix(platform: Platform, path: string | undefined): string | undefined {
  const found = candidatesFor(platform, { path: "", type: "bin" }).find((one) => one.path === path);
  return found && (found.sysname === platform.sysname ? "" : "*");
}

/** The name of each prefix or version that is added, by the first directory that it put on `PATH`. */
function packagesIn(read: ReadVariable, platform: Platform): Map<string, string> {
  const { lockers, edits } = readAdditions(read);
  const before = read(`${OLD}PATH`)?.slice(0, -OLD_END.length).split(":") ?? [];
  const names = new Map<string, string>();
  for (const locker of lockers.filter(({ version, foundAt }) => version ?? foundAt)) {
    const [top = ""] = locker.tops;
    const own = edits.filter(({ owner, variable }) => owner === locker.name && variable === "PATH");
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

/** The elements of `PATH` as `add -p` shows them: `{add NAME}`, with a star for a compatible platform. */
export function abbreviatedPath(root: Root, platform: Platform, read: ReadVariable): string[] {
  const packages = packagesIn(read, platform);
  return (read("PATH")?.split(":") ?? []).map((element) => {
    const [, locker, path] = /^\/mit\/([^/]+)(\/.*)$/.exec(withoutRoot(root, element)) ?? [];
    const mark = locker && platformSuffix(platform, path);
    const name = mark === undefined ? packages.get(element) : locker + mark;
    return name ? `{add ${name}}` : element;
  });
}

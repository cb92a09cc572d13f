import { candidatesFor } from "../../lib/arch/layouts.ts";
import type { Platform } from "../../lib/arch/platform.ts";
import { type Root, withoutRoot } from "../../lib/caller.ts";

/** An element of `PATH` as `add -p` shows it: `{add NAME}`, with a star for a compatible platform. */
export function abbreviate(root: Root, platform: Platform, element: string): string {
  const [, name, path] = /^\/mit\/([^/]+)(\/.*)$/.exec(withoutRoot(root, element)) ?? [];
  const found = name &&
    candidatesFor(platform, { path: "", type: "bin" }).find((candidate) => candidate.path === path);
  if (!found) return element;
  return found.sysname === platform.sysname ? `{add ${name}}` : `{add ${name}*}`;
}

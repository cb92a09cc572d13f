import { resolve as resolvePath } from "@std/path";
import { flawIn } from "../model/request.ts";
import { ifPossible, leadsToDirectory, namesIn } from "../os/files.ts";
import type { Site } from "../site.ts";

/** Where the link called `name` in `local-dir` leads. */
export function localCopyOf(site: Site, name: string): string | undefined {
  const { localDir } = site.config;
  const names = site.once("local copies", () => new Set(ifPossible(() => namesIn(localDir))));
  if (!names.has(name)) return undefined;
  const target = ifPossible(() => Deno.readLinkSync(`${localDir}/${name}`));
  const copy = target && resolvePath(localDir, target);
  return copy && !flawIn(copy) && leadsToDirectory(copy) ? copy : undefined;
}

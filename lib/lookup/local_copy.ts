import { resolve as resolvePath } from "@std/path";
import { flawIn } from "../model/request.ts";
import { ifSeen, linkText, namesIn } from "../os/files.ts";
import type { Site } from "../site.ts";

/** Where the link called `name` in `local-dir` leads. */
export function localCopyOf(site: Site, name: string): string | undefined {
  const { localDir } = site.config;
  const names = site.once("local copies", () => new Set(ifSeen(() => namesIn(localDir))));
  if (!names.has(name)) return undefined;
  const target = linkText(`${localDir}/${name}`);
  const copy = target && resolvePath(localDir, target);
  return copy && !flawIn(copy) && ifSeen(() => Deno.statSync(copy))?.isDirectory ? copy : undefined;
}

import { join } from "@std/path";
import { lookAt } from "./probe.ts";
import type { System } from "./system.ts";

const MAX_LINKS = 40;

/** One name that the kernel looks up on the way to a path. */
export interface Stop {
  /** Without links, but for its last component. */
  path: string;
  info: Deno.FileInfo | undefined;
  /** The directory that holds it. */
  parent: Deno.FileInfo | undefined;
}

/** Follows an absolute path link by link. Nothing is looked at before its stop is asked for. */
export async function* wayTo(system: System, path: string): AsyncGenerator<Stop, void> {
  const ahead = path.split("/");
  let directory = "/";
  for (let links = 0, name; (name = ahead.shift()) !== undefined;) {
    const path = join(directory, name);
    const info = await lookAt(system, path);
    yield { path, info, parent: await lookAt(system, directory) };
    if (info?.isSymlink && links++ < MAX_LINKS) {
      const target = await system.wait(path, Deno.readLink(path));
      ahead.unshift(...target.split("/"));
      if (target.startsWith("/")) directory = "/";
    } else directory = path;
  }
}

/** Whether nobody but root and `uid` can change the directory that `info` describes. */
export function isOnlyChangedBy(uid: number | null, info: Deno.FileInfo | undefined): boolean {
  return info !== undefined && info.isDirectory && (info.uid === 0 || info.uid === uid) &&
    !((info.mode ?? 0o022) & 0o022);
}

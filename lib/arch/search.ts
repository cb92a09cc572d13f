import { isDirectory } from "../files.ts";
import { type Candidate, candidatesFor } from "./layouts.ts";
import type { Platform } from "./platform.ts";

/**
 * Finds several directories of one locker, as `findDirectory` would, but without blocking, so that
 * a hung file server can be given up on.
 */
export async function searchLocker(
  platform: Platform,
  top: string,
  types: readonly string[],
): Promise<(Candidate | undefined)[]> {
  const found: (Candidate | undefined)[] = [];
  for (const type of types) {
    let match: Candidate | undefined;
    for (const candidate of candidatesFor(platform, { path: top, type })) {
      if (!await isDirectory(candidate.path)) continue;
      match = candidate;
      break;
    }
    found.push(match);
  }
  return found;
}

import type { Definitions } from "../config/config.ts";
import {
  type Definition,
  inPriorityOrder,
  type LockerRecord,
  type Resolution,
} from "../model/record.ts";
import { type AttachRequest, whyInvalidName } from "../model/request.ts";
import { unique } from "../os/collections.ts";
import type { Site } from "../site.ts";
import { entriesOf } from "./attached.ts";
import { parseRecord } from "./parse_record.ts";
import { inSearchPath, liveDirectories, lockersUnder } from "./search_path.ts";

// Lookups that do not need Hesiod: the `filesystem` lines of attach.conf, and the search path.

/**
 * The records that `filesystem` lines give for `name`. An exact match wins, but case is otherwise
 * ignored, because Hesiod ignores it and `EDITOR` must not bypass a line for `editor`.
 */
function definedIn(site: Site, whose: "own" | "site", name: string): LockerRecord[] | undefined {
  const definitions: Definitions = whose === "own" ? site.ownFilesystems : site.config.filesystems;
  const folded = (): Map<string, Definition[]> =>
    new Map(Array.from(definitions, ([name, lines]) => [name.toLowerCase(), lines]));
  const lines = definitions.get(name) ??
    site.once(`folded ${whose}`, folded).get(name.toLowerCase());
  return lines && inPriorityOrder(lines.map(parseRecord));
}

/** Whether a `filesystem` line has this name. */
export function isDefined(site: Site, name: string): boolean {
  return Boolean(definedIn(site, "own", name) ?? definedIn(site, "site", name));
}

/** Looks a name up in attach.conf and the search path. */
export async function resolveLocally(site: Site, name: string): Promise<Resolution | undefined> {
  const own = definedIn(site, "own", name);
  if (own) return { records: own, own: true };
  const siteRecords = definedIn(site, "site", name);
  if (siteRecords) return { records: siteRecords, own: false };
  return await inSearchPath(site, name);
}

/**
 * Returns `request` with `isPlainName` set if its name is a directory in the search path, such as
 * `python@3.12`. In any other name, `@` introduces a Hesiod domain.
 */
export async function withPlainName(site: Site, request: AttachRequest): Promise<AttachRequest> {
  const { name, explicit, foundAt } = request;
  if (explicit || !name.includes("@") || whyInvalidName(name)) return request;
  const isDirectory = async (): Promise<boolean> =>
    !isDefined(site, name) && await inSearchPath(site, name) !== undefined;
  return { ...request, isPlainName: foundAt !== undefined || await isDirectory() };
}

/** The names that are attached. */
export function attachedNames(site: Site): Set<string> {
  return new Set(entriesOf(site).entries.filter(({ named }) => named).map(({ name }) => name));
}

/** The names that attach.conf, the search path and the attachtab know. Hesiod cannot be listed. */
export async function knownNames(site: Site): Promise<string[]> {
  const inPath = await Promise.all(
    (await liveDirectories(site)).map((directory) => lockersUnder(site, directory)),
  );
  return unique([
    ...site.ownFilesystems.keys(),
    ...site.config.filesystems.keys(),
    ...inPath.flat(),
    ...attachedNames(site),
  ]).sort();
}

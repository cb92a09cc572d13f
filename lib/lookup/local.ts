import type { Definitions } from "../config/config.ts";
import {
  type Definition,
  inPriorityOrder,
  type LockerRecord,
  recordOf,
  type Resolution,
} from "../model/record.ts";
import { flawIn } from "../model/request.ts";
import { absolutePath, canLookAt } from "../os/environment.ts";
import { ExitCode, LockerError, toLockerError } from "../os/error.ts";
import { ifPossible } from "../os/files.ts";
import { isDirectory, reach } from "../os/probe.ts";
import type { Site } from "../site.ts";
import { entriesOf } from "./attached.ts";
import { parseRecord } from "./parse_record.ts";

/** DNS ignores case, so another spelling must not get past a `filesystem` line. */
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
  if (!site.ownFilesystems.size && !site.config.filesystems.size) return false;
  return Boolean(definedIn(site, "own", name) ?? definedIn(site, "site", name));
}

/** The directories of `LOCKER_PATH`, as absolute paths. */
function lockerDirectories({ env }: Site): string[] {
  return (env.LOCKER_PATH ?? "").split(":").filter((path) => path && canLookAt(env, path))
    .map((path) => absolutePath(env, path).replace(/\/+$/, ""));
}

/** Whether each directory of `LOCKER_PATH` answers. They are asked once, and side by side. */
function answering(site: Site): Map<string, Promise<boolean>> {
  const answers = (directory: string): Promise<boolean> =>
    reach(site, directory || "/").then(() => true, (error) => {
      site.warn(`passing over ${directory} in LOCKER_PATH: ${toLockerError(error).message}`);
      return false;
    });
  return site.once("LOCKER_PATH", () => {
    const directories = new Set(lockerDirectories(site));
    return new Map(Array.from(directories, (directory) => [directory, answers(directory)]));
  });
}

/** The directories of `LOCKER_PATH` that answer. */
export async function liveDirectories(site: Site): Promise<string[]> {
  const live: string[] = [];
  for (const [directory, answers] of answering(site)) if (await answers) live.push(directory);
  return live;
}

async function inLockerPath(site: Site, name: string): Promise<Resolution | undefined> {
  if (name.includes("/")) return undefined;
  for (const [directory, answers] of answering(site)) {
    if (!await answers) continue;
    const source = `${directory}/${name}`;
    if (!await isDirectory(site, source)) continue;
    const flaw = flawIn(source);
    if (flaw) throw new LockerError(ExitCode.badName, `its directory in LOCKER_PATH ${flaw}`);
    const record = recordOf(
      { type: "LOC", source, mode: "w", mountpoint: `/mit/${name}` },
      "LOCKER_PATH",
    );
    return { records: [record], own: true };
  }
}

/** Looks a name up in attach.conf and `LOCKER_PATH`. */
export async function withoutNetwork(site: Site, name: string): Promise<Resolution | undefined> {
  const own = definedIn(site, "own", name);
  if (own) return { records: own, own: true };
  const sites = definedIn(site, "site", name);
  if (sites) return { records: sites, own: false };
  return await inLockerPath(site, name);
}

/** The lockers in one of the {@link liveDirectories}. */
export function subdirectoriesOf(site: Site, directory: string): Promise<string[]> {
  return site.once(`lockers in ${directory}`, async () => {
    const entries = ifPossible(() => [...Deno.readDirSync(directory || "/")]);
    const names: string[] = [];
    for (const { name, isDirectory: plainly } of entries ?? []) {
      if (name.startsWith(".") || flawIn(name)) continue;
      if (plainly || await isDirectory(site, `${directory}/${name}`).catch(() => true)) {
        names.push(name);
      }
    }
    return names;
  });
}

/** The names that attach.conf, `LOCKER_PATH` and the attachtab know. Hesiod cannot be listed. */
export async function knownNames(site: Site): Promise<string[]> {
  const inPath = await Promise.all(
    (await liveDirectories(site)).map((directory) => subdirectoriesOf(site, directory)),
  );
  const attached = entriesOf(site).entries.filter(({ named }) => named).map(({ name }) => name);
  return [
    ...new Set([
      ...site.ownFilesystems.keys(),
      ...site.config.filesystems.keys(),
      ...inPath.flat(),
      ...attached,
    ]),
  ].sort();
}

import { type Entry, membersOf } from "./attachtab/entry.ts";
import type { Definition, Definitions } from "./config/config.ts";
import { absolutePath, canLookAt } from "./environment.ts";
import { ExitCode, LockerError, settle } from "./error.ts";
import { readHesiodSettings, readResolverSettings } from "./hesiod/settings.ts";
import { withoutRoot } from "./mount/mountpoint.ts";
import { FILESYSTEM_TYPES } from "./mount/types.ts";
import { isDirectory } from "./probe.ts";
import { prepareToRunProgram } from "./program.ts";
import {
  explicitRecord,
  inPriorityOrder,
  type LockerRecord,
  parseRecord,
  recordOf,
} from "./record.ts";
import { type AttachRequest, flawIn, validateRequest } from "./request.ts";
import type { Site } from "./site.ts";
import { after } from "./waiting.ts";

/** What a name stands for. */
export interface Resolution {
  /** In the order in which they are tried. */
  records: LockerRecord[];
  /** The caller defined it, in `LOCKER_PATH` or a personal attach.conf. */
  own?: boolean;
  /** It is attached and in place, as this entry says. */
  attached?: Entry;
}

/** DNS ignores case, so another spelling must not get past a `filesystem` line. */
function definedIn(site: Site, own: boolean, name: string): LockerRecord[] | undefined {
  const definitions: Definitions = own ? site.ownFilesystems : site.config.filesystems;
  const folded = (): Map<string, Definition[]> =>
    new Map(Array.from(definitions, ([name, lines]) => [name.toLowerCase(), lines]));
  const lines = definitions.get(name) ?? site.once(`folded ${own}`, folded).get(name.toLowerCase());
  return lines && inPriorityOrder(lines.map(parseRecord));
}

/** The directories of `LOCKER_PATH`, as absolute paths. */
export function lockerDirectories({ env }: Site): string[] {
  return (env.LOCKER_PATH ?? "").split(":").filter((path) => path && canLookAt(env, path))
    .map((path) => absolutePath(env, path).replace(/\/+$/, ""));
}

async function inLockerPath(site: Site, name: string): Promise<Resolution | undefined> {
  for (const directory of name.includes("/") ? [] : lockerDirectories(site)) {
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

async function withoutNetwork(site: Site, name: string): Promise<Resolution | undefined> {
  for (const own of [true, false]) {
    const records = definedIn(site, own, name);
    if (records) return { records, own };
  }
  return await inLockerPath(site, name);
}

async function inHesiod(site: Site, name: string): Promise<Resolution> {
  const hesiod = await site.once("hesiod", async () => {
    const settings = readHesiodSettings(site.env);
    // The DNS code is slow to load, and most commands never need it.
    return settings &&
      new (await import("./hesiod/hesiod.ts")).Hesiod(settings, readResolverSettings(site.env));
  });
  if (!hesiod) {
    throw new LockerError(
      ExitCode.badName,
      "unknown locker; put a directory of that name in LOCKER_PATH, " +
        "add a filesystem line to attach.conf, or set up Hesiod",
    );
  }
  // The answer takes a while to come, and is mostly followed by aklog.
  if (site.shortLived) site.once("idle", () => after(8, () => prepareToRunProgram(site)));
  const lookup = hesiod.filesystems(name, site.config.timeout);
  const { dnsName, texts } = await site.wait("the name server", lookup, { seconds: Infinity });
  site.debug(`${dnsName} has: ${texts.join(" | ")}`);
  if (!texts.length) throw new LockerError(ExitCode.badName, "unknown locker");
  const where = `Hesiod (${dnsName})`;
  return { records: inPriorityOrder(texts.map((text) => parseRecord({ text, where }))) };
}

/** Looks a name up in attach.conf, `LOCKER_PATH` and Hesiod, whether it is attached or not. */
export async function resolve(site: Site, what: string | AttachRequest): Promise<Resolution> {
  const request = typeof what === "string" ? { name: what } : what;
  validateRequest(request);
  const { name, explicit } = request;
  if (explicit) return { records: [explicitRecord(site.config, request)] };
  return await site.once(
    `lookup ${name}`,
    async () => await withoutNetwork(site, name) ?? await inHesiod(site, name),
  );
}

/** What `entry` says of its name, unless it is out of date. */
async function fromEntry(site: Site, entry: Entry | undefined): Promise<Resolution | undefined> {
  if (!entry) return undefined;
  const where = "the attachtab";
  const members = membersOf(entry);
  if (members) return { records: [{ members, where, text: `MUL ${entry.mountpoint}` }] };
  const type = FILESYSTEM_TYPES.get(entry.type);
  if (!type) return undefined;
  const [inPlace, problem] = await Promise.all([
    type.isInPlace(site, entry),
    type.mounts ? undefined : settle(type.checkSource(site, entry)),
  ]);
  if (problem?.code === ExitCode.unreachable) throw problem;
  if (problem?.code === ExitCode.noSource || type.mounts && !inPlace) return undefined;
  const record = recordOf({ ...entry, mountpoint: withoutRoot(site, entry.mountpoint) }, where);
  return { records: [record], ...inPlace && { attached: entry } };
}

async function asAttached(site: Site, name: string): Promise<Resolution | undefined> {
  const own = await fromEntry(site, site.table.named(name));
  const machines = own ? undefined : site.machineTable?.named(name);
  if (!machines) return own;
  // A user's own locker is not displaced by one of that name that someone else attached.
  return (await withoutNetwork(site, name))?.own ? undefined : await fromEntry(site, machines);
}

/** As {@link resolve}, but a name that is attached is not looked up again. */
export async function resolveForAttach(site: Site, request: AttachRequest): Promise<Resolution> {
  validateRequest(request);
  const { name, explicit, force } = request;
  const known = !explicit && !force &&
    await site.once(`attached ${name}`, () => asAttached(site, name));
  return known || await resolve(site, request);
}

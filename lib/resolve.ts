import { type Entry, membersOf } from "./attachtab/entry.ts";
import { isChosen } from "./attachtab/links.ts";
import type { Attachtab } from "./attachtab/table.ts";
import { ExitCode, LockerError, settle } from "./error.ts";
import { readHesiodSettings, readResolverSettings } from "./hesiod/settings.ts";
import { knownNames, withoutNetwork } from "./local_names.ts";
import { withoutRoot } from "./mount/mountpoint.ts";
import { FILESYSTEM_TYPES } from "./mount/types.ts";
import { prepareToRunProgram } from "./program.ts";
import {
  explicitRecord,
  inPriorityOrder,
  type LockerRecord,
  parseRecord,
  recordOf,
} from "./record.ts";
import { type AttachRequest, validateRequest } from "./request.ts";
import type { Site } from "./site.ts";
import { suggestionFor } from "./suggest.ts";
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

async function unknownLocker(site: Site, name: string, remedy?: string): Promise<LockerError> {
  const known = await site.once("known names", () => knownNames(site).catch(() => []));
  const advice = [suggestionFor(name, known), remedy].filter(Boolean).join(" If not, ");
  return new LockerError(ExitCode.badName, advice ? `unknown locker; ${advice}` : "unknown locker");
}

async function inHesiod(site: Site, name: string): Promise<Resolution> {
  const hesiod = await site.once("hesiod", async () => {
    const settings = readHesiodSettings(site.env);
    // The DNS code is slow to load, and most commands never need it.
    return settings &&
      new (await import("./hesiod/hesiod.ts")).Hesiod(settings, readResolverSettings(site.env));
  });
  if (!hesiod) {
    const remedy = "put a directory of that name in LOCKER_PATH, " +
      "add a filesystem line to attach.conf, or set up Hesiod";
    throw await unknownLocker(site, name, remedy);
  }
  // The answer takes a while to come, and is mostly followed by aklog.
  if (site.shortLived) site.once("idle", () => after(8, () => prepareToRunProgram(site)));
  const lookup = hesiod.filesystems(name, site.config.timeout);
  const { dnsName, texts } = await site.wait("the name server", lookup, { seconds: Infinity });
  site.debug(`${dnsName} has: ${texts.join(" | ")}`);
  if (!texts.length) throw await unknownLocker(site, name);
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

/** What is wrong with the source of a link. The helper does not look at one that a user chose. */
export async function sourceProblemOf(site: Site, entry: Entry): Promise<LockerError | void> {
  const type = FILESYSTEM_TYPES.get(entry.type);
  if (!type || type.mounts || site.role === "helper" && isChosen(entry)) return;
  return await settle(type.checkSource(site, entry));
}

/** What `entry` says of its name, unless it is out of date. */
async function fromEntry(
  site: Site,
  table: Attachtab,
  name: string,
): Promise<Resolution | undefined> {
  const entry = table.named(name);
  if (!entry) return undefined;
  const where = "the attachtab";
  const members = membersOf(entry);
  if (members) return { records: [{ members, where, text: `MUL ${entry.mountpoint}` }] };
  const type = FILESYSTEM_TYPES.get(entry.type);
  if (!type) return undefined;
  const [inPlace, problem] = await Promise.all([
    type.isInPlace(site, entry),
    sourceProblemOf(site, entry),
  ]);
  if (problem?.code === ExitCode.unreachable) throw problem;
  if (problem?.code === ExitCode.noSource || type.mounts && !inPlace) return undefined;
  const mode = type.mounts ? table.recordedMode(entry) : entry.mode;
  const record = recordOf(
    { ...entry, mode, mountpoint: withoutRoot(site, entry.mountpoint) },
    where,
  );
  return { records: [record], ...inPlace && { attached: entry } };
}

/** What the attachtab says of `name`, unless that is out of date. */
export async function asAttached(site: Site, name: string): Promise<Resolution | undefined> {
  const own = await fromEntry(site, site.table, name);
  const machines = site.machineTable;
  if (own || !machines?.named(name)) return own;
  // A user's own locker is not displaced by one of that name that someone else attached.
  return (await withoutNetwork(site, name))?.own
    ? undefined
    : await fromEntry(site, machines, name);
}

/** As {@link resolve}, but a name that is attached is not looked up again. */
export async function resolveForAttach(site: Site, request: AttachRequest): Promise<Resolution> {
  validateRequest(request);
  const { name, explicit, force, mountpoint } = request;
  const known = !explicit && !force && mountpoint === undefined &&
    await site.once(`attached ${name}`, () => asAttached(site, name));
  return known || await resolve(site, request);
}

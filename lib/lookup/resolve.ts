import { readHesiodSettings, readResolverSettings } from "../hesiod/settings.ts";
import { inPriorityOrder, type Resolution } from "../model/record.ts";
import { type AttachRequest, validateRequest } from "../model/request.ts";
import { suggestionFor } from "../model/suggest.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import type { Site } from "../site.ts";
import { fromEntry } from "./attached.ts";
import { knownNames, withoutNetwork } from "./local.ts";
import { explicitRecord, parseRecord } from "./parse_record.ts";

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
      new (await import("../hesiod/hesiod.ts")).Hesiod(settings, readResolverSettings(site.env));
  });
  if (!hesiod) {
    const remedy = "put a directory of that name in LOCKER_PATH, " +
      "add a filesystem line to attach.conf, or set up Hesiod";
    throw await unknownLocker(site, name, remedy);
  }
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

import type { Attachtab } from "../attachtab/table.ts";
import { withoutRoot } from "../caller.ts";
import { Hesiod } from "../hesiod/hesiod.ts";
import { readHesiodSettings, readResolverSettings } from "../hesiod/settings.ts";
import type { Entry } from "../model/entry.ts";
import { inPriorityOrder, type LockerRecord, type Resolution } from "../model/record.ts";
import { type AttachRequest, validateRequest } from "../model/request.ts";
import { suggestionFor } from "../model/suggest.ts";
import { resolveMountpoint } from "../mount/mountpoint.ts";
import { FILESYSTEM_TYPES, typeOf } from "../mount/types.ts";
import { badNameError, ExitCode, LockerError, settle, SystemFailure } from "../os/error.ts";
import type { Site } from "../site.ts";
import { ATTACHTAB, fromEntry } from "./attached.ts";
import { knownNames, withoutNetwork } from "./local.ts";
import { explicitRecord, parseRecord } from "./parse_record.ts";
import { lockerAt } from "./search_path.ts";

async function unknownLocker(site: Site, name: string, remedy?: string): Promise<LockerError> {
  // Root, for a user, has nobody to suggest a name to.
  const known = site.policy.guarded
    ? []
    : await site.once("known names", () => knownNames(site).catch(() => []));
  const remedies = [known.length > 0 && "see add --list", remedy].filter(Boolean).join(", or ");
  const advice = [suggestionFor(name, known), remedies].filter(Boolean).join(" If not, ");
  return badNameError(advice ? `unknown locker; ${advice}` : "unknown locker");
}

async function inHesiod(
  site: Site,
  name: string,
  { isAttached = false } = {},
): Promise<Resolution> {
  const hesiod = site.once("hesiod", () => {
    const settings = readHesiodSettings(site.env);
    return settings && new Hesiod(settings, readResolverSettings(site.env));
  });
  if (!hesiod) {
    if (isAttached) throw new LockerError(ExitCode.unreachable, "Hesiod is off");
    const remedy = "put a directory of that name in LOCKER_PATH, " +
      "add a filesystem line to attach.conf, or set up Hesiod";
    throw await unknownLocker(site, name, remedy);
  }
  const lookup = site.once(`hesiod ${name}`, () => hesiod.filesystems(name, site.config.timeout));
  const { dnsName, texts } = await site.wait("the name server", lookup, { seconds: Infinity });
  site.debug(`${dnsName} has: ${texts.join(" | ")}`);
  if (!texts.length) throw await unknownLocker(site, name);
  const where = `Hesiod (${dnsName})`;
  return { records: inPriorityOrder(texts.map((text) => parseRecord({ text, where }))) };
}

/** The source of Hesiod's first record for `name`, if Hesiod answers and has one. */
export async function firstHesiodSource(site: Site, name: string): Promise<string | undefined> {
  const answer = await settle(inHesiod(site, name));
  if (answer instanceof SystemFailure) throw answer;
  const [record] = answer instanceof LockerError ? [] : answer.records;
  return record && "filesystem" in record ? record.filesystem.source : undefined;
}

/** Looks a name up in attach.conf, the search path and Hesiod, whether it is attached or not. */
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

/** The record of `resolution` that `entry` was attached from, if it still has it. */
async function recordFor(
  site: Site,
  { records }: Resolution,
  entry: Entry,
): Promise<LockerRecord | undefined> {
  const spoken = withoutRoot(site, entry.mountpoint);
  for (const record of records) {
    if (!("filesystem" in record)) continue;
    const { filesystem } = record;
    const { mounts, isInPlace } = typeOf(filesystem);
    // A mount's source and mountpoint have several spellings. For a link, doubt only costs time.
    const isRespelt = mounts &&
      withoutRoot(site, await resolveMountpoint(site, filesystem.mountpoint)) === spoken &&
      await isInPlace(site, { ...filesystem, mountpoint: entry.mountpoint });
    const isSame = filesystem.source === entry.source && filesystem.mountpoint === spoken;
    if (isSame || isRespelt) return record;
  }
}

/** Whether `entry` stays attached although it is no longer what is `defined`. */
function outlastsDefinition(
  site: Site,
  table: Attachtab,
  entry: Entry,
  defined: Resolution,
): boolean {
  if (entry.type === "MUL" || defined.records.every((record) => "error" in record)) return false;
  const isLink = FILESYSTEM_TYPES.get(entry.type)?.mounts === false;
  if (table !== site.table) return !isLink && !defined.own;
  if (!isLink || entry.locked) return true;
  // Other owners count for more than a definition that is the caller's alone.
  return Boolean(defined.own) && entry.owners.some((owner) => owner !== site.uid);
}

/** `defined`, given what `table` has attached under that name. */
async function mergeWithEntry(
  site: Site,
  table: Attachtab,
  entry: Entry,
  defined: Resolution,
): Promise<Resolution> {
  const record = await recordFor(site, defined, { ...entry, ...table.overridesOf(entry) });
  if (!record && !outlastsDefinition(site, table, entry, defined)) return defined;
  const known = await fromEntry(site, table, entry);
  if (!known?.attached) return defined;
  const own = defined.own ?? false;
  if (record) return { ...known, records: [{ ...record, where: ATTACHTAB }], own };
  site.warn(
    `${entry.name} stays attached from ${entry.source}, though its definition has changed; detach it to follow that`,
  );
  return { ...known, own };
}

/** The caller's attachtab and the machine's, in the order in which they count. */
function tablesOf(
  { table, machineTable }: Site,
  { prefersMachine }: { prefersMachine: boolean },
): Attachtab[] {
  if (!machineTable) return [table];
  return prefersMachine ? [machineTable, table] : [table, machineTable];
}

/** Hesiod's `answer`, or what is `standing` if it gives none. That a name has gone is an answer. */
function answerOr(answer: Promise<Resolution>, standing: Resolution): Promise<Resolution> {
  return answer.catch((error) => {
    if (error.code !== ExitCode.unreachable) throw error;
    return standing;
  });
}

/**
 * What a name stands for, given what is attached. A local definition always counts, but Hesiod is
 * only asked if there is no entry, or an old one of a user's own. The first attachtab with an entry
 * that still holds decides. One that is `beside` the helper's gives records, but is not yet attached.
 *
 * | Defined locally | The entry                    | The name stands for                         |
 * | --------------- | ---------------------------- | ------------------------------------------- |
 * | yes             | none, or beside the helper's | the definition                              |
 * | yes             | any other                    | the definition, or a mount that outlasts it |
 * | no              | none that holds              | Hesiod's answer                             |
 * | no              | the user's own, and old      | Hesiod's answer, or without one the entry   |
 * | no              | any other                    | the entry                                   |
 */
export async function reconcile(
  site: Site,
  name: string,
  askHesiod: (state: { isAttached: boolean }) => Promise<Resolution>,
): Promise<Resolution> {
  const defined = await withoutNetwork(site, name);
  // What the helper can attach belongs in the machine's attachtab, whatever the user's own says.
  const prefersMachine = site.helper !== undefined && !defined?.own;
  for (const table of tablesOf(site, { prefersMachine })) {
    const entry = table.named(name);
    if (!entry) continue;
    const isBeside = prefersMachine && table === site.table;
    if (defined) return isBeside ? defined : await mergeWithEntry(site, table, entry, defined);
    const known = await fromEntry(site, table, entry);
    if (!known) continue;
    const standing = isBeside ? { records: known.records } : known;
    const isDue = site.policy.renewsEntries && table === site.table && table.isOld(entry.key);
    return isDue ? await answerOr(askHesiod({ isAttached: true }), standing) : standing;
  }
  return defined ?? await askHesiod({ isAttached: false });
}

/** Whether the name is still defined as the directory `source`. */
async function isDefinedAs(site: Site, name: string, source: string): Promise<boolean> {
  const [record] = (await withoutNetwork(site, name))?.records ?? [];
  return record !== undefined && "filesystem" in record && record.filesystem.source === source;
}

/** As {@link resolve}, but mindful of what is attached. */
export async function resolveForAttach(site: Site, request: AttachRequest): Promise<Resolution> {
  validateRequest(request);
  const { name, explicit, force, mountpoint, foundAt } = request;
  if (foundAt !== undefined && !await isDefinedAs(site, name, foundAt)) {
    return lockerAt(name, { path: foundAt, where: "an earlier add", own: true });
  }
  if (explicit || force || mountpoint !== undefined) return await resolve(site, request);
  return await site.once(
    `attached ${name}`,
    () => reconcile(site, name, (state) => inHesiod(site, name, state)),
  );
}

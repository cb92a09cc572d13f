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
import { FROM_ATTACHTAB, resolutionFromEntry } from "./attached.ts";
import { knownNames, resolveLocally } from "./local.ts";
import { explicitRecord, parseRecord } from "./parse_record.ts";
import { lockerAt } from "./search_path.ts";

// Resolves a locker name to its records. `resolve` uses only the definitions: attach.conf, the
// search path and Hesiod. `resolveForAttach` also takes into account what is already attached.

async function unknownLockerError(site: Site, name: string, remedy?: string): Promise<LockerError> {
  // Skip the suggestions in the helper, which does not talk to the user directly.
  const known = site.policy.actsForUser
    ? []
    : await site.once("known names", () => knownNames(site).catch(() => []));
  const remedies = [known.length > 0 && "see add --list", remedy].filter(Boolean).join(", or ");
  const advice = [suggestionFor(name, known), remedies].filter(Boolean).join(" If not, ");
  return badNameError(advice ? `unknown locker; ${advice}` : "unknown locker");
}

/**
 * Returns Hesiod's records for `name`, and throws if there are none. With `isAttached`, Hesiod
 * being off counts as `unreachable`, so that the caller keeps the name's attachtab entry.
 */
async function lookUpInHesiod(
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
    throw await unknownLockerError(site, name, remedy);
  }
  const lookup = site.once(`hesiod ${name}`, () => hesiod.filesystems(name, site.config.timeout));
  // The lookup has its own time limit. `wait` only tells the user if it is slow.
  const { dnsName, texts } = await site.wait("the name server", lookup, { seconds: Infinity });
  site.debug(`${dnsName} has: ${texts.join(" | ")}`);
  if (!texts.length) throw await unknownLockerError(site, name);
  const where = `Hesiod (${dnsName})`;
  return { records: inPriorityOrder(texts.map((text) => parseRecord({ text, where }))) };
}

/** The source of Hesiod's first record for `name`, if Hesiod answers and has one. */
export async function firstHesiodSource(site: Site, name: string): Promise<string | undefined> {
  const answer = await settle(lookUpInHesiod(site, name));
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
    async () => await resolveLocally(site, name) ?? await lookUpInHesiod(site, name),
  );
}

/** The record that `entry` was attached from, if the definition still has that record. */
async function recordFor(
  site: Site,
  { records }: Resolution,
  entry: Entry,
): Promise<LockerRecord | undefined> {
  const entryMountpoint = withoutRoot(site, entry.mountpoint);
  for (const record of records) {
    if (!("filesystem" in record)) continue;
    const { filesystem } = record;
    const { mounts, isInPlace } = typeOf(filesystem);
    // A mount may match even if its source or mountpoint is spelt differently. Symlinks skip this
    // test, because a missed match only means that the symlink is checked again.
    const isSameMount = mounts &&
      withoutRoot(site, await resolveMountpoint(site, filesystem.mountpoint)) === entryMountpoint &&
      await isInPlace(site, { ...filesystem, mountpoint: entry.mountpoint });
    const isSame = filesystem.source === entry.source && filesystem.mountpoint === entryMountpoint;
    if (isSame || isSameMount) return record;
  }
}

/** Whether `entry` stays attached even though it no longer matches the records in `defined`. */
function outlastsDefinition(
  site: Site,
  table: Attachtab,
  entry: Entry,
  defined: Resolution,
): boolean {
  if (entry.type === "MUL" || defined.records.every((record) => "error" in record)) return false;
  const isSymlink = FILESYSTEM_TYPES.get(entry.type)?.mounts === false;
  // For a user, an entry of the machine's attachtab stays only if it is a mount, and the user has
  // not defined the name.
  if (table !== site.table) return !isSymlink && !defined.own;
  if (!isSymlink || entry.locked) return true;
  // The caller's private definition must not change a symlink that other users also own.
  return Boolean(defined.own) && entry.owners.some((owner) => owner !== site.uid);
}

/**
 * Chooses between the local definition of a name and the `entry` that is attached under it. The
 * entry wins only if it is still usable, and either matches the definition or outlasts it. The
 * second case gives a warning.
 */
async function mergeWithEntry(
  site: Site,
  table: Attachtab,
  entry: Entry,
  defined: Resolution,
): Promise<Resolution> {
  const record = await recordFor(site, defined, { ...entry, ...table.originalOf(entry) });
  if (!record && !outlastsDefinition(site, table, entry, defined)) return defined;
  const fromTable = await resolutionFromEntry(site, table, entry);
  if (!fromTable?.attached) return defined;
  const own = defined.own ?? false;
  if (record) return { ...fromTable, records: [{ ...record, where: FROM_ATTACHTAB }], own };
  site.warn(
    `${entry.name} stays attached from ${entry.source}, though its definition has changed; detach it to follow that`,
  );
  return { ...fromTable, own };
}

/** The caller's and the machine's attachtabs, in order of precedence. */
function tablesOf(
  { table, machineTable }: Site,
  { prefersMachine }: { prefersMachine: boolean },
): Attachtab[] {
  if (!machineTable) return [table];
  return prefersMachine ? [machineTable, table] : [table, machineTable];
}

/** Returns Hesiod's `answer`, or `fallback` if Hesiod is unreachable. An unknown name throws. */
function answerOr(answer: Promise<Resolution>, fallback: Resolution): Promise<Resolution> {
  return answer.catch((error) => {
    if (error.code !== ExitCode.unreachable) throw error;
    return fallback;
  });
}

/**
 * Resolves a name, taking into account what is attached. A local definition is always consulted,
 * but a valid attachtab entry saves asking Hesiod. The first attachtab with such an entry decides.
 *
 * An entry "belongs to the helper" if it is in the user's own attachtab but the helper would now
 * attach that name. Such an entry supplies records, but does not count as attached.
 *
 * | Defined locally | The entry                       | The result                                |
 * | --------------- | ------------------------------- | ----------------------------------------- |
 * | yes             | none, or belongs to the helper  | the definition                            |
 * | yes             | any other                       | either; see `mergeWithEntry`              |
 * | no              | none, or stale                  | Hesiod's answer                           |
 * | no              | the user's own, over a day old  | Hesiod's answer; the entry if unreachable |
 * | no              | any other                       | the entry                                 |
 */
export async function resolveWithAttachtab(
  site: Site,
  name: string,
  askHesiod: (state: { isAttached: boolean }) => Promise<Resolution>,
): Promise<Resolution> {
  const defined = await resolveLocally(site, name);
  // What the helper can attach belongs in the machine's attachtab, whatever the user's own says.
  const prefersMachine = site.helper !== undefined && !defined?.own;
  for (const table of tablesOf(site, { prefersMachine })) {
    const entry = table.named(name);
    if (!entry) continue;
    const belongsToHelper = prefersMachine && table === site.table;
    if (defined) {
      return belongsToHelper ? defined : await mergeWithEntry(site, table, entry, defined);
    }
    const fromTable = await resolutionFromEntry(site, table, entry);
    if (!fromTable) continue;
    const existing = belongsToHelper ? { records: fromTable.records } : fromTable;
    const needsRefresh = site.policy.renewsEntries && table === site.table &&
      table.isOld(entry.key);
    return needsRefresh ? await answerOr(askHesiod({ isAttached: true }), existing) : existing;
  }
  return defined ?? await askHesiod({ isAttached: false });
}

/** Whether the first local record of `name` still has the directory `source` as its source. */
async function isDefinedAs(site: Site, name: string, source: string): Promise<boolean> {
  const [record] = (await resolveLocally(site, name))?.records ?? [];
  return record !== undefined && "filesystem" in record && record.filesystem.source === source;
}

/** Like {@link resolve}, but an attachtab entry can answer; see {@link resolveWithAttachtab}. */
export async function resolveForAttach(site: Site, request: AttachRequest): Promise<Resolution> {
  validateRequest(request);
  const { name, explicit, force, mountpoint, foundAt } = request;
  // `foundAt` is where an earlier `add` found the locker. It wins over a definition that differs.
  if (foundAt !== undefined && !await isDefinedAs(site, name, foundAt)) {
    return lockerAt(name, { path: foundAt, where: "an earlier add", own: true });
  }
  if (explicit || force || mountpoint !== undefined) return await resolve(site, request);
  return await site.once(
    `attached ${name}`,
    () => resolveWithAttachtab(site, name, (state) => lookUpInHesiod(site, name, state)),
  );
}

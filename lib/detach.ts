import { normalize } from "@std/path";
import { type Entry, escapeName, membersOf } from "./attachtab/entry.ts";
import type { Attachtab } from "./attachtab/table.ts";
import { lockEntry, mend, withdraw } from "./attachtab/transaction.ts";
import { requireTrust } from "./config/policy.ts";
import { ExitCode, LockerError, toLockerError } from "./error.ts";
import { ancestorsOf } from "./files.ts";
import { callHelper } from "./helper/call.ts";
import { servedBy } from "./mount/hosts.ts";
import { resolveMountpoint } from "./mount/mountpoint.ts";
import { flawIn } from "./request.ts";
import type { Site } from "./site.ts";
import { actingUid, isTrusted, nameOfUser } from "./users.ts";

/** What to detach, with the options of detach(1) that apply to it. */
export interface DetachRequest {
  /** A name or a mountpoint. Without it, everything that the caller may detach. */
  name?: string | undefined;
  /** `-e`: the name is an explicit source, never a mountpoint. */
  explicit?: boolean | undefined;
  /** `-t`: only filesystems of this type, when there is no name. */
  type?: string | undefined;
  /** `-O` */
  override?: boolean | undefined;
  /** `-C`: only drop owners who no longer exist, and detach what then has none. */
  clean?: boolean | undefined;
  /** `-U` */
  user?: string | undefined;
  /** `-H`: only filesystems from this server, when there is no name. */
  host?: string | undefined;
}

/** What became of one filesystem. It has either `result` or `error`. */
export interface DetachOutcome {
  name: string;
  /**
   * `released`: the caller's claim is gone, but others still have theirs.
   * `foreign`: it is in the machine's attachtab, which the caller cannot change.
   */
  result?: "detached" | "released" | "absent" | "foreign";
  error?: LockerError;
  /** What the caller no longer has: the filesystem, or the members of a `MUL`. */
  gone?: Entry[];
}

/** Throws unless `uid` may take `entry` away from all its owners. */
export function checkMayDetach(site: Site, entry: Entry, uid: number, override = false): void {
  if (override) return;
  if (entry.locked) {
    throw new LockerError(
      ExitCode.notAllowed,
      `${entry.name} is locked; a trusted user can use -O`,
    );
  }
  if (site.config.ownercheck && entry.owners.some((owner) => owner !== uid)) {
    throw new LockerError(
      ExitCode.notAllowed,
      `${entry.name} was attached by someone else; a trusted user can use -O`,
    );
  }
}

/** The entries of `table` that a name or mountpoint stands for. */
export async function findEntries(
  site: Site,
  table: Attachtab,
  name: string,
  explicit = false,
): Promise<Entry[]> {
  const flaw = flawIn(name);
  if (flaw) throw new LockerError(ExitCode.badName, `the name ${flaw}`);
  if (!explicit && name.startsWith("/")) {
    const spelt = normalize(name).replace(/(?<=.)\/$/, "");
    for (const path of [spelt, site.root + spelt]) {
      const entry = table.at(escapeName(path)) ??
        // Root's way through a user's path would tell of what the user cannot see.
        (site.role !== "helper" && table.at(escapeName(await resolveMountpoint(site, path))));
      if (entry) return [entry];
    }
  }
  const named = !explicit && table.named(name);
  if (named) return [named];
  const { entries } = table.all();
  const exact = entries.filter((entry) => entry.name === name);
  return exact.length
    ? exact
    : entries.filter((entry) => entry.named && entry.name.toLowerCase() === name.toLowerCase());
}

/** Newest first, but anything inside another mountpoint before that one. */
function inDetachOrder({ table }: Site, entries: Entry[]): Entry[] {
  const mountpoints = new Set(entries.map(({ mountpoint }) => mountpoint));
  return entries.map((entry) => ({
    entry,
    depth: ancestorsOf(entry.mountpoint).filter((path) => mountpoints.has(path)).length,
    time: table.attachedAt(entry.key) ?? 0,
  })).sort((a, b) => b.depth - a.depth || b.time - a.time).map(({ entry }) => entry);
}

/** The owners that `entry` has left after `request`. */
async function remainingOwners(
  site: Site,
  request: DetachRequest,
  entry: Entry,
  uid: number,
): Promise<number[]> {
  if (request.clean) {
    const names = await Promise.all(entry.owners.map((owner) => nameOfUser(site, owner)));
    return entry.owners.filter((_, index) => names[index] !== undefined);
  }
  const sharesIt = site.config.ownercheck && !request.override && !entry.locked &&
    entry.owners.includes(uid);
  if (sharesIt) return entry.owners.filter((owner) => owner !== uid);
  checkMayDetach(site, entry, uid, request.override);
  return [];
}

async function detachEntry(
  site: Site,
  request: DetachRequest,
  uid: number,
  { key, name }: Entry,
): Promise<DetachOutcome[]> {
  try {
    using lock = await lockEntry(site, key);
    const entry = site.table.at(key);
    if (entry?.name !== name) return [{ name, result: "absent" }];
    const owners = await remainingOwners(site, request, entry, uid);
    if (owners.length) {
      if (owners.length < entry.owners.length) site.table.save({ ...entry, owners });
      return request.clean ? [] : [{ name, result: "released", gone: [entry] }];
    }
    checkMayDetach(site, { ...entry, owners }, uid, request.override);
    await withdraw(site, lock, entry);
    return [{ name, result: "detached", gone: [entry] }];
  } catch (error) {
    return [{ name, error: toLockerError(error) }];
  }
}

/** Detaches `entry`, after the members that it has, last first. It stays if one of them does. */
async function detachWhole(
  site: Site,
  request: DetachRequest,
  uid: number,
  entry: Entry,
  seen: Set<string>,
): Promise<DetachOutcome[]> {
  const members = membersOf(entry)?.reverse() ?? [];
  // No member may go unless the whole may.
  if (members.length) await remainingOwners(site, request, entry, uid);
  const inner: DetachOutcome[] = [];
  for (const name of members) {
    const member = !seen.has(name) && site.table.named(name);
    seen.add(name);
    if (member) inner.push(...await detachWhole(site, request, uid, member, seen));
  }
  const failures = inner.filter(({ error }) => error);
  const outcomes = failures.length ? failures : await detachEntry(site, request, uid, entry);
  const gone = [...inner, ...outcomes].flatMap(({ gone }) => gone ?? []);
  return outcomes.map((outcome) => ({ ...outcome, gone }));
}

/** The entries of `table` that `request` is about. */
async function select(
  site: Site,
  table: Attachtab,
  request: DetachRequest,
  uid: number,
): Promise<Entry[]> {
  const { name, explicit, type, host, clean, override } = request;
  if (name !== undefined) return await findEntries(site, table, name, explicit);
  const entries = table.all().entries.filter((entry) =>
    !entry.locked && (!type || entry.type === type.toUpperCase()) &&
    (clean || override || !site.config.ownercheck || entry.owners.includes(uid))
  );
  return host === undefined ? entries : await servedBy(site, host, entries);
}

/** What came of a request, and what is left for the machine's attachtab. */
interface Progress {
  outcomes: DetachOutcome[];
  forMachine?: DetachRequest;
}

async function detachOne(site: Site, request: DetachRequest): Promise<Progress> {
  const { name, override, user } = request;
  if (override || user !== undefined) {
    requireTrust(await isTrusted(site), { "-O": override, "-U": user !== undefined });
  }
  const uid = await actingUid(site, user);
  const entries = await select(site, site.table, request, uid);
  const outcomes: DetachOutcome[] = [];
  for (const entry of inDetachOrder(site, entries)) {
    outcomes.push(
      ...name === undefined
        ? (await detachEntry(site, request, uid, entry)).filter(({ result }) => result !== "absent")
        : await detachWhole(site, request, uid, entry, new Set([entry.name])),
    );
  }
  if (name !== undefined && entries.length) return { outcomes };

  const [machines] = site.machineTable ? await select(site, site.machineTable, request, uid) : [];
  if (!machines) return { outcomes: name === undefined ? outcomes : [{ name, result: "absent" }] };
  const isPath = !request.explicit && name?.startsWith("/") && name !== machines.name;
  return { outcomes, forMachine: isPath ? { ...request, name: machines.mountpoint } : request };
}

/** Detaches filesystems, and yields the outcomes of each request in turn. */
export async function* detach(
  site: Site,
  requests: readonly (string | DetachRequest)[],
): AsyncGenerator<DetachOutcome[], void> {
  await mend(site);
  const failure = ({ name, host }: DetachRequest, error: unknown): DetachOutcome[] => [
    { name: name ?? host ?? "-a", error: toLockerError(error) },
  ];
  // From the first request for the helper on, outcomes wait for its one run.
  const held: Progress[] = [];
  for (const given of requests) {
    const request = typeof given === "string" ? { name: given } : given;
    const progress = await detachOne(site, request)
      .catch((error): Progress => ({ outcomes: failure(request, error) }));
    if (held.length || progress.forMachine) held.push(progress);
    else yield progress.outcomes;
  }
  const sent = held.flatMap(({ forMachine }) => forMachine ?? []);
  const answers = await callHelper(site, "detach", sent)
    .catch((error) => sent.map((request) => failure(request, error)));
  for (const { outcomes, forMachine } of held) {
    const name = forMachine?.name;
    const answer = forMachine && answers?.shift();
    yield [
      ...outcomes,
      ...answer ?? (name === undefined ? [] : [{ name, result: "foreign" } as const]),
    ];
  }
}

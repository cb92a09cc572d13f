import { withPlainName } from "../lookup/local.ts";
import { resolveForAttach } from "../lookup/resolve.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { type LockerRecord, MAX_NESTING } from "../model/record.ts";
import type { AttachRequest } from "../model/request.ts";
import { ExitCode, inputError, LockerError, settle, toLockerError } from "../os/error.ts";
import type { Site } from "../site.ts";
import { applyAllowRules, ruleContextOf } from "./plan.ts";

/** One record of a name, with the members of a `MUL` looked up in their turn. */
export type ExpandedRecord =
  | { record?: LockerRecord; error: LockerError }
  | { record: LockerRecord; filesystem: Filesystem; attached: Entry | undefined }
  | { record: LockerRecord; names: string[]; members: Expansion[]; decisions: string[] };

/** A request, and its records in the order in which they are tried. */
export interface Expansion {
  request: AttachRequest;
  records: ExpandedRecord[];
  /** The caller defined the name, in `LOCKER_PATH` or a personal attach.conf. */
  own?: boolean | undefined;
  /** `add` uses it where it lies, so there is nothing to attach. */
  isLeftAlone?: boolean;
}

/** `expansion` and its members, however deep. */
export function flattenExpansion(expansion: Expansion): Expansion[] {
  return [
    expansion,
    ...expansion.records.flatMap((record) =>
      "members" in record ? record.members.flatMap(flattenExpansion) : []
    ),
  ];
}

/** A loop spoils every record on the way to it, not just the last. */
class BadNesting extends LockerError {
  constructor(what: string, chain: string[]) {
    super(ExitCode.badName, `bad record: MUL ${what} (${chain.join(" > ")})`);
  }
}

/** What the names under one request have in common. */
interface ExpansionContext {
  site: Site;
  /** The members of a `MUL` get its options. */
  options: AttachRequest;
  lookUp: typeof resolveForAttach;
  /** A member counts once, however many `MUL`s have it. */
  seen: Set<string>;
}

/** @param chain The `MUL`s on the way to `names`, outermost first. */
async function expandMembers(
  search: ExpansionContext,
  names: string[],
  chain: string[],
): Promise<Expansion[]> {
  const { site, options, lookUp, seen } = search;
  if (options.mountpoint !== undefined) {
    throw inputError("-m cannot be used with a MUL, which has several mountpoints");
  }
  if (chain.length > MAX_NESTING) throw new BadNesting("nests over 8 deep", chain);
  // All the lookups start now, and are picked up below in order.
  for (const name of names) void settle(lookUp(site, { ...options, name }));
  const members: Expansion[] = [];
  for (const name of names) {
    if (chain.includes(name)) throw new BadNesting("loop", [...chain, name]);
    if (seen.has(name)) continue;
    seen.add(name);
    members.push(await expandName(search, name, chain));
  }
  return members;
}

async function expandName(
  search: ExpansionContext,
  name: string,
  outer: string[],
): Promise<Expansion> {
  const { site, options, lookUp } = search;
  const request = await settle(withPlainName(site, { ...options, name }));
  if (request instanceof LockerError) {
    return { request: { ...options, name }, records: [{ error: request }] };
  }
  // What the caller may not ask for is not looked up either.
  const found = await settle(ruleContextOf(site, request, "").then(() => lookUp(site, request)));
  if (found instanceof LockerError) return { request, records: [{ error: found }] };
  const records: ExpandedRecord[] = [];
  for (const record of found.records) {
    try {
      if ("error" in record) throw record.error;
      if ("filesystem" in record) {
        records.push({ record, filesystem: record.filesystem, attached: found.attached });
        continue;
      }
      const { decisions } = await applyAllowRules(site, request, "MUL");
      const members = await expandMembers(search, record.members, [...outer, name]);
      records.push({ record, names: record.members, members, decisions });
    } catch (error) {
      if (error instanceof BadNesting && outer.length) throw error;
      records.push({ record, error: toLockerError(error) });
    }
  }
  return { request, records, own: found.own };
}

/** Looks up everything that `what` may need. Failures are among the records; it never throws. */
export function expand(
  site: Site,
  what: string | AttachRequest,
  lookUp = resolveForAttach,
): Promise<Expansion> {
  const options = typeof what === "string" ? { name: what } : what;
  return expandName({ site, options, lookUp, seen: new Set() }, options.name, []);
}

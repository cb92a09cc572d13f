import { withPlainName } from "../lookup/local.ts";
import { resolveForAttach } from "../lookup/resolve.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { type LockerRecord, MAX_NESTING } from "../model/record.ts";
import type { AttachRequest } from "../model/request.ts";
import { ExitCode, inputError, LockerError, settle, toLockerError } from "../os/error.ts";
import type { Site } from "../site.ts";
import { applyAllowRules, ruleContextOf } from "./plan.ts";

// The first stage of attaching: looks up the records of a name, and recursively those of the
// members of each `MUL` (a record that lists other lockers).

/**
 * One record of a name: an error, a filesystem, or a `MUL` with its members expanded. `attached` is
 * the locker's entry if it is in place already, and `decisions` lists the rules that applied.
 */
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
  /** `add` uses the locker's directory in place, so there is nothing to attach. */
  isUsedInPlace?: boolean;
}

/** Returns `expansion` and all its members, at any depth. */
export function flattenExpansion(expansion: Expansion): Expansion[] {
  return [
    expansion,
    ...expansion.records.flatMap((record) =>
      "members" in record ? record.members.flatMap(flattenExpansion) : []
    ),
  ];
}

/** A `MUL` cycle, or nesting that is too deep. It fails every enclosing `MUL`. */
class NestingError extends LockerError {
  constructor(what: string, chain: string[]) {
    super(ExitCode.badName, `bad record: MUL ${what} (${chain.join(" > ")})`);
  }
}

/** The state shared by a request and all its `MUL` members. */
interface ExpansionContext {
  site: Site;
  /** The original request, whose options the members inherit. */
  options: AttachRequest;
  lookUp: typeof resolveForAttach;
  /** The members expanded so far. Each is expanded once, however many `MUL`s list it. */
  seen: Set<string>;
}

/** @param chain The names of the enclosing `MUL`s, outermost first. */
async function expandMembers(
  context: ExpansionContext,
  names: string[],
  chain: string[],
): Promise<Expansion[]> {
  const { site, options, lookUp, seen } = context;
  if (options.mountpoint !== undefined) {
    throw inputError("-m cannot be used with a MUL, which has several mountpoints");
  }
  if (chain.length > MAX_NESTING) throw new NestingError("nests over 8 deep", chain);
  // Start all the lookups in parallel. They are cached, so the loop below reuses the results.
  for (const name of names) void settle(lookUp(site, { ...options, name }));
  const members: Expansion[] = [];
  for (const name of names) {
    if (chain.includes(name)) throw new NestingError("loop", [...chain, name]);
    if (seen.has(name)) continue;
    seen.add(name);
    members.push(await expandName(context, name, chain));
  }
  return members;
}

async function expandName(
  context: ExpansionContext,
  name: string,
  chain: string[],
): Promise<Expansion> {
  const { site, options, lookUp } = context;
  const request = await settle(withPlainName(site, { ...options, name }));
  if (request instanceof LockerError) {
    return { request: { ...options, name }, records: [{ error: request }] };
  }
  // `ruleContextOf` throws on a forbidden option, so that such a request causes no lookup. The ""
  // stands for the type, which is not known yet.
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
      const members = await expandMembers(context, record.members, [...chain, name]);
      records.push({ record, names: record.members, members, decisions });
    } catch (error) {
      // A nesting error is passed up to the outermost name, whose `chain` is empty.
      if (error instanceof NestingError && chain.length) throw error;
      records.push({ record, error: toLockerError(error) });
    }
  }
  return { request, records, own: found.own };
}

/** Looks up a name or request, with any members. Never throws: failures become error records. */
export function expand(
  site: Site,
  what: string | AttachRequest,
  lookUp = resolveForAttach,
): Promise<Expansion> {
  const options = typeof what === "string" ? { name: what } : what;
  return expandName({ site, options, lookUp, seen: new Set() }, options.name, []);
}

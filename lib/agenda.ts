import type { Entry } from "./attachtab/entry.ts";
import { checkAllowed } from "./config/policy.ts";
import { ExitCode, LockerError, settle, toLockerError } from "./error.ts";
import type { Filesystem } from "./mount/filesystem_type.ts";
import { openPetition } from "./plan.ts";
import type { LockerRecord } from "./record.ts";
import type { AttachRequest } from "./request.ts";
import { resolveForAttach } from "./resolve.ts";
import type { Site } from "./site.ts";

const MAX_NESTING = 8;

/** One record of a name, with the members of a `MUL` looked up in their turn. */
export type Choice =
  | { record?: LockerRecord; error: LockerError }
  | { record: LockerRecord; filesystem: Filesystem; attached: Entry | undefined }
  | { record: LockerRecord; names: string[]; members: Agenda[]; decisions: string[] };

/** A request, and the ways to meet it in the order in which they are tried. */
export interface Agenda {
  request: AttachRequest;
  choices: Choice[];
  /** The caller defined the name, in `LOCKER_PATH` or a personal attach.conf. */
  own?: boolean | undefined;
}

/** A loop spoils every record on the way to it, not just the last. */
class BadNesting extends LockerError {}

async function expandMembers(
  site: Site,
  request: AttachRequest,
  names: string[],
  chain: string[],
  seen: Set<string>,
): Promise<Agenda[]> {
  if (request.mountpoint !== undefined) {
    throw new LockerError(
      ExitCode.usage,
      "-m cannot be used with a MUL, which has several mountpoints",
    );
  }
  if (chain.length > MAX_NESTING) {
    throw new BadNesting(
      ExitCode.badName,
      `bad record: MUL nests over 8 deep (${chain.join(" > ")})`,
    );
  }
  // All the lookups start now, and are picked up below in order.
  for (const name of names) void settle(resolveForAttach(site, { ...request, name }));
  const members: Agenda[] = [];
  for (const name of names) {
    if (chain.includes(name)) {
      throw new BadNesting(
        ExitCode.badName,
        `bad record: MUL loop (${[...chain, name].join(" > ")})`,
      );
    }
    if (seen.has(name)) continue;
    seen.add(name);
    members.push(await expand(site, { ...request, name }, chain, seen));
  }
  return members;
}

async function expand(
  site: Site,
  request: AttachRequest,
  outer: string[],
  seen: Set<string>,
): Promise<Agenda> {
  // What the caller may not ask for is not looked up either.
  const resolution = await settle(
    openPetition(site, request, "").then(() => resolveForAttach(site, request)),
  );
  if (resolution instanceof LockerError) return { request, choices: [{ error: resolution }] };
  const { attached } = resolution;
  const choices: Choice[] = [];
  for (const record of resolution.records) {
    if ("error" in record) choices.push({ record, error: record.error });
    else if ("filesystem" in record) {
      choices.push({ record, filesystem: record.filesystem, attached });
    } else {
      try {
        const petition = await openPetition(site, request, "MUL");
        checkAllowed(site.config, petition);
        const members = await expandMembers(
          site,
          request,
          record.members,
          [...outer, request.name],
          seen,
        );
        choices.push({ record, names: record.members, members, decisions: petition.decisions });
      } catch (error) {
        if (error instanceof BadNesting && outer.length) throw error;
        choices.push({ record, error: toLockerError(error) });
      }
    }
  }
  return { request, choices, own: resolution.own };
}

/** Looks up everything that `request` may need. Failures are among the choices; it never throws. */
export function makeAgenda(site: Site, request: string | AttachRequest): Promise<Agenda> {
  return expand(site, typeof request === "string" ? { name: request } : request, [], new Set());
}

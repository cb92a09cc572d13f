import { fits, formatLabel, type Label } from "../environment/label.ts";
import { type Added, failureOf, type Found, type Locker } from "../environment/locker.ts";
import { type ByName, meeting } from "../environment/needs.ts";
import { ExitCode, type LockerError, SystemFailure } from "../os/error.ts";
import type { Offer } from "./finder.ts";
import type { Gatherer } from "./gather.ts";
import { groupOf } from "./reader.ts";

/** One name of a command. */
export type Name =
  & {
    offer: Offer;
    /** If it is added in the chosen version already, it is only refreshed. */
    staysInPlace?: boolean | undefined;
  }
  & (
    | { kind: "word" }
    /** A member of a `MUL` that is a word of the command. */
    | { kind: "member" }
    /** A locker of a saved file, whose needs are names too. */
    | { kind: "saved"; record: Added }
  );

/** What the candidates of a command are drawn from. */
export interface Sources {
  /** The names that are in the running. */
  names: readonly Name[];
  added: ByName;
  gatherer: Gatherer;
}

/**
 * Candidates of one rank. `given`: the command names it, or it is added. `builds`: those of a group
 * that has no usual version. Only that kind has more than one.
 */
export interface Round {
  kind: "given" | "usual" | "builds" | "other";
  candidates: Found[];
  /** What the name gives by itself. */
  usual: Found;
}

const OWN_FAULTS: number[] = [
  ExitCode.failure,
  ExitCode.badName,
  ExitCode.notAllowed,
  ExitCode.noSource,
];

/** Whether `error` is the locker's own fault, so that another version may be tried. */
export function isOwnFault(error: LockerError): boolean {
  return OWN_FAULTS.includes(error.code) && !(error instanceof SystemFailure);
}

/** Whether `offer` leaves the choice of a version open. */
function isOpen({ label, usual }: Offer): boolean {
  if ("error" in usual) return groupOf(usual) !== undefined;
  return usual.version !== undefined && formatLabel(usual) !== formatLabel(label);
}

/** The usual version of `offer`, and then the others that it leaves open, best first. */
export async function* roundsOf(offer: Offer): AsyncGenerator<Round, void> {
  const { label, usual } = offer;
  const isGroup = offer.kind === "directory" && groupOf(usual);
  if (!isGroup) yield { kind: "usual", candidates: [usual], usual };
  if (offer.kind !== "directory" || !isOpen(offer)) return;
  try {
    const first = await offer.reader.buildsOf(usual);
    if (isGroup) yield { kind: "builds", candidates: first, usual };
    const tried = new Set(first.map(formatLabel));
    for await (const other of offer.reader.versionsThat((other) => fits(other, label))) {
      if ("error" in other || !tried.has(formatLabel(other))) {
        yield { kind: "other", candidates: [other], usual };
      }
    }
  } catch (error) {
    yield { kind: "usual", candidates: [failureOf(label.name, error)], usual };
  }
}

function given(usual: Found): Round {
  return { kind: "given", candidates: [usual], usual };
}

/**
 * The candidates of `need`, in this order:
 *
 * 1. A version that the command names in full, as no other could be had with that.
 * 2. The added version.
 * 3. What the command's other names give, if the need has no usual version itself.
 * 4. Its own.
 */
export async function* roundsFor(
  need: Label,
  { names, added, gatherer }: Sources,
): AsyncGenerator<Round, void> {
  const fitting = names.map(({ offer }) => offer).filter(({ label, usual }) =>
    label.name.startsWith(need.name) && !("error" in usual) && fits(usual, need)
  );
  const inFull = fitting.filter((offer) => offer.label.version !== undefined && !isOpen(offer));
  yield* inFull.map(({ usual }) => given(usual));
  const present = meeting(added, need);
  if (present) yield given((await gatherer.offerFor(present)).usual);
  const offer = await gatherer.offerFor(need);
  if ("error" in offer.usual && !isOpen(offer)) yield* fitting.map(({ usual }) => given(usual));
  yield* roundsOf(offer);
}

/** Whether the user has asked for a version of `locker`, by the words `label`. */
export function isPinned(label: Label, locker: Pick<Locker, "name">): boolean {
  return formatLabel(label).startsWith(`${locker.name}/`);
}

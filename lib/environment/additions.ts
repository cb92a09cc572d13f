import { splitNonEmpty } from "../os/collections.ts";
import { type Additions, formatAdditions, homeIn, parseAdditions } from "./additions_text.ts";
import type { ReadVariable } from "./edit.ts";
import { formatLabel, type Label, labelOf, splitLabel } from "./label.ts";
import { type Added, isMul } from "./locker.ts";

// What is added is kept in the environment alone, so that subshells and jobs inherit it.

/** The variable that lists what is added. */
export const ADDED = "LOCKERS_ADDED";

/** The variable that keeps what `%h` stood for, so that a saved file can give it without a process. */
export const HOME = "LOCKERS_HOME";

// Berkeley's csh takes no longer word, so the text is spread over numbered variables.
const PIECE = "LOCKERS_RECORD_";
const PIECE_LENGTH = 3000;

function listedLabel(locker: Label): string {
  return formatLabel(locker).replaceAll("%", "%25").replaceAll(":", "%3A");
}

/** A locker of which only the label in `LOCKERS_ADDED` is known. */
function fromListedLabel(label: string): Added {
  const { name, version } = splitLabel(label.replaceAll("%3A", ":").replaceAll("%25", "%"));
  return { ...labelOf(name, version), named: true, tops: [], needs: [], conflicts: [] };
}

function piecesIn(read: ReadVariable): string[] {
  const pieces: string[] = [];
  while (true) {
    const piece = read(PIECE + (pieces.length + 1));
    if (!piece) return pieces;
    pieces.push(piece);
  }
}

/** `text` in pieces that every shell can hold. */
export function piecesOf(text: string): string[] {
  const length = Math.ceil(text.length / PIECE_LENGTH);
  return Array.from(
    { length },
    (_, index) => text.slice(index * PIECE_LENGTH).slice(0, PIECE_LENGTH),
  );
}

/** The text of the record, up to the first piece that is short or missing. */
function recordIn(read: ReadVariable): string {
  const pieces = piecesIn(read);
  const last = pieces.findIndex(({ length }) => length < PIECE_LENGTH);
  return pieces.slice(0, last < 0 ? Infinity : last + 1).join("");
}

/** The labels of `LOCKERS_ADDED`, or those that were `recorded` if it has been cut short. */
function labelsIn(read: ReadVariable, recorded: string[]): string[] {
  const text = read(ADDED) ?? "";
  return text && recorded.join(":").startsWith(text) ? recorded : splitNonEmpty(text, ":");
}

/** What is added. `LOCKERS_ADDED` decides that; the rest only tells more. */
export function readAdditions(read: ReadVariable): Additions {
  const known = parseAdditions(recordIn(read), read(HOME));
  const byLabel = new Map(known.lockers.map((locker) => [listedLabel(locker), locker]));
  const all = labelsIn(read, [...byLabel.keys()]).map((label) => {
    const locker = byLabel.get(label) ?? fromListedLabel(label);
    const isLost = !isMul(locker) && (known.isDamaged || !locker.tops.length);
    return isLost ? { ...locker, isPartial: true } : locker;
  });
  // A saved file that could not run add may have listed a second version of a locker.
  const lockers = [...new Map(all.map((locker) => [locker.name, locker])).values()];
  const owners = new Set(all.filter(({ tops }) => tops.length).map(({ name }) => name));
  return { lockers, edits: known.edits.filter(({ owner }) => owners.has(owner)) };
}

/** The variables that hold `additions`, in place of those that `read` has. */
export function variablesFor(
  additions: Additions,
  read: ReadVariable,
): Map<string, string | undefined> {
  const variables = new Map([[ADDED, additions.lockers.map(listedLabel).join(":") || undefined]]);
  const pieces = piecesOf(formatAdditions(additions));
  const count = Math.max(pieces.length, piecesIn(read).length);
  for (let index = 0; index < count; index++) variables.set(PIECE + (index + 1), pieces[index]);
  return variables.set(HOME, homeIn(additions.edits));
}

import { splitNonEmpty } from "../os/collections.ts";
import { type Additions, formatAdditions, homeIn, parseAdditions } from "./additions_text.ts";
import type { ReadVariable } from "./edit.ts";
import { formatLabel, type Label, labelOf, splitLabel } from "./label.ts";
import { type Added, isMul } from "./locker.ts";

// Reads and writes the variables that record which lockers are added. The record is kept only in
// the environment, so that subshells and jobs inherit it. additions_text.ts has its format.

/** The variable that lists the added lockers, as in `gcc/12:sipb`. */
export const ADDED_VARIABLE = "LOCKERS_ADDED";

/**
 * The variable that holds the home directory that `%h` stood for. It is separate from the record so
 * that a saved file can set it without starting a process.
 */
export const HOME_VARIABLE = "LOCKERS_HOME";

// BSD csh limits the length of a word, so the record is split over LOCKERS_RECORD_1, _2 and so on.
const PIECE_PREFIX = "LOCKERS_RECORD_";
const PIECE_LENGTH = 3000;

/** Returns the label of `locker` as it is written in `LOCKERS_ADDED`. */
function listedLabel(locker: Label): string {
  return formatLabel(locker).replaceAll("%", "%25").replaceAll(":", "%3A");
}

/**
 * Returns a placeholder for a locker that is in `LOCKERS_ADDED` but not in the record. It counts as
 * named by the user, so that it stays even if no other locker needs it.
 */
function fromListedLabel(label: string): Added {
  const { name, version } = splitLabel(label.replaceAll("%3A", ":").replaceAll("%25", "%"));
  return { ...labelOf(name, version), named: true, tops: [], needs: [], conflicts: [] };
}

function readPieces(read: ReadVariable): string[] {
  const pieces: string[] = [];
  while (true) {
    const piece = read(PIECE_PREFIX + (pieces.length + 1));
    if (!piece) return pieces;
    pieces.push(piece);
  }
}

/** Splits `text` into pieces that are short enough for every shell. */
export function piecesOf(text: string): string[] {
  const length = Math.ceil(text.length / PIECE_LENGTH);
  return Array.from(
    { length },
    (_, index) => text.slice(index * PIECE_LENGTH).slice(0, PIECE_LENGTH),
  );
}

/** Joins the record's pieces up to the first short one, which is the last or was truncated. */
function readRecordText(read: ReadVariable): string {
  const pieces = readPieces(read);
  const last = pieces.findIndex(({ length }) => length < PIECE_LENGTH);
  return pieces.slice(0, last < 0 ? Infinity : last + 1).join("");
}

/** Returns the labels in `LOCKERS_ADDED`, or the `recorded` labels if it was truncated. */
function readLabels(read: ReadVariable, recorded: string[]): string[] {
  const text = read(ADDED_VARIABLE) ?? "";
  return text && recorded.join(":").startsWith(text) ? recorded : splitNonEmpty(text, ":");
}

/**
 * Reads the added lockers and their edits. `LOCKERS_ADDED` decides which lockers are added, and the
 * record only supplies their details.
 */
export function readAdditions(read: ReadVariable): Additions {
  const record = parseAdditions(readRecordText(read), read(HOME_VARIABLE));
  const byLabel = new Map(record.lockers.map((locker) => [listedLabel(locker), locker]));
  const all = readLabels(read, [...byLabel.keys()]).map((label) => {
    const locker = byLabel.get(label) ?? fromListedLabel(label);
    const isLost = !isMul(locker) && (record.isDamaged || !locker.tops.length);
    return isLost ? { ...locker, isPartial: true } : locker;
  });
  // A saved file that could not run add may have listed a second version. The later one wins.
  const lockers = [...new Map(all.map((locker) => [locker.name, locker])).values()];
  // Keep only the edits of lockers that are both listed and recorded. A placeholder has no `tops`.
  const owners = new Set(all.filter(({ tops }) => tops.length).map(({ name }) => name));
  return { lockers, edits: record.edits.filter(({ owner }) => owners.has(owner)) };
}

/**
 * Returns the variables that store `additions`. Leftover pieces of a longer record in the current
 * environment map to `undefined`, so that they get unset.
 */
export function variablesFor(
  additions: Additions,
  read: ReadVariable,
): Map<string, string | undefined> {
  const variables = new Map([[
    ADDED_VARIABLE,
    additions.lockers.map(listedLabel).join(":") || undefined,
  ]]);
  const pieces = piecesOf(formatAdditions(additions));
  const count = Math.max(pieces.length, readPieces(read).length);
  for (let index = 0; index < count; index++) {
    variables.set(PIECE_PREFIX + (index + 1), pieces[index]);
  }
  return variables.set(HOME_VARIABLE, homeIn(additions.edits));
}

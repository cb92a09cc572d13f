import type { Edit } from "../environment/edit.ts";
import { whyRefused } from "../locker/refused.ts";
import { splitNonEmpty } from "../os/collections.ts";
import {
  containsWord,
  isFromCaller,
  piecesAroundHome,
  removeMarkedValue,
  unmarked,
} from "./markers.ts";

// Infers the set, prepend and append edits of one variable from two runs of a command, the second
// with markers. See the worked example at the top of markers.ts.

/** The edits that reproduce what a command did. */
export interface InferredEdits {
  /** Their values are in the syntax of locker.conf, with `%h` and `%%`. */
  edits: Edit[];
  /** A message for each effect of the command that the edits do not reproduce. */
  omissions: string[];
  /** The names of the site-wide variables whose values were copied into the edits. */
  shared?: string[];
}

/** A variable that the caller had before the command ran. */
export interface CallerVariable {
  name: string;
  value: string;
  /** The command probably read this variable. */
  isRead: boolean;
  /** Every user has this value. */
  isShared: boolean;
}

/** A variable's value before and after one run. An unset variable counts as empty. */
export interface ValueChange {
  from: string;
  to: string;
}

/** How one variable changed in the two runs. */
export interface VariableRuns {
  variable: string;
  first: ValueChange;
  /** The change in the run with markers, or `undefined` if that run did not change the variable. */
  second: ValueChange | undefined;
  home: string | undefined;
  /** The variables that a new value may have been built from, the likeliest first. */
  sources: readonly CallerVariable[];
}

/** One edit, with its `value` in the first run and, if known, its `marked` value in the second. */
interface MarkedEdit {
  action: Edit["action"];
  value: string;
  marked?: string;
}

function leftOut(omission: string): InferredEdits {
  return { edits: [], omissions: [omission] };
}

/** Normalises a path as Lmod does, for comparison: "/a//b/./c/" becomes "/a/b/c". */
function normalizeElement(element: string): string {
  return element.replace(/(?:\/\.?(?=\/))+/g, "").replace(/(?<=.)\/\.?$/, "");
}

function elementsOf(list: string): string[] {
  return splitNonEmpty(list, ":");
}

/** Returns a function that tests whether an element is in the colon-separated `list`. */
function createMemberTest(list: string): (element: string) => boolean {
  const members = new Set(elementsOf(list).map(normalizeElement));
  return (element) => members.has(normalizeElement(element));
}

/** Whether the new value keeps an element of the old value, as an edited list does. */
function keepsOldElement({ from, to }: ValueChange): boolean {
  return elementsOf(to).some(createMemberTest(from));
}

/** Whether text was joined to the old value without a colon, as in CFLAGS="$CFLAGS -g". */
function isJoinedWithoutColon({ from, to }: ValueChange): boolean {
  const list = elementsOf(from).join(":");
  return containsWord(to, list) && !`:${to}:`.includes(`:${list}:`);
}

/** Returns a list's new elements, in order. If no old element is left, all count as prepended. */
function newElements({ from, to }: ValueChange): MarkedEdit[] {
  const isOld = createMemberTest(from);
  const elements = elementsOf(to);
  // Find where the old list ends. A second copy of an old element, further on, does not count.
  const lastOldIndex = elements.findLastIndex((element, index) =>
    isOld(element) && elements.indexOf(element) === index
  );
  return elements
    .map((value, index): MarkedEdit => ({
      action: lastOldIndex < 0 || index < lastOldIndex ? "prepend" : "append",
      value,
    }))
    .filter(({ value }, index) => !isOld(value) && elements.indexOf(value) === index);
}

/**
 * Matches each new element of the second run with the same element of the first run.
 * `unpaired` has the elements that only the first run added.
 */
function pairElements(
  first: ValueChange,
  second: ValueChange,
): { parts: MarkedEdit[]; unpaired: string[] } {
  const marked = newElements(second);
  const isPaired = createMemberTest(marked.map(({ value }) => unmarked(value)).join(":"));
  const unpaired = newElements(first).map(({ value }) => value).filter((value) => !isPaired(value));
  const inFirst = new Map(
    elementsOf(first.to).map((element) => [normalizeElement(element), element]),
  );
  const parts: MarkedEdit[] = [];
  for (const { action, value: markedValue } of marked) {
    // Unmarking may leave an extra slash ("/tmp/@@@/al" gives "/tmp//al"), so the match may be
    // inexact. The last resort is the next element of the first run that has no match.
    const plain = unmarked(markedValue);
    const isExact = elementsOf(first.to).includes(plain);
    const value = isExact ? plain : inFirst.get(normalizeElement(plain)) ?? unpaired.shift();
    if (value !== undefined) parts.push({ action, value, marked: markedValue });
  }
  return { parts, unpaired };
}

/** Returns the edit's value in locker.conf syntax: `%h` for the home directory, `%%` for `%`. */
function confValueOf({ value, marked }: MarkedEdit, home: string | undefined): string {
  let pieces = [value];
  if (marked !== undefined && unmarked(marked) === value) pieces = piecesAroundHome(marked, home);
  else if (home && home !== "/" && containsWord(value, home)) pieces = value.split(home);
  return pieces.map((piece) => piece.replaceAll("%", "%%")).join("%h");
}

/**
 * Returns the caller's variables that the edit's value was built from. Without a marked value, it
 * guesses from the text. A marker that matches no variable is reported as "environment".
 */
function sourcesOf(
  { value, marked }: MarkedEdit,
  { sources }: VariableRuns,
): Pick<CallerVariable, "name" | "isShared">[] {
  if (marked === undefined) {
    return sources.filter((one) => one.isRead && containsWord(value, one.value));
  }
  const found: Pick<CallerVariable, "name" | "isShared">[] = [];
  let rest = marked;
  for (const source of isFromCaller(marked) ? sources : []) {
    const without = removeMarkedValue(rest, source.value);
    if (without !== rest) found.push(source);
    rest = without;
  }
  return isFromCaller(rest) ? [...found, { name: "environment", isShared: false }] : found;
}

/** Turns `parts` into edits, but leaves out any that was built from a value that is not shared. */
function editsFor(parts: readonly MarkedEdit[], runs: VariableRuns): InferredEdits {
  const { variable, home } = runs;
  const inferred: Required<InferredEdits> = { edits: [], omissions: [], shared: [] };
  // Each prepend line goes in front of the one before, so the lines are in reverse order.
  const front = parts.filter(({ action }) => action === "prepend").reverse();
  for (const part of [...front, ...parts.filter(({ action }) => action !== "prepend")]) {
    const sources = sourcesOf(part, runs);
    const personal = sources.find(({ isShared }) => !isShared);
    if (personal) {
      const what = part.action === "set" ? variable : `${part.value} in ${variable}`;
      inferred.omissions.push(`${what} comes from your own ${personal.name}`);
    } else {
      inferred.shared.push(...sources.map(({ name }) => name));
      inferred.edits.push({ action: part.action, variable, value: confValueOf(part, home) });
    }
  }
  return inferred;
}

function inferListEdits(runs: VariableRuns): InferredEdits {
  const { variable, first, second } = runs;
  const paired = second && pairElements(first, second);
  // Use the first run if there is no second. Also use it if the second run missed some elements
  // and the first kept old elements, since those tell a prepend from an append just as well.
  const usesFirst = !paired || paired.unpaired.length > 0 && keepsOldElement(first);
  const inferred = editsFor(usesFirst ? newElements(first) : paired.parts, runs);
  if (!usesFirst && paired.unpaired.length) {
    inferred.omissions.push(`${paired.unpaired.join(":")} is not always put in ${variable}`);
  }
  const isKept = createMemberTest(first.to);
  const lost = elementsOf(first.from).filter((element) => !isKept(element));
  if (lost.length) inferred.omissions.push(`${lost.join(":")} was taken out of ${variable}`);
  return inferred;
}

function inferSetEdit(runs: VariableRuns): InferredEdits {
  const { variable, first: { from, to: value }, second } = runs;
  // If the first run left the caller's value unchanged, the command may still have set that very
  // value. It did so only if the second run ended with the same value.
  if (from && from === value && second?.to !== value && unmarked(second?.to ?? "") !== value) {
    return { edits: [], omissions: [] };
  }
  const inferred = editsFor(
    [{ action: "set", value, ...second && { marked: second.to } }],
    runs,
  );
  // If the second run left the variable alone, the command may set it only when it has no value.
  if (!second && inferred.edits.length) {
    inferred.omissions.push(`the condition on which ${variable} is set; its line always sets it`);
  }
  return inferred;
}

/** Returns the edits that repeat, for any user, what the command did to one variable. */
export function inferEdits(runs: VariableRuns): InferredEdits {
  const { variable, first, second } = runs;
  const change = second ?? first;
  if (isJoinedWithoutColon(change)) {
    return leftOut(`${variable} is a list that is not joined with colons`);
  }
  // PATH and MANPATH cannot be set, so they count as lists even if the command replaced them.
  const isList = keepsOldElement(change) || whyRefused("set", variable) !== undefined;
  return isList ? inferListEdits(runs) : inferSetEdit(runs);
}

import type { Edit } from "../environment/edit.ts";
import { whyRefused } from "../locker/refused.ts";
import { splitNonEmpty } from "../os/collections.ts";
import {
  containsWord,
  isFromCaller,
  piecesAroundHome,
  unmarked,
  withoutCallers,
} from "./markers.ts";

/** Edits whose values are as locker.conf has them, with `%h` and `%%`, and what they leave out. */
export interface InferredEdits {
  edits: Edit[];
  omissions: string[];
  /** The variables of the site's from which values came. */
  shared?: string[];
}

/** A variable of the caller's. */
export interface CallerVariable {
  name: string;
  value: string;
  /** The command may well have read it. */
  isRead: boolean;
  /** Every user has this value. */
  isShared: boolean;
}

/** What one run made of a variable. An unset one is empty. */
export interface ValueChange {
  from: string;
  to: string;
}

/** What is known of one variable. */
export interface VariableRuns {
  variable: string;
  first: ValueChange;
  /** With markers. There is none if the command did not change the variable then. */
  second: ValueChange | undefined;
  home: string | undefined;
  /** Of several that a value may have come from, the first counts. */
  sources: readonly CallerVariable[];
}

/** The value of one edit in the first run and, if that is known, in the second. */
interface MarkedEdit {
  action: Edit["action"];
  value: string;
  marked?: string;
}

function leftOut(omission: string): InferredEdits {
  return { edits: [], omissions: [omission] };
}

/** An element as Lmod tidies it, to compare by. */
function normalizeElement(element: string): string {
  return element.replace(/(?:\/\.?(?=\/))+/g, "").replace(/(?<=.)\/\.?$/, "");
}

function elementsOf(list: string): string[] {
  return splitNonEmpty(list, ":");
}

/** Makes a test of whether an element is one of those of `list`. */
function memberOf(list: string): (element: string) => boolean {
  const members = new Set(elementsOf(list).map(normalizeElement));
  return (element) => members.has(normalizeElement(element));
}

function isExtended({ from, to }: ValueChange): boolean {
  return elementsOf(to).some(memberOf(from));
}

function isJoinedOtherwise({ from, to }: ValueChange): boolean {
  const list = elementsOf(from).join(":");
  return containsWord(to, list) && !`:${to}:`.includes(`:${list}:`);
}

/** The new elements of a list, in its order. If it was replaced, all count as prepended. */
function newElements({ from, to }: ValueChange): MarkedEdit[] {
  const isOld = memberOf(from);
  const elements = elementsOf(to);
  // A repetition of an old element says nothing of where the old list is.
  const end = elements.findLastIndex((element, index) =>
    isOld(element) && elements.indexOf(element) === index
  );
  return elements
    .map((value, index): MarkedEdit => ({
      action: end < 0 || index < end ? "prepend" : "append",
      value,
    }))
    .filter(({ value }, index) => !isOld(value) && elements.indexOf(value) === index);
}

/** The second run's new elements with the first run's values, and the values that only that has. */
function pairElements(
  first: ValueChange,
  second: ValueChange,
): { parts: MarkedEdit[]; unpaired: string[] } {
  const marked = newElements(second);
  const isPaired = memberOf(marked.map(({ value }) => unmarked(value)).join(":"));
  const unpaired = newElements(first).map(({ value }) => value).filter((value) => !isPaired(value));
  const inFirst = new Map(
    elementsOf(first.to).map((element) => [normalizeElement(element), element]),
  );
  const parts: MarkedEdit[] = [];
  for (const { action, value: marker } of marked) {
    // A marker within an element leaves a slash behind.
    const plain = unmarked(marker);
    const isExact = elementsOf(first.to).includes(plain);
    const value = isExact ? plain : inFirst.get(normalizeElement(plain)) ?? unpaired.shift();
    if (value !== undefined) parts.push({ action, value, marked: marker });
  }
  return { parts, unpaired };
}

/** The value of `part` as locker.conf has it. */
function templateOf({ value, marked }: MarkedEdit, home: string | undefined): string {
  let pieces = [value];
  if (marked !== undefined && unmarked(marked) === value) pieces = piecesAroundHome(marked, home);
  else if (home && home !== "/" && containsWord(value, home)) pieces = value.split(home);
  return pieces.map((piece) => piece.replaceAll("%", "%%")).join("%h");
}

/** The caller's variables that `part` was made of. */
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
    const without = withoutCallers(rest, source.value);
    if (without !== rest) found.push(source);
    rest = without;
  }
  return isFromCaller(rest) ? [...found, { name: "environment", isShared: false }] : found;
}

function editsFor(parts: readonly MarkedEdit[], evidence: VariableRuns): InferredEdits {
  const { variable, home } = evidence;
  const findings: Required<InferredEdits> = { edits: [], omissions: [], shared: [] };
  // The last line that prepends gives the first element.
  const front = parts.filter(({ action }) => action === "prepend").reverse();
  for (const part of [...front, ...parts.filter(({ action }) => action !== "prepend")]) {
    const sources = sourcesOf(part, evidence);
    const personal = sources.find(({ isShared }) => !isShared);
    if (personal) {
      const what = part.action === "set" ? variable : `${part.value} in ${variable}`;
      findings.omissions.push(`${what} comes from your own ${personal.name}`);
    } else {
      findings.shared.push(...sources.map(({ name }) => name));
      findings.edits.push({ action: part.action, variable, value: templateOf(part, home) });
    }
  }
  return findings;
}

function inferListEdits(evidence: VariableRuns): InferredEdits {
  const { variable, first, second } = evidence;
  const paired = second && pairElements(first, second);
  // The old value of the first run serves as a marker too.
  const usesFirst = !paired || paired.unpaired.length > 0 && isExtended(first);
  const findings = editsFor(usesFirst ? newElements(first) : paired.parts, evidence);
  if (!usesFirst && paired.unpaired.length) {
    findings.omissions.push(`${paired.unpaired.join(":")} is not always put in ${variable}`);
  }
  const isKept = memberOf(first.to);
  const lost = elementsOf(first.from).filter((element) => !isKept(element));
  if (lost.length) findings.omissions.push(`${lost.join(":")} was taken out of ${variable}`);
  return findings;
}

function inferSetEdit(evidence: VariableRuns): InferredEdits {
  const { variable, first: { from, to: value }, second } = evidence;
  // A value that the caller had is only the command's if the command gave it again.
  if (from && from === value && second?.to !== value && unmarked(second?.to ?? "") !== value) {
    return { edits: [], omissions: [] };
  }
  const findings = editsFor(
    [{ action: "set", value, ...second && { marked: second.to } }],
    evidence,
  );
  if (!second && findings.edits.length) {
    findings.omissions.push(`the condition on which ${variable} is set; its line always sets it`);
  }
  return findings;
}

/** The edits that do to one variable what the command did, whoever adds them. */
export function inferEdits(evidence: VariableRuns): InferredEdits {
  const { variable, first, second } = evidence;
  const change = second ?? first;
  if (isJoinedOtherwise(change)) {
    return leftOut(`${variable} is a list that is not joined with colons`);
  }
  const isList = isExtended(change) || whyRefused("set", variable) !== undefined;
  return isList ? inferListEdits(evidence) : inferSetEdit(evidence);
}

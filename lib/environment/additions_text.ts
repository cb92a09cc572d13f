import { HOME_MARK } from "../os/environment.ts";
import { isIdentifier, type OwnedEdit, withHome } from "./edit.ts";
import type { Label } from "./label.ts";
import { type Added, FLAGS } from "./locker.ts";

// Formats and parses the record of added lockers, which is stored in LOCKERS_RECORD_n and in saved
// files. Colons separate rows, commas separate fields, and values are percent-encoded. Each locker
// has a row, and then each edit has one. This record has one locker and two edits:
//
//   Lgcc=12,Z60,Fn,T/sw/gcc/12,Ngmp=6,P:p0,PATH,^/bin:s0,CC,a%3Ab%2Cc%27%24
//
//   Lgcc=12                the locker gcc, in version 12
//   Z60                    60 characters follow (only in the first row, to detect truncation)
//   Fn                     its flags: n means that the user named it (see FLAGS)
//   T/sw/gcc/12            its root directory
//   Ngmp=6                 it needs gmp/6
//   P                      the sysname it was read for; empty if it is the same on all platforms
//   p0,PATH,^/bin          locker 0 prepends /sw/gcc/12/bin to PATH; ^ is its first root directory
//   s0,CC,a%3Ab%2Cc%27%24  locker 0 sets CC to a:b,c'$
//
// A locker's row may also have C (conflict), A (alias), S (`foundAt`) and O (attach options, as
// JSON). In an edit's value, %01 stands for the home directory. locker.conf(5) is the reference.

/** The added lockers and the edits that they made, each oldest first. */
export interface Additions {
  lockers: Added[];
  edits: OwnedEdit[];
}

const EDIT_ACTIONS = { s: "set", p: "prepend", o: "offer", a: "append" } as const;

/**
 * Percent-encodes `text`, including the shell metacharacters that `encodeURIComponent` leaves. The
 * result needs no quoting, even in an unquoted `eval`, where quoting could cost a process.
 */
function encodeField(text: string): string {
  if (/^[\w./@+-]*$/.test(text)) return text;
  return encodeURIComponent(text).replaceAll("%2F", "/")
    .replace(/[!'()*~]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}

function encodeLabel({ name, version }: Label): string {
  return version === undefined ? encodeField(name) : `${encodeField(name)}=${encodeField(version)}`;
}

function decodeLabel(field: string): Label {
  const [name = "", version] = field.split("=").map(decodeURIComponent);
  return { name, version };
}

function formatLocker(locker: Added): string {
  const letters = FLAGS.filter(([flag]) => locker[flag]).map(([, letter]) => letter);
  const fields = [
    `L${encodeLabel(locker)}`,
    `F${letters.join("")}`,
    ...locker.tops.map((top) => `T${encodeField(top)}`),
    ...locker.needs.map((need) => `N${encodeLabel(need)}`),
    ...locker.conflicts.map((conflict) => `C${encodeLabel(conflict)}`),
    ...locker.aliases?.map((alias) => `A${encodeLabel(alias)}`) ?? [],
  ];
  if (locker.sysname !== undefined) fields.push(`P${encodeField(locker.sysname)}`);
  if (locker.foundAt !== undefined) fields.push(`S${encodeField(locker.foundAt)}`);
  if (locker.options) fields.push(`O${encodeField(JSON.stringify(locker.options))}`);
  return fields.join();
}

function parseLocker(fields: string[]): Added {
  const valuesOf = (mark: string): string[] =>
    fields.filter((field) => field[0] === mark).map((field) => field.slice(1));
  const locker: Added = {
    ...decodeLabel(valuesOf("L").join()),
    tops: valuesOf("T").map(decodeURIComponent),
    needs: valuesOf("N").map(decodeLabel),
    conflicts: valuesOf("C").map(decodeLabel),
    aliases: valuesOf("A").map(decodeLabel),
    sysname: valuesOf("P").map(decodeURIComponent)[0],
    foundAt: valuesOf("S").map(decodeURIComponent)[0],
  };
  const letters = valuesOf("F").join();
  for (const [flag, letter] of FLAGS) locker[flag] = letters.includes(letter);
  const [options] = valuesOf("O");
  if (options) locker.options = JSON.parse(decodeURIComponent(options));
  return locker;
}

/** Returns the home directory that `%h` stood for in the last of `edits` that used it. */
export function homeIn(edits: readonly OwnedEdit[]): string | undefined {
  return edits.findLast(({ fromHome }) => fromHome)?.fromHome?.home;
}

/** Encodes an edit's value, with `%01` for `home` if it came from `%h`, or else `^` for `top`. */
function formatValue({ value, fromHome }: OwnedEdit, top?: string, home?: string): string {
  if (fromHome && fromHome.home === home) return encodeField(fromHome.marked);
  return top && value.startsWith(top)
    ? `^${encodeField(value.slice(top.length))}`
    : encodeField(value);
}

function parseEdit(fields: string[], lockers: Added[], home: string | undefined): OwnedEdit {
  const [head = "", variable = "", encoded = ""] = fields;
  const action = EDIT_ACTIONS[head[0] as keyof typeof EDIT_ACTIONS];
  const locker = lockers[Number(head.slice(1))];
  if (!action || !locker || !isIdentifier(variable)) throw new SyntaxError("not an edit");
  const value = encoded[0] === "^"
    ? locker.tops[0] + decodeURIComponent(encoded.slice(1))
    : decodeURIComponent(encoded);
  if (home === undefined && value.includes(HOME_MARK)) throw new SyntaxError("no home");
  return withHome({ owner: locker.name, action, variable, value }, home ?? "");
}

/** Formats `additions` as a record, and inserts the length field `Z` as its second field. */
export function formatAdditions({ lockers, edits }: Additions): string {
  const numbers = new Map(lockers.map(({ name }, number) => [name, number]));
  const home = homeIn(edits);
  const rows = lockers.map(formatLocker);
  for (const edit of edits) {
    const number = numbers.get(edit.owner) ?? 0;
    const value = formatValue(edit, lockers[number]?.tops[0], home);
    rows.push(`${edit.action[0]}${number},${edit.variable},${value}`);
  }
  return rows.join(":").replace(/,.*/, (rest) => `,Z${rest.length}${rest}`);
}

/**
 * Splits `text` into rows, and drops the last row if the text was truncated. A record without a
 * length field is assumed to be complete.
 */
function completeRows(text: string): { rows: string[]; isCut: boolean } {
  const [start = "", length = text.length] = /^[^,:]*,Z(\d+)/.exec(text) ?? [];
  const end = start.length + Number(length);
  const rows = text.slice(0, end).split(":");
  const isCut = text.length < end;
  return { rows: rows.slice(0, isCut ? -1 : Infinity).filter(Boolean), isCut };
}

/** Parses what {@link formatAdditions} wrote. A damaged record gives the rows before the damage. */
export function parseAdditions(text: string, home?: string): Additions & { isDamaged: boolean } {
  const { lockers, edits }: Additions = { lockers: [], edits: [] };
  const { rows, isCut } = completeRows(text);
  try {
    for (const row of rows) {
      if (row[0] === "L") lockers.push(parseLocker(row.split(",")));
      else edits.push(parseEdit(row.split(","), lockers, home));
    }
    return { lockers, edits, isDamaged: isCut };
  } catch {
    return { lockers, edits, isDamaged: true };
  }
}

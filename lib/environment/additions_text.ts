import { HOME_MARK } from "../os/environment.ts";
import { isIdentifier, type OwnedEdit, withHome } from "./edit.ts";
import type { Label } from "./label.ts";
import { type Added, FLAGS } from "./locker.ts";

// locker.conf(5) has the format.

/** The lockers in the order in which they were added, and their edits in that in which they were made. */
export interface Additions {
  lockers: Added[];
  edits: OwnedEdit[];
}

const EDIT_ACTIONS = { s: "set", p: "prepend", o: "offer", a: "append" } as const;

/** What is left needs no quoting that would start a process, even for an unquoted `eval`. */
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
  const all = (mark: string): string[] =>
    fields.filter((field) => field[0] === mark).map((field) => field.slice(1));
  const locker: Added = {
    ...decodeLabel(all("L").join()),
    tops: all("T").map(decodeURIComponent),
    needs: all("N").map(decodeLabel),
    conflicts: all("C").map(decodeLabel),
    aliases: all("A").map(decodeLabel),
    sysname: all("P").map(decodeURIComponent)[0],
    foundAt: all("S").map(decodeURIComponent)[0],
  };
  const letters = all("F").join();
  for (const [flag, letter] of FLAGS) locker[flag] = letters.includes(letter);
  const [options] = all("O");
  if (options) locker.options = JSON.parse(decodeURIComponent(options));
  return locker;
}

/** The home directory that the marks in the text of `edits` stand for. */
export function homeIn(edits: readonly OwnedEdit[]): string | undefined {
  return edits.findLast(({ fromHome }) => fromHome)?.fromHome?.home;
}

function formatValue({ value, fromHome }: OwnedEdit, top?: string, home?: string): string {
  if (fromHome && fromHome.home === home) return encodeField(fromHome.marked);
  return top && value.startsWith(top)
    ? `^${encodeField(value.slice(top.length))}`
    : encodeField(value);
}

function parseEdit(fields: string[], lockers: Added[], home: string | undefined): OwnedEdit {
  const [head = "", variable = "", short = ""] = fields;
  const action = EDIT_ACTIONS[head[0] as keyof typeof EDIT_ACTIONS];
  const locker = lockers[Number(head.slice(1))];
  if (!action || !locker || !isIdentifier(variable)) throw new SyntaxError("not an edit");
  const value = short[0] === "^"
    ? locker.tops[0] + decodeURIComponent(short.slice(1))
    : decodeURIComponent(short);
  if (home === undefined && value.includes(HOME_MARK)) throw new SyntaxError("no home");
  return withHome({ owner: locker.name, action, variable, value }, home ?? "");
}

/** The whole of `additions` as one text. Its second field is the length of what follows. */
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

/** The rows of `text` that are whole. One that was written without its length passes for uncut. */
function rowsOf(text: string): { rows: string[]; isCut: boolean } {
  const [start = "", length = text.length] = /^[^,:]*,Z(\d+)/.exec(text) ?? [];
  const end = start.length + Number(length);
  const rows = text.slice(0, end).split(":");
  const isCut = text.length < end;
  return { rows: rows.slice(0, isCut ? -1 : Infinity).filter(Boolean), isCut };
}

/** Reads what {@link formatAdditions} wrote, up to any damage. */
export function parseAdditions(text: string, home?: string): Additions & { isDamaged: boolean } {
  const { lockers, edits }: Additions = { lockers: [], edits: [] };
  const { rows, isCut } = rowsOf(text);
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

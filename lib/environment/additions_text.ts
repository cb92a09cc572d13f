import { isIdentifier, type OwnedEdit } from "./edit.ts";
import type { Label } from "./label.ts";
import type { Added } from "./locker.ts";

// locker.conf(5) has the format.

/** The lockers in the order in which they were added, and their edits in that in which they were made. */
export interface Additions {
  lockers: Added[];
  edits: OwnedEdit[];
}

const FLAGS = Object.entries(
  {
    n: "named",
    p: "pinned",
    m: "isSet",
    t: "needsTokens",
    f: "front",
    l: "libraries",
    e: "accept",
  } as const,
);
const ACTIONS = { s: "set", p: "prepend", o: "offer", a: "append" } as const;

/** What is left needs no quoting that would start a process, even for an unquoted `eval`. */
function encode(text: string): string {
  if (/^[\w./@+-]*$/.test(text)) return text;
  return encodeURIComponent(text).replaceAll("%2F", "/")
    .replace(/[!'()*~]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}

function encodeLabel({ name, version }: Label): string {
  return version === undefined ? encode(name) : `${encode(name)}=${encode(version)}`;
}

function decodeLabel(field: string): Label {
  const [name = "", version] = field.split("=").map(decodeURIComponent);
  return { name, version };
}

function formatLocker(locker: Added): string {
  const letters = FLAGS.filter(([, flag]) => locker[flag]).map(([letter]) => letter);
  const fields = [
    `L${encodeLabel(locker)}`,
    `F${letters.join("")}`,
    ...locker.tops.map((top) => `T${encode(top)}`),
    ...locker.needs.map((need) => `N${encodeLabel(need)}`),
    ...locker.conflicts.map((conflict) => `C${encodeLabel(conflict)}`),
  ];
  if (locker.options) fields.push(`O${encode(JSON.stringify(locker.options))}`);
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
  };
  const letters = all("F").join();
  for (const [letter, flag] of FLAGS) locker[flag] = letters.includes(letter);
  const [options] = all("O");
  if (options) locker.options = JSON.parse(decodeURIComponent(options));
  return locker;
}

function formatEdit({ action, variable, value }: OwnedEdit, number: number, top?: string): string {
  const isInside = top && value.startsWith(top);
  const short = isInside ? `^${encode(value.slice(top.length))}` : encode(value);
  return `${action[0]}${number},${variable},${short}`;
}

function parseEdit([head = "", variable = "", short = ""]: string[], lockers: Added[]): OwnedEdit {
  const action = ACTIONS[head[0] as keyof typeof ACTIONS];
  const locker = lockers[Number(head.slice(1))];
  if (!action || !locker || !isIdentifier(variable)) throw new SyntaxError("not an edit");
  const value = short[0] === "^"
    ? locker.tops[0] + decodeURIComponent(short.slice(1))
    : decodeURIComponent(short);
  return { owner: locker.name, action, variable, value };
}

/** The whole of `additions` as one text. */
export function formatAdditions({ lockers, edits }: Additions): string {
  const numbers = new Map(lockers.map(({ name }, number) => [name, number]));
  const rows = lockers.map(formatLocker);
  for (const edit of edits) {
    const number = numbers.get(edit.owner) ?? 0;
    rows.push(formatEdit(edit, number, lockers[number]?.tops[0]));
  }
  return rows.join(":");
}

/** Reads what {@link formatAdditions} wrote; `undefined` if it is damaged. */
export function parseAdditions(text: string): Additions | undefined {
  const { lockers, edits }: Additions = { lockers: [], edits: [] };
  try {
    for (const row of text.split(":").filter(Boolean)) {
      if (row[0] === "L") lockers.push(parseLocker(row.split(",")));
      else edits.push(parseEdit(row.split(","), lockers));
    }
    return { lockers, edits };
  } catch {
    return undefined;
  }
}

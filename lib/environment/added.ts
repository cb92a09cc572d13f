import type { AttachRequest } from "../model/request.ts";
import type { Manner } from "../locker/read.ts";
import { formatLabel, type Label } from "./label.ts";
import type { Edit } from "../locker/locker_conf.ts";
import { isIdentifier } from "../locker/refused.ts";

// What is added is kept in the environment alone, so that subshells and jobs inherit it.
// locker.conf(5) has the format. A value that does not parse is taken for no record.

/** The variable that lists what is added. */
export const ADDED = "LOCKERS_ADDED";

// Berkeley's csh takes no longer word, so the record is spread over numbered variables.
const RECORD = "LOCKERS_RECORD_";
const RECORD_PIECE = 3000;

/** Gives the value of a variable. It throws if that cannot be read exactly. */
export type ReadVariable = (name: string) => string | undefined;

/** A locker that is added. */
export interface Added extends Label, Omit<Manner, "warn"> {
  /** The user asked for it, so it stays when nothing else holds it. */
  named?: boolean;
  /** The user asked for this version. */
  pinned?: boolean;
  /** It is a `MUL`, and `needs` are its members. */
  isSet?: boolean;
  /** Attaching it takes authentication. */
  needsTokens?: boolean;
  /** The options of `attach` that it takes to find it again. */
  options?: Omit<AttachRequest, "name">;
  tops: string[];
  needs: Label[];
  conflicts: Label[];
}

/** An edit, and the name of the locker that made it. */
export interface OwnedEdit extends Edit {
  owner: string;
}

/** The lockers in the order in which they were added, and their edits in that in which they were made. */
export interface AddedRecord {
  lockers: Added[];
  edits: OwnedEdit[];
}

const FLAGS = {
  n: "named",
  p: "pinned",
  m: "isSet",
  t: "needsTokens",
  f: "front",
  l: "libraries",
  e: "accept",
} as const;
const ACTIONS = { s: "set", p: "prepend", o: "offer", a: "append" } as const;

/** What is left needs no quoting that would start a process, even for an unquoted `eval`. */
function encode(text: string): string {
  return /^[\w./@+-]*$/.test(text) ? text : encodeURIComponent(text).replaceAll("%2F", "/")
    .replace(/[!'()*~]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}

function listed(locker: Label): string {
  return formatLabel(locker).replaceAll("%", "%25").replaceAll(":", "%3A");
}

function formatLabels(mark: string, labels: Label[]): string[] {
  return labels.map(({ name, version }) =>
    `${mark}${encode(name)}${version === undefined ? "" : `=${encode(version)}`}`
  );
}

/** The whole of `record` as one text. */
export function formatRecord({ lockers, edits }: AddedRecord): string {
  const numbers = new Map(lockers.map(({ name }, number) => [name, number]));
  const rows = lockers.map((locker) =>
    [
      ...formatLabels("L", [locker]),
      `F${Object.entries(FLAGS).map(([letter, flag]) => locker[flag] ? letter : "").join("")}`,
      ...locker.tops.map((top) => `T${encode(top)}`),
      ...formatLabels("N", locker.needs),
      ...formatLabels("C", locker.conflicts),
      ...locker.options ? [`O${encode(JSON.stringify(locker.options))}`] : [],
    ].join()
  );
  for (const { owner, action, variable, value } of edits) {
    const number = numbers.get(owner) ?? 0;
    const top = lockers[number]?.tops[0];
    const short = top && value.startsWith(top)
      ? `^${encode(value.slice(top.length))}`
      : encode(value);
    rows.push(`${action[0]}${number},${variable},${short}`);
  }
  return rows.join(":");
}

function parseLocker(fields: string[]): Added {
  const all = (mark: string): string[] =>
    fields.filter((field) => field[0] === mark).map((field) => field.slice(1));
  const labels = (mark: string): Label[] =>
    all(mark).map((field) => {
      const [name = "", version] = field.split("=").map(decodeURIComponent);
      return { name, version };
    });
  const [options] = all("O");
  return {
    ...labels("L")[0] ?? { name: "" },
    ...Object.fromEntries(
      Object.entries(FLAGS).map(([letter, flag]) => [flag, all("F").join().includes(letter)]),
    ),
    ...options && { options: JSON.parse(decodeURIComponent(options)) },
    tops: all("T").map(decodeURIComponent),
    needs: labels("N"),
    conflicts: labels("C"),
  };
}

/** Reads what {@link formatRecord} wrote; `undefined` if it is damaged. */
export function parseRecordText(text: string): AddedRecord | undefined {
  const record: AddedRecord = { lockers: [], edits: [] };
  try {
    for (const fields of text.split(":").filter(Boolean).map((row) => row.split(","))) {
      const [head = "", variable = "", short = ""] = fields;
      if (head[0] === "L") {
        record.lockers.push(parseLocker(fields));
        continue;
      }
      const [action, locker] = [
        ACTIONS[head[0] as keyof typeof ACTIONS],
        record.lockers[Number(head.slice(1))],
      ];
      if (!action || !locker || !isIdentifier(variable)) return undefined;
      const value = short[0] === "^"
        ? locker.tops[0] + decodeURIComponent(short.slice(1))
        : decodeURIComponent(short);
      record.edits.push({ owner: locker.name, action, variable, value });
    }
    return record;
  } catch {
    return undefined;
  }
}

function piecesIn(read: ReadVariable): string[] {
  const pieces: string[] = [];
  for (let piece; (piece = read(RECORD + (pieces.length + 1)));) pieces.push(piece);
  return pieces;
}

/** What is added. `LOCKERS_ADDED` decides that; the rest only tells more. */
export function readRecord(read: ReadVariable): AddedRecord {
  const { lockers: known = [], edits = [] } = parseRecordText(piecesIn(read).join("")) ?? {};
  const byLabel = new Map(known.map((locker) => [listed(locker), locker]));
  const lockers = (read(ADDED) ?? "").split(":").filter(Boolean).map((label): Added => {
    const [name = "", version] = label.replaceAll("%3A", ":").replaceAll("%25", "%").split(
      /(?<=.)\/(.*)/s,
    );
    return byLabel.get(label) ?? { name, version, named: true, tops: [], needs: [], conflicts: [] };
  });
  const owners = new Set(lockers.filter(({ tops }) => tops.length).map(({ name }) => name));
  return { lockers, edits: edits.filter(({ owner }) => owners.has(owner)) };
}

/** The variables that hold `record`, in place of those that `read` has. */
export function recordVariables(
  record: AddedRecord,
  read: ReadVariable,
): [string, string | undefined][] {
  const text = formatRecord(record);
  const length = Math.max(Math.ceil(text.length / RECORD_PIECE), piecesIn(read).length);
  return [
    [ADDED, record.lockers.map(listed).join(":") || undefined],
    ...Array.from(
      { length },
      (
        _,
        index,
      ): [string, string | undefined] => [
        RECORD + (index + 1),
        text.slice(index * RECORD_PIECE, (index + 1) * RECORD_PIECE) || undefined,
      ],
    ),
  ];
}

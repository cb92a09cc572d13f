import type { Entry } from "../model/entry.ts";
import type { Mode } from "../model/filesystem.ts";
import { encode } from "../os/files.ts";

// The file names and file contents of attachtab entries, in Athena's format 1. For an example, see
// docs/man/attachtab.5.md.

const FORMAT = "1";
const FLAG_BITS = { locked: 1, keep: 2, nosuid: 4, named: 8 };
const MAX_FILE_NAME_BYTES = 255;

/** Turns a name or path into a file name: `/mit/my_tools` becomes `_=mit_=my__tools`. */
export function escapeName(name: string, maxBytes = MAX_FILE_NAME_BYTES): string {
  const escaped = name.replaceAll("_", "__").replaceAll("/", "_=");
  const bytes = encode(escaped);
  if (bytes.length <= maxBytes) return escaped;
  // A name that is too long is shortened, and ends in "-_#" and its FNV-1a hash. Escaping never
  // produces "-_#", so the result cannot collide with an ordinary escaped name.
  const hash = bytes.reduce(
    (hash, byte) => BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n),
    0xcbf29ce484222325n,
  );
  return `${[...escaped].slice(0, 40).join("")}-_#${hash.toString(16)}`;
}

/** The nine lines of an entry's file. */
export function formatEntry(entry: Entry): string {
  const { name, mountpoint, type, address, source, mode, owners } = entry;
  const flags = Object.entries(FLAG_BITS).reduce(
    (sum, [flag, bit]) => entry[flag as keyof typeof FLAG_BITS] ? sum + bit : sum,
    0,
  );
  const ownerList = [owners.length, ...owners].join(":");
  return [FORMAT, name, mountpoint, type, address, source, mode, flags, ownerList, ""].join("\n");
}

/** Reads `COUNT:UID:UID...`; `undefined` if it is damaged. */
function parseOwners(text: string | undefined): number[] | undefined {
  if (!text) return undefined;
  const numbers = text.split(":").map(Number);
  const owners = numbers.slice(1);
  return numbers[0] === owners.length && owners.every(Number.isInteger) ? owners : undefined;
}

/** Reads an entry's file; `undefined` if it is damaged. */
export function parseEntry(text: string, key: string): Entry | undefined {
  const [format, name, mountpoint, type, address = "", source = "", mode, flags, ownerList] = text
    .split("\n");
  if (format !== FORMAT || !name || !mountpoint || !type) return undefined;

  const bits = flags ? Number(flags) : NaN;
  const owners = parseOwners(ownerList);
  const isFilesystem = mountpoint[0] === "/" && source && /^[rwnm]$/.test(mode ?? "");
  const isValid = bits >= 0 && owners && (isFilesystem || type === "MUL");
  if (!isValid) return undefined;
  return {
    name,
    mountpoint,
    type,
    address,
    source,
    mode: mode as Mode,
    locked: (bits & FLAG_BITS.locked) !== 0,
    keep: (bits & FLAG_BITS.keep) !== 0,
    nosuid: (bits & FLAG_BITS.nosuid) !== 0,
    named: (bits & FLAG_BITS.named) !== 0,
    owners,
    key,
  };
}

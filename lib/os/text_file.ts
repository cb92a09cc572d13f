import { causeOf, inputError, LockerError, needsAllowAll } from "./error.ts";
import { ifExists } from "./file_errors.ts";

// Reads configuration files as lines of text, in whichever encoding and line endings they use.

const MEBIBYTE = 1024 * 1024;
const MAX_CONFIG_BYTES = 4 * MEBIBYTE;

/** What a decoder puts in place of bytes that are not UTF-8. */
const REPLACEMENT = "\ufffd";

/** Whether `text` holds a character that would break a line of output or of the attachtab. */
export function hasControlCharacter(text: string): boolean {
  // deno-lint-ignore no-control-regex
  return /[\x00-\x1f\x7f-\x9f]/.test(text);
}

/** Splits `text` at white space. */
export function wordsOf(text: string): string[] {
  return text.match(/\S+/g) ?? [];
}

/** Decodes `bytes` as UTF-8, falling back to Latin-1 for each line that is not valid UTF-8. */
export function decodeLeniently(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes);
  if (!text.includes(REPLACEMENT)) return text;
  // Both decodings have their newlines in the same places.
  const latin1 = new TextDecoder("latin1").decode(bytes).split("\n");
  return text.split("\n").map((line, index) => line.includes(REPLACEMENT) ? latin1[index] : line)
    .join("\n");
}

function decodeAnyEncoding(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 is recognised by the zero byte in its first character.
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (isLittleEndian) return new TextDecoder("utf-16le").decode(bytes);
  if (isBigEndian) return new TextDecoder("utf-16be").decode(bytes);
  return decodeLeniently(bytes);
}

/** Reads a file of up to 4 MiB. It counts the bytes, because pipes and devices report no size. */
function readBounded(path: string): Uint8Array {
  const file = Deno.openSync(path);
  const bytes = new Uint8Array(MAX_CONFIG_BYTES + 1);
  try {
    for (let length = 0; length <= MAX_CONFIG_BYTES;) {
      const count = file.readSync(bytes.subarray(length));
      if (!count) return bytes.subarray(0, length);
      length += count;
    }
  } finally {
    file.close();
  }
  throw new Error("it is larger than the limit of 4 MiB");
}

/** Throws unless `info` describes a regular file of at most `mebibytes`. A pipe would block. */
export function checkReadable({ isFile, size }: Deno.FileInfo, mebibytes: number): void {
  if (!isFile) throw new Error("it is not a plain file");
  if (size > mebibytes * MEBIBYTE) {
    throw new Error(`it is larger than the limit of ${mebibytes} MiB`);
  }
}

/** Decodes UTF-8, UTF-16 or Latin-1, and splits it at LF, CRLF or CR. Throws for binary data. */
export function linesIn(bytes: Uint8Array): string[] {
  const text = decodeAnyEncoding(bytes);
  if (text.includes("\0")) throw new Error("it is not text in UTF-8, UTF-16 or Latin-1");
  // DOS editors end a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).split(/\r*\n|\r/);
}

/** The lines of a configuration file; `undefined` if it is missing. */
export function readLines(path: string): string[] | undefined {
  try {
    return ifExists(() => linesIn(readBounded(path)));
  } catch (error) {
    const cause = needsAllowAll(error)
      ? "Deno may not open that; copy it to a plain file"
      : causeOf(error);
    throw inputError(`${path}: cannot be read: ${cause}`);
  }
}

/** Something wrong with one line of a file. */
export interface LineError {
  /** `FILE:LINE`. */
  where: string;
  message: string;
}

/**
 * Calls `apply` on each line, and returns the {@link LockerError}s that it throws, with locations.
 */
export function lineErrorsIn(
  path: string,
  lines: readonly string[],
  apply: (line: string, where: string) => void,
): LineError[] {
  const problems: LineError[] = [];
  lines.forEach((line, index) => {
    const where = `${path}:${index + 1}`;
    try {
      apply(line, where);
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      problems.push({ where, message: error.message });
    }
  });
  return problems;
}

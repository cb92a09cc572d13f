import { encode } from "../os/files.ts";

// Classic aliases evaluate output unquoted: the shell splits it at white space, expands patterns,
// braces and tildes in the pieces, and joins them with single spaces. Only then is it parsed.

/** Characters that would not survive that, even between quotes. */
const FRAGILE = String.raw`[\x00-\x09\x0b-\x1f\x7f*?[{}]|(?<=[+@!~%])\(|\n+[^\n]`;

/** How one family of shells spells what single quotes cannot hold. */
export interface Spelling {
  /** Characters that take a backslash, outside the quotes. */
  escaped: string;
  /** An expression for what `printf` makes of `octal`. */
  printf(octal: string): string;
}

function octalOf(text: string): string {
  return Array.from(
    encode(text),
    (byte) => `\\${byte.toString(8).padStart(3, "0")}`,
  ).join("");
}

/** One word that means `value`, evaluated with or without quotes. It must not end in a newline. */
export function quoteForUnquotedEval(value: string, { escaped, printf }: Spelling): string {
  const special = new RegExp(`((?:${FRAGILE})+)|[${escaped} ]`, "gu");
  const inside = value.replace(special, (text, fragile?: string) => {
    if (fragile) return `'${printf(octalOf(fragile))}'`;
    // The empty quotes keep two spaces apart, and "~" from the start of a piece.
    return text === " " ? " ''" : `'\\${text}'`;
  });
  return `'${inside}'`;
}

/** One word that means `value` to a Bourne shell that reads it as it stands. */
export function quoteExactly(value: string): string {
  return `'${value.replaceAll("'", "'\\''")}'`;
}

/** A command as one would type it. */
export function formatCommand(words: readonly string[]): string {
  return words.map((word) => /^[\w@%+=:,./-]+$/.test(word) ? word : quoteExactly(word)).join(" ");
}

import { encode } from "../os/files.ts";

// Shell quoting. Athena's classic aliases run `eval $(add …)` without double quotes. The shell then
// splits the output at white space, expands globs, braces and tildes, and joins the pieces with
// single spaces, all before it parses any quotes. `quoteForUnquotedEval` survives those steps.

/**
 * Text that an unquoted `eval` would change even inside single quotes: control characters, globs,
 * braces and extended globs such as `@(`. Newlines are matched with the next character, because
 * command substitution strips trailing newlines.
 */
const FRAGILE = String.raw`[\x00-\x09\x0b-\x1f\x7f*?[{}]|(?<=[+@!~%])\(|\n+[^\n]`;

/** How one family of shells writes the characters that cannot go inside single quotes. */
export interface Spelling {
  /** The characters to backslash-escape outside the quotes, written as inside a regex's `[…]`. */
  escaped: string;
  /** Returns a command substitution that runs `printf` on the octal escapes `octal`. */
  printf(octal: string): string;
}

function octalOf(text: string): string {
  return Array.from(
    encode(text),
    (byte) => `\\${byte.toString(8).padStart(3, "0")}`,
  ).join("");
}

/**
 * Quotes `value` as one word for an `eval` with or without double quotes. For example, `a*` becomes
 * `'a'"$(printf '\052')"''` in sh. `value` must not end in a newline.
 */
export function quoteForUnquotedEval(value: string, { escaped, printf }: Spelling): string {
  const special = new RegExp(`((?:${FRAGILE})+)|[${escaped} ]`, "gu");
  const inside = value.replace(special, (text, fragile?: string) => {
    if (fragile) return `'${printf(octalOf(fragile))}'`;
    // Empty quotes after a space stop repeated spaces from collapsing, and a `~` from expanding.
    return text === " " ? " ''" : `'\\${text}'`;
  });
  return `'${inside}'`;
}

/** Quotes `value` as one word for a Bourne shell that parses the code directly. */
export function quoteExactly(value: string): string {
  return `'${value.replaceAll("'", "'\\''")}'`;
}

/** Formats a command for display, quoting only the words that need it. */
export function formatCommand(words: readonly string[]): string {
  return words.map((word) => /^[\w@%+=:,./-]+$/.test(word) ? word : quoteExactly(word)).join(" ");
}

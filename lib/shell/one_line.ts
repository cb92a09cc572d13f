// After these a command is still to come, and a semicolon would be an error.
const UNFINISHED = /(?:(?:^|\s)(?:then|else|do|in)|[{(]|;;|&&|\|\|)$/;

/** Bourne `code` on one line. It must have no comment or empty line, and no string may span two. */
export function oneLine(code: string): string {
  return code.replaceAll("\\\n", "").split("\n")
    .map((line) => line.trim())
    .reduce((joined, line) => `${joined}${UNFINISHED.test(joined) ? "" : ";"} ${line}`);
}

// Matches code that ends in a token such as `then` or `&&`, after which a semicolon is an error.
const UNFINISHED = /(?:(?:^|\s)(?:then|else|do|in)|[{(]|;;|&&|\|\|)$/;

/**
 * Joins Bourne `code` into one line. It must have no comments, empty lines or multi-line strings.
 */
export function oneLine(code: string): string {
  return code.replaceAll("\\\n", "").split("\n")
    .map((line) => line.trim())
    .reduce((joined, line) => `${joined}${UNFINISHED.test(joined) ? "" : ";"} ${line}`);
}

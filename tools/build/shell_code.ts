const INCLUDE = /^ *\. \.\/(\S+)$/gm;

// After these a command is still to come, and a semicolon would be an error.
const UNFINISHED = /(?:(?:^|\s)(?:then|else|do|in)|[{(]|;;|&&|\|\|)$/;

/** The shell file `name` of share/, with the files that it reads by `. ./FILE` put in. */
export function shellCode(name: string): string {
  return Deno.readTextFileSync(new URL(`../../share/${name}`, import.meta.url))
    .replace(INCLUDE, (_, included: string) => shellCode(included).trimEnd());
}

/** `code` on one line. Its comments must take whole lines, and no string may span two. */
export function oneLine(code: string): string {
  return code.replaceAll("\\\n", "").split("\n")
    .map((line) => line.trim())
    .filter((line) => line && !line.startsWith("#"))
    .reduce((joined, line) => `${joined}${UNFINISHED.test(joined) ? "" : ";"} ${line}`);
}

// Only a program that runs from source has this module. In a bundle, the build has put the text in
// place of each call of `shellCode`.

const INCLUDE = /^ *\. \.\/(\S+)$/gm;
const COMMENT_OR_BLANK = /^ *(?:#.*)?\n/gm;

const known = new Map<string, string>();

/** The shell file `name` of share/, with the files that it reads by `. ./FILE` put in. */
export function readShellFile(name: string): string {
  return Deno.readTextFileSync(new URL(`../../share/${name}`, import.meta.url))
    .replace(INCLUDE, (_, included: string) => readShellFile(included).trimEnd());
}

/**
 * The same without its comments, which must take whole lines. Write `name` as a literal, for the
 * build to find, and call this where the code is used, so that an import reads no file.
 */
export function shellCode(name: string): string {
  const code = known.get(name) ?? readShellFile(name).replace(COMMENT_OR_BLANK, "").trimEnd();
  known.set(name, code);
  return code;
}

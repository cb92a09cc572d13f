// Only a program that runs from source has this module. In a bundle, the build has put the text in
// place of each call of `shellCode`.

const INCLUDE = /^ *\. \.\/(\S+)$/gm;
const COMMENT_OR_BLANK = /^ *(?:#.*)?\n/gm;

function readWithIncludes(file: URL): string {
  return Deno.readTextFileSync(file)
    .replace(INCLUDE, (_, path: string) => readWithIncludes(new URL(path, file)).trimEnd());
}

/** The shell script at `path` in share/, with each line `. ./FILE` replaced by the text of that file. */
export function readShellFile(path: string): string {
  return readWithIncludes(new URL(`../../share/${path}`, import.meta.url));
}

/**
 * The code of the file `name` in share/fragments, without comment lines. Write `name` as a literal,
 * for the build to find. Call this where the code is used, so that an import reads no file.
 */
export function shellCode(name: string): string {
  return readShellFile(`fragments/${name}`).replace(COMMENT_OR_BLANK, "").trimEnd();
}

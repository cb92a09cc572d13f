// Loads the shell scripts in share/. This module is used only when running from source: in a
// bundle, the build replaces each call of `shellCode` with the script's text.

const INCLUDE = /^ *\. \.\/(\S+)$/gm;
const COMMENT_OR_BLANK = /^ *(?:#.*)?\n/gm;

function readWithIncludes(file: URL): string {
  return Deno.readTextFileSync(file)
    .replace(INCLUDE, (_, path: string) => readWithIncludes(new URL(path, file)).trimEnd());
}

/**
 * Returns the script at `path` in share/, with each line `. ./FILE` replaced by that file's text.
 */
export function readShellFile(path: string): string {
  return readWithIncludes(new URL(`../../share/${path}`, import.meta.url));
}

/**
 * Returns the script `name` in share/fragments, without comment lines. `name` must be a string
 * literal, so that the build can find it. Do not call this at the top level of a module, because
 * importing a module must not read files.
 */
export function shellCode(name: string): string {
  return readShellFile(`fragments/${name}`).replace(COMMENT_OR_BLANK, "").trimEnd();
}

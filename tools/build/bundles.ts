import { buildJavaScript } from "./javascript.ts";
import { launcher, type Runtime } from "./launcher.ts";
import { commandTree, PROJECT } from "./programs.ts";
import { replaceDirectory, type Tree } from "./tree.ts";

/** The single-file scripts and their links. */
export function bundles(runtime: Runtime): Promise<Tree> {
  return commandTree(async (program) =>
    `${launcher(program, runtime)};${await buildJavaScript(program.name)}`
  );
}

/** Writes the scripts to `dist/bin`. */
export async function bundleIntoDist(): Promise<void> {
  await replaceDirectory(`${PROJECT}/dist/bin`, await bundles("path"));
}

import { buildJavaScript } from "./javascript.ts";
import { launcher } from "./launcher.ts";
import { emptyDirectory, linkOtherNames, PROGRAMS, PROJECT } from "./programs.ts";

/** Writes the single-file scripts and their links into `directory`. */
export async function bundle(directory: string): Promise<void> {
  await emptyDirectory(directory);
  for (const program of PROGRAMS) {
    const script = `${launcher(program)};${await buildJavaScript(program.name)}`;
    await Deno.writeTextFile(`${directory}/${program.name}`, script, { mode: 0o755 });
  }
  await linkOtherNames(directory);
}

if (import.meta.main) await bundle(`${PROJECT}/dist/bin`);

import { buildJavaScript } from "./javascript.ts";
import { commandTree, type Program, PROGRAMS, PROJECT, runtimeFlags } from "./programs.ts";
import { digestOf, mustRun, TaskError } from "../task.ts";
import { replaceDirectory, type Tree } from "./tree.ts";

/** Deno's name for each platform. */
export const TARGETS: Record<string, string> = {
  "linux-amd64": "x86_64-unknown-linux-gnu",
  "linux-arm64": "aarch64-unknown-linux-gnu",
  "darwin-amd64": "x86_64-apple-darwin",
  "darwin-arm64": "aarch64-apple-darwin",
};

// The cache would lie in the temporary directory, and belong to whoever came first.
const COMPILE_FLAGS = ["--no-check", "--no-code-cache"];

const NATIVE = `${PROJECT}/dist/native`;
const STAMP = `${PROJECT}/dist/native.stamp`;

/** The platform that `target` names, by our name or Deno's; this machine's by default. */
export function platformOf(target: string = Deno.build.target): string {
  const wanted = target.replace("macos", "darwin");
  const platform = Object.keys(TARGETS).find((name) => name === wanted || TARGETS[name] === wanted);
  if (!platform) {
    throw new TaskError(`the target must be one of ${Object.keys(TARGETS).join(", ")}`);
  }
  return platform;
}

/** Changes whenever the binaries would. */
async function stampFor(platform: string): Promise<string> {
  let inputs = COMPILE_FLAGS.join();
  for (const program of PROGRAMS) {
    inputs += runtimeFlags(program) + await buildJavaScript(program.name);
  }
  return `${platform} ${await digestOf(inputs)}\n`;
}

/** `source` as a binary for `platform`, with the name and the permissions of `program`. */
export async function compileSource(
  source: string,
  program: Program,
  platform: string,
): Promise<Uint8Array<ArrayBuffer>> {
  const { name } = program;
  const flags = [...COMPILE_FLAGS, "--target", TARGETS[platform] ?? "", ...runtimeFlags(program)];
  const cwd = await Deno.makeTempDir();
  try {
    await Deno.writeTextFile(`${cwd}/${name}.js`, source);
    await mustRun([Deno.execPath(), "compile", ...flags, "--output", name, `${name}.js`], { cwd });
    return await Deno.readFile(`${cwd}/${name}`);
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}

/** Writes the binaries for `platform` to `dist/native`. */
export async function compile(platform: string): Promise<void> {
  const tree = await commandTree(async (program) =>
    compileSource(await buildJavaScript(program.name), program, platform)
  );
  await replaceDirectory(NATIVE, tree);
  await Deno.writeTextFile(STAMP, await stampFor(platform));
}

/** The binaries and their links: those of `dist/native`, compiled again if they are out of date. */
export async function binaries(platform: string): Promise<Tree> {
  const stamp = await Deno.stat(NATIVE).then(() => Deno.readTextFile(STAMP)).catch(() => "");
  if (stamp !== await stampFor(platform)) await compile(platform);
  return await commandTree(({ name }) => Deno.readFile(`${NATIVE}/${name}`));
}

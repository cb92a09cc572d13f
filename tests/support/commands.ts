import { assertEquals } from "@std/assert";
import { ifExists } from "../../lib/os/file_errors.ts";
import { PROJECT } from "../../tools/build/programs.ts";
import { createSandbox } from "../../tools/demo/sandbox.ts";
import { testWith, which } from "./needs.ts";

export const BIN = `${PROJECT}/dist/bin`;

/** When the file `path`, or the newest file below it, was changed. */
function lastChange(path: string): number {
  const { isDirectory, mtime } = Deno.statSync(path);
  if (!isDirectory) return Number(mtime);
  return Math.max(
    ...Array.from(Deno.readDirSync(path), ({ name }) => lastChange(`${path}/${name}`)),
  );
}

// A plain deno test builds nothing, and a stale bundle would let a broken change pass.
const built = ifExists(() => lastChange(`${BIN}/attach`)) ?? 0;
if (["cli", "lib", "share"].some((name) => lastChange(`${PROJECT}/${name}`) > built)) {
  throw new Error("dist/bin is missing or older than the source; run deno task test FILE");
}

/** Shell functions for transcripts. `t` shows a command's status if it is not 0. */
export const PRELUDE = `
exec 2>&1
t() { "$@" || echo "[$?]"; }
code() { "$@" >/dev/null 2>&1; echo "$?"; }
conf() { printf '%s\\n' "$@" >> "\${ATTACH_CONF:-/etc/athena/attach.conf}"; }
names() { attach | awk 'NR > 2 { printf "%s ", $1 } END { print "." }'; }
program() { printf '#!/bin/sh\\n%s\\n' "$2" > "$1"; chmod +x "$1"; }
`;

export async function run(
  command: string[],
  options: Deno.CommandOptions & { input?: string } = {},
) {
  const [program, ...args] = command;
  const child = new Deno.Command(which(program!) ?? program!, {
    ...options,
    args,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const writer = child.stdin.getWriter();
  const written = writer.write(new TextEncoder().encode(options.input ?? ""))
    .then(() => writer.close()).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await written;
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** The fixtures in a temporary root, with the built commands, `LOCKER_PATH`, and Hesiod off. */
export async function openBox() {
  const sandbox = await createSandbox();
  const { directory } = sandbox;
  await Deno.mkdir(`${directory}/bin`);
  const env: Record<string, string> = {
    ...sandbox.env,
    PATH: `${BIN}:${sandbox.env.PATH}`,
    LOCKER_PATH: `${directory}/lockers`,
    HESIOD_CONFIG: `${directory}/none`,
    LANG: "C.UTF-8",
  };
  /** Output with the paths that differ between runs taken out. */
  const tidy = (text: string) =>
    text.replaceAll(env.PATH!, "BASE").replaceAll(env.PATH!.replaceAll(":", " "), "BASE")
      .replaceAll(`${directory}/root/`, "/").replaceAll(directory, "~");
  const inBox = (command: string[], more: Record<string, string> = {}, input = "") =>
    run(command, { cwd: directory, clearEnv: true, env: { ...env, ...more }, input });
  const sh = async (script: string, more: Record<string, string> = {}) =>
    tidy((await inBox(["sh", "-c", PRELUDE + script], more)).stdout);
  return { ...sandbox, env, tidy, run: inBox, sh };
}

/**
 * Splits a transcript into its script (lines that begin with "$ ", continued by "> ") and the
 * output that is expected. Runs of spaces do not count, as columns depend on the paths in them.
 */
export function readTranscript(text: string) {
  const lines = text.trim().split("\n").map((line) => line.trimStart()).filter(Boolean);
  const isScript = (line: string) => /^[$>] /.test(line);
  const squeeze = (output: string) => output.replace(/ +/g, " ").replace(/^ | $/gm, "").trim();
  return {
    script: lines.filter(isScript).map((line) => line.slice(2)).join("\n"),
    check: (output: string) =>
      assertEquals(squeeze(output), squeeze(lines.filter((line) => !isScript(line)).join("\n"))),
  };
}

/** A test that plays a transcript in a box. `~` stands for the box, and the root is left out. */
export function transcript(name: string, text: string, needs: string[] = []) {
  testWith(needs, name, async () => {
    await using box = await openBox();
    const { script, check } = readTranscript(text);
    check(await box.sh(script));
  });
}

/** The first lines of a transcript that defines `add`, and makes lockers of its own. */
export const SOFTWARE_SETUP = `$ eval "$(command add --init sh)"; cd lockers
  $ lines() { file=$1; shift; mkdir -p "$(dirname "$file")"; printf '%s\\n' "$@" > "$file"; }
  $ bins() { for top; do mkdir -p $top/bin; done; }
  $ pick() { (t add "$@"; printenv LOCKERS_ADDED); }`;

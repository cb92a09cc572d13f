import { writeAll } from "../../lib/os/files.ts";

const [INTERRUPT, END, BACKSPACE, NEWLINE, RETURN, KILL_LINE, DELETE] = [3, 4, 8, 10, 13, 21, 127];
const MAX_BYTES = 4096;

class Interrupted {}

/** One line of standard input, with a raw terminal's editing keys; `undefined` if there is none. */
export async function readLine(): Promise<string | undefined> {
  const line: number[] = [];
  const buffer = new Uint8Array(1);
  while (line.length < MAX_BYTES) {
    const [byte = END] = await Deno.stdin.read(buffer) ? buffer : [];
    if (byte === INTERRUPT) throw new Interrupted();
    if (byte === END && !line.length) return undefined;
    if (byte === END || byte === NEWLINE || byte === RETURN) break;
    if (byte === KILL_LINE) line.length = 0;
    // A character's later bytes in UTF-8 go with its first.
    else if (byte === BACKSPACE || byte === DELETE) { while (((line.pop() ?? 0) & 0xc0) === 0x80); }
    else line.push(byte);
  }
  return new TextDecoder().decode(Uint8Array.from(line));
}

/**
 * Asks on the terminal, if standard input is one. `promptSecret` of `@std/cli` writes to standard
 * output, which for `add` is evaluated by a shell.
 */
export async function askPassword(prompt: string): Promise<string | undefined> {
  if (!Deno.stdin.isTerminal()) return undefined;
  const say = (text: string): void => writeAll(Deno.stderr, text);
  Deno.stdin.setRaw(true);
  say(prompt);
  const answer = await readLine().catch((error) => error);
  Deno.stdin.setRaw(false);
  say("\n");
  // The terminal was raw, so Ctrl-C sent no signal. It is sent now that echo is back on.
  if (answer instanceof Interrupted) Deno.kill(Deno.pid, "SIGINT");
  return typeof answer === "string" ? answer : "";
}

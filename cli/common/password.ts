import { ifPossible } from "../../lib/os/file_errors.ts";
import { writeAll } from "../../lib/os/files.ts";
import { sleep } from "../../lib/os/waiting.ts";

// Reads a password from standard input. On a terminal it uses raw mode to turn echo off, and so
// must do its own line editing and handle Ctrl-C and Ctrl-Z itself.

const [END_OF_FILE, BACKSPACE, NEWLINE, RETURN, KILL_LINE, KILL_WORD] = [4, 8, 10, 13, 21, 23];
const [ESCAPE, SPACE, DELETE] = [27, 32, 127];
const MAX_PASSWORD_BYTES = 4096;

// A raw terminal sends no signals, so Ctrl-C, Ctrl-Z and Ctrl-\ arrive as bytes.
const SIGNAL_KEYS = new Map<number, Deno.Signal>([[3, "SIGINT"], [26, "SIGTSTP"], [28, "SIGQUIT"]]);
const FATAL_SIGNALS: Deno.Signal[] = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGALRM"];
const SIGNAL_WAIT_MS = 5000;

/** How a prompt ended. */
type PromptResult = { password: string } | { signal: Deno.Signal };

function decodeBytes(bytes: number[]): string {
  return new TextDecoder().decode(Uint8Array.from(bytes));
}

async function readByte(): Promise<number | undefined> {
  const buffer = new Uint8Array(1);
  const count = await Deno.stdin.read(buffer);
  return count ? buffer[0] : undefined;
}

/** One line of standard input; `undefined` if there is none. */
export async function readLine(): Promise<string | undefined> {
  const line: number[] = [];
  while (line.length < MAX_PASSWORD_BYTES) {
    const byte = await readByte();
    if (byte === undefined && !line.length) return undefined;
    if (byte === undefined || byte === NEWLINE) break;
    line.push(byte);
  }
  return decodeBytes(line);
}

/** Reads one typed byte. The escape sequence of an arrow or function key counts as one Escape. */
async function readKey(): Promise<number> {
  const next = async (): Promise<number> => await readByte() ?? END_OF_FILE;
  let byte = await next();
  if (byte !== ESCAPE) return byte;
  while (byte === ESCAPE) byte = await next();
  // A sequence is Escape, "[" or "O", any parameters, and a final byte: Delete sends "Esc [ 3 ~".
  // A control key, such as Return, cuts a sequence short and is returned itself.
  if (!"[O".includes(String.fromCharCode(byte))) return byte;
  do byte = await next(); while (/[ -?[]/.test(String.fromCharCode(byte)));
  return byte < SPACE ? byte : ESCAPE;
}

/** Applies `key` to `line`. A control key that edits nothing is dropped. */
function applyKey(line: number[], key: number): void {
  if (key === KILL_LINE) {
    line.length = 0;
  } else if (key === KILL_WORD) {
    while (line.at(-1) === SPACE) line.pop();
    line.length = line.lastIndexOf(SPACE) + 1;
  } else if (key === BACKSPACE || key === DELETE) {
    // Delete a whole UTF-8 character: its continuation bytes (10xxxxxx) and its first byte.
    line.length = Math.max(0, line.findLastIndex((byte) => (byte & 0xc0) !== 0x80));
  } else if (key >= SPACE && line.length < MAX_PASSWORD_BYTES) {
    line.push(key);
  }
}

async function readTyped(): Promise<PromptResult> {
  const line: number[] = [];
  while (true) {
    const key = await readKey();
    const signal = SIGNAL_KEYS.get(key);
    if (signal) return { signal };
    if (key === END_OF_FILE || key === NEWLINE || key === RETURN) {
      return { password: decodeBytes(line) };
    }
    applyKey(line, key);
  }
}

/** Prompts with echo off. A signal is returned, to be raised once the terminal is restored. */
async function promptOnce(prompt: string): Promise<PromptResult> {
  const signalled = Promise.withResolvers<PromptResult>();
  const hideTyping = (): void => Deno.stdin.setRaw(true);
  const listeners = new Map<Deno.Signal, () => void>(
    FATAL_SIGNALS.map((signal) => [signal, () => signalled.resolve({ signal })]),
  );
  // The shell turns echo on while this process is stopped, so turn it off again on resuming.
  listeners.set("SIGCONT", () => ifPossible(hideTyping));
  for (const [signal, listener] of listeners) Deno.addSignalListener(signal, listener);
  try {
    hideTyping();
    writeAll(Deno.stderr, prompt);
    // Reading fails when the terminal has hung up.
    const typed = readTyped().catch((): PromptResult => ({ signal: "SIGHUP" }));
    return await Promise.race([typed, signalled.promise]);
  } finally {
    ifPossible(() => Deno.stdin.setRaw(false));
    ifPossible(() => writeAll(Deno.stderr, "\n"));
    for (const [signal, listener] of listeners) Deno.removeSignalListener(signal, listener);
  }
}

/**
 * Prompts for a password, or returns `undefined` if standard input is not a terminal. We cannot use
 * `promptSecret` of `@std/cli`: it writes to standard output, which for `add` a shell evaluates.
 */
export async function askPassword(prompt: string): Promise<string | undefined> {
  if (!Deno.stdin.isTerminal()) return undefined;
  const result = await promptOnce(prompt);
  if ("password" in result) return result.password;
  if (result.signal === "SIGTSTP") {
    // Stop the whole process group, as the shell waits for all of it. The call returns after `fg`.
    Deno.kill(0, "SIGTSTP");
    return await askPassword(prompt);
  }
  Deno.kill(Deno.pid, result.signal);
  // Wait to be killed. Once a signal has had a listener, Deno handles it in another thread.
  await sleep(SIGNAL_WAIT_MS);
  return "";
}

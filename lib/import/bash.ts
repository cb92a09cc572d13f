import { splitNonEmpty } from "../os/collections.ts";
import { runSupervised } from "../os/program.ts";
import { shellCode } from "../os/shell_code.ts";
import { createWait } from "../os/waiting.ts";

// Runs a command in bash, and records the shell's state before and after it.
// share/fragments/capture.sh is the other half, which runs inside bash.

const BASH = "/bin/bash";

/** A snapshot of a shell. Each map is keyed by name. */
export interface ShellState {
  /** Only the exported variables. */
  variables: Map<string, string>;
  aliases: Map<string, string>;
  functions: Map<string, string>;
  /** The output of `umask` and of `ulimit -a`. */
  settings: Map<string, string>;
}

/** One run of a command. */
export interface Run {
  status: number;
  /** The state after the set-up code. It is empty if that code made the shell exit. */
  before: ShellState;
  /** The state after the command, or `undefined` if the command made the shell exit. */
  after: ShellState | undefined;
  /** Each simple command that the shell itself ran, as it was written, one to a line. */
  trace: string;
}

/** How to run a command. */
export interface BashOptions {
  /** The command's whole environment. Nothing is inherited from this process. */
  environment: Readonly<Record<string, string>>;
  /** The command's working directory, if it is not that of this process. */
  directory?: string;
  /** Shell code to run first, with its output discarded. Its changes are part of `Run.before`. */
  setUp?: string;
  /** Gives the command no input, and discards its output, which otherwise goes to stderr. */
  quiet?: boolean;
  /** A time limit. With one, the command has its own process group, no input and no terminal. */
  seconds?: number;
}

/**
 * Returns this process's environment, plus the caller's exported bash functions, which
 * share/fragments/keep_functions.sh saved in LOCKERS_FUNCTIONS.
 */
export function callerEnvironment(): Record<string, string> {
  const { LOCKERS_FUNCTIONS: functions = "", ...environment } = Deno.env.toObject();
  for (const item of splitNonEmpty(functions, "\x01")) {
    const [name, definition] = nameAndValue(item);
    environment[name] = definition;
  }
  return environment;
}

function nameAndValue(text: string): [string, string] {
  const [name = "", value = ""] = text.split(/=(.*)/s, 2);
  return [name, value];
}

function emptyState(): ShellState {
  return { variables: new Map(), aliases: new Map(), functions: new Map(), settings: new Map() };
}

/**
 * Reads the items that capture.sh prints. It stops at the final "e" item and not at end of file,
 * because a background process of the command may keep the pipe open.
 */
async function readItems(stream: ReadableStream<Uint8Array>): Promise<string[]> {
  const decoder = new TextDecoder();
  // Starting with a NUL gives every item, even the first, a NUL on both sides.
  let text = "\0";
  for await (const chunk of stream) {
    text += decoder.decode(chunk, { stream: true });
    if (/\0e\d+\0$/.test(text.slice(-8))) break;
  }
  return text.split("\0");
}

/**
 * Builds a {@link Run} from the items of capture.sh, which explains their letters. The status is
 * that of the second snapshot ("s"), or else of the final "e" item, or else `shellStatus`.
 */
function parseRun(items: readonly string[], shellStatus: number): Run {
  const states: ShellState[] = [];
  const commands = new Set<string>();
  let state = emptyState();
  let status = shellStatus;
  for (const item of items) {
    const [letter, text] = [item[0], item.slice(1)];
    if (letter === "v") state.variables.set(...nameAndValue(text));
    else if (letter === "a") state.aliases.set(...nameAndValue(text));
    else if (letter === "f") state.functions.set(...nameAndValue(text));
    else if (letter === "o") state.settings.set(...nameAndValue(text));
    else if (letter === "t") commands.add(text);
    else if (letter === "e" && states.length < 2) status = Number(text);
    else if (letter === "s") {
      states.push(state);
      state = emptyState();
      if (states.length === 2) status = Number(text);
    }
  }
  const [before = emptyState(), after] = states;
  return { status, before, after, trace: [...commands].join("\n") };
}

async function readRun(child: Deno.ChildProcess): Promise<Run> {
  const items = await readItems(child.stdout);
  return parseRun(items, (await child.status).code);
}

/** Runs `command` in bash, without waiting for its background processes. Throws on a timeout. */
export async function runInBash(command: string, options: BashOptions): Promise<Run> {
  const { environment, directory, setUp = "", quiet, seconds } = options;
  // Without --norc, bash reads ~/.bashrc if its input is a socket.
  const args = ["--norc", "-c", shellCode("capture.sh"), "bash", setUp, command];
  const common: Deno.CommandOptions = {
    clearEnv: true,
    env: environment,
    ...directory && { cwd: directory },
    stdout: "piped",
    stderr: quiet ? "null" : "inherit",
  };
  if (seconds === undefined) {
    const stdin = quiet ? "null" : "inherit";
    return await readRun(new Deno.Command(BASH, { ...common, args, stdin }).spawn());
  }
  // runSupervised puts a shell around the command, which can kill its whole process group. That
  // shell must be bash too, because dash would drop the exported functions.
  const shell = [BASH, "--norc", "-pc"];
  return await runSupervised(
    [BASH, ...args],
    { ...common, shell },
    (child, cancel) => createWait(seconds)(command, readRun(child), { cancel }),
  );
}

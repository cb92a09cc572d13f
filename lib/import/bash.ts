import { splitNonEmpty } from "../os/collections.ts";
import { runSupervised } from "../os/program.ts";
import { shellCode } from "../os/shell_code.ts";
import { createWait } from "../os/waiting.ts";

const BASH = "/bin/bash";

/** What a shell holds at one moment, by name. */
export interface ShellState {
  /** The exported ones. */
  variables: Map<string, string>;
  aliases: Map<string, string>;
  functions: Map<string, string>;
  /** What `umask` and `ulimit` say. */
  settings: Map<string, string>;
}

/** One run of a command. */
export interface Run {
  status: number;
  /** After the set-up. It is empty if that ended the shell. */
  before: ShellState;
  /** There is none if the command ended the shell. */
  after: ShellState | undefined;
  /** Each simple command that the shell itself ran, as it was written, one to a line. */
  trace: string;
}

/** How to run a command. */
export interface BashOptions {
  /** All of its variables. */
  environment: Readonly<Record<string, string>>;
  /** Where it starts, if not in the working directory. */
  directory?: string;
  /** Runs first and in silence, and its changes count as made before. */
  setUp?: string;
  /** Drops the output, which otherwise goes to standard error, and gives no input. */
  quiet?: boolean;
  /** A time limit. With one, the command has its own process group, no input and no terminal. */
  seconds?: number;
}

/** This process's environment, with the exported functions that share/fragments/keep_functions.sh saved. */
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

/** The items that share/fragments/capture.sh prints, up to its last, which may be long before the pipe closes. */
async function readItems(stream: ReadableStream<Uint8Array>): Promise<string[]> {
  const decoder = new TextDecoder();
  // Each item thus has a NUL on both sides.
  let text = "\0";
  for await (const chunk of stream) {
    text += decoder.decode(chunk, { stream: true });
    if (/\0e\d+\0$/.test(text.slice(-8))) break;
  }
  return text.split("\0");
}

function runFrom(items: readonly string[], shellStatus: number): Run {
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

async function finish(child: Deno.ChildProcess): Promise<Run> {
  const items = await readItems(child.stdout);
  return runFrom(items, (await child.status).code);
}

/** Runs `command` in bash, and does not wait for what it leaves running. It throws if time runs out. */
export async function runInBash(command: string, options: BashOptions): Promise<Run> {
  const { environment, directory, setUp = "", quiet, seconds } = options;
  // bash reads ~/.bashrc if its input is a socket.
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
    return await finish(new Deno.Command(BASH, { ...common, args, stdin }).spawn());
  }
  // Unlike dash, bash passes the exported functions on.
  const shell = [BASH, "--norc", "-pc"];
  return await runSupervised(
    [BASH, ...args],
    { ...common, shell },
    (child, cancel) => createWait(seconds)(command, finish(child), { cancel }),
  );
}

import { basename } from "@std/path";
import { SystemFailure, toLockerError } from "../../lib/os/error.ts";
import { VERSION } from "../../lib/version.ts";
import { helpText, InfoRequest, type Syntax, usageError } from "./options.ts";
import { Terminal } from "./terminal.ts";

/** A command: arguments in, text and an exit status out. */
export interface Command extends Syntax {
  run(args: string[], terminal: Terminal): number | Promise<number>;
  /** Its standard output is evaluated by a shell, so even help goes to standard error. */
  printsCode?: boolean;
}

/** The commands of one program by name. The first is the default. */
export type Commands = Record<string, Command>;

/** Whether the running program is more than one command. */
export let hasSeveralCommands = false;

/** The file that this program was started from, which may be a link. */
export function programPath(): string {
  if (Deno.build.standalone) return Deno.execPath();
  return decodeURIComponent(Deno.mainModule.replace(/^file:\/\//, ""));
}

/** What this program was called as. */
export function typedName(): string {
  // A compiled binary sees the name of its link nowhere else. `process` is slow to load.
  return Deno.build.standalone ? Reflect.get(globalThis, "process").argv0 : programPath();
}

/** The command that this program was called as, or else the first. */
function invokedName(names: string[]): string {
  const typed = hasSeveralCommands ? basename(typedName()) : undefined;
  return names.find((name) => name === typed) ?? names[0] ?? "";
}

/** Takes `-Pname` or `-P name` off the front of `args`, and returns the name. */
function takeChosenName(args: string[], names: string[]): string {
  const name = args.shift()?.slice(2) || args.shift();
  if (!name) usageError("-P needs the name of a command");
  if (!names.includes(name)) usageError(`-P ${name}: no such command`);
  return name;
}

/** Prints the help, version or error that ended a command, and returns the exit status. */
function reportThrown(thrown: unknown, name: string, command: Command | undefined): number {
  const terminal = new Terminal(name);
  if (thrown instanceof InfoRequest && command) {
    const text = thrown.topic === "help" ? helpText(name, command) : `${name} (lockers) ${VERSION}`;
    if (command.printsCode) terminal.err(text);
    else terminal.out(text);
    return 0;
  }
  const { message, code } = toLockerError(thrown);
  terminal.log(message);
  return code;
}

/**
 * Runs the command that this program was called as, and exits. The main module must not await it.
 * If it is `switchable`, a first argument `-Pname` chooses another of the commands. `prepare` runs
 * first, and its errors are reported as the command's.
 */
export async function main(
  commands: Commands,
  { switchable = false, prepare = () => {} } = {},
): Promise<never> {
  // No stack is ever shown, and a missing file is an error, so collecting them is time lost.
  Error.stackTraceLimit = 0;
  // A write past ulimit -f then fails, and is reported. Unlike an ignored signal, this is not inherited.
  Deno.addSignalListener("SIGXFSZ", () => {});
  // Deno saves its cache of this program in a turn of the event loop, which a quick command lacks.
  // An import always takes a turn, where a look at a file may be answered at once.
  if (!Deno.build.standalone) await import(Deno.mainModule).catch(() => {});
  const names = Object.keys(commands);
  const args = [...Deno.args];
  hasSeveralCommands = names.length > 1;
  let name = invokedName(names);
  let status: number;
  try {
    if (parseInt(Deno.version.deno) < 2) {
      throw new SystemFailure(`this needs Deno 2.0 or later, and has ${Deno.version.deno}`);
    }
    prepare();
    // add has a -P of its own.
    if (switchable && name !== "add" && args[0]?.startsWith("-P")) {
      name = takeChosenName(args, names);
    }
    status = await commands[name]?.run(args, new Terminal(name)) ?? 0;
  } catch (thrown) {
    status = reportThrown(thrown, name, commands[name]);
  }
  // Work that timed out may still be stuck in the kernel, and must not hold the process.
  Deno.exit(status);
}

import { basename } from "@std/path";
import { SystemFailure, toLockerError } from "../../lib/os/error.ts";
import { VERSION } from "../../lib/version.ts";
import { helpText, InfoRequest, type Syntax, usageError } from "./options.ts";
import { Terminal } from "./terminal.ts";

// The start-up code of every program in cli/bin. One program may contain several commands, and
// chooses among them by the name that it was started under, as BusyBox does.

/** A command: arguments in, text and an exit status out. */
export interface Command extends Syntax {
  run(args: string[], terminal: Terminal): number | Promise<number>;
  /** Its standard output is evaluated by a shell, so even help goes to standard error. */
  printsCode?: boolean;
}

/** The commands of one program by name. The first is the default. */
export type Commands = Record<string, Command>;

/** Whether the running program contains more than one command. */
export let hasSeveralCommands = false;

/** The file that this program was started from, which may be a symlink. */
export function programPath(): string {
  // `standalone` is true in a binary made by `deno compile`, and false in a script.
  if (Deno.build.standalone) return Deno.execPath();
  return decodeURIComponent(Deno.mainModule.replace(/^file:\/\//, ""));
}

/** The name or path that this program was started under, like `argv[0]`. */
export function typedName(): string {
  // A compiled binary sees its symlink's name only in process.argv0. Scripts avoid `process`,
  // because it is slow to load.
  return Deno.build.standalone ? Reflect.get(globalThis, "process").argv0 : programPath();
}

/** Returns the one of `names` that this program was started under, or else the first. */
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
 * Runs the command that this program was started as, and exits. The main module must not await
 * this function, which waits for that module to finish loading and so would deadlock.
 *
 * With `switchable`, a first argument `-Pname` chooses another of the commands. `prepare` runs
 * first, and its errors are reported as the command's.
 */
export async function main(
  commands: Commands,
  { switchable = false, prepare = () => {} } = {},
): Promise<never> {
  // Stack traces are never shown, and collecting one for every missing file would waste time.
  Error.stackTraceLimit = 0;
  // With a listener, a write past `ulimit -f` fails with an error instead of killing the process.
  // Ignoring the signal would do that too, but child processes would inherit it.
  Deno.addSignalListener("SIGXFSZ", () => {});
  // Deno writes its code cache in a later turn of the event loop, which a quick command never
  // reaches. An import always yields to the event loop, whereas an async stat may not.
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
  // Work that timed out may still be stuck in the kernel, and must not keep the process alive.
  Deno.exit(status);
}

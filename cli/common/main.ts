import { basename } from "@std/path";
import { toLockerError } from "../../lib/os/error.ts";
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

/**
 * Runs the command that this program was called as, and exits. The main module must not await it.
 * @param switchable Whether a first argument `-Pname` chooses another of the commands.
 */
export async function main(commands: Commands, switchable = false): Promise<never> {
  // No stack is ever shown, and a missing file is an error, so collecting them is time lost.
  Error.stackTraceLimit = 0;
  // A write past ulimit -f then fails, and is reported. Unlike an ignored signal, this is not inherited.
  Deno.addSignalListener("SIGXFSZ", () => {});
  const names = Object.keys(commands);
  const args = [...Deno.args];
  hasSeveralCommands = names.length > 1;
  const invoked = hasSeveralCommands && basename(typedName());
  let name = names.find((name) => name === invoked) ?? names[0] ?? "";
  let command: Command | undefined;
  let status = 0;
  try {
    if (switchable && name !== "add" && args[0]?.startsWith("-P")) {
      const wanted = args.shift()?.slice(2) || args.shift() ||
        usageError("-P needs the name of a command");
      name = names.includes(wanted) ? wanted : usageError(`-P ${wanted}: no such command`);
    }
    command = commands[name];
    status = await command?.run(args, new Terminal(name)) ?? 0;
  } catch (thrown) {
    const terminal = new Terminal(name);
    if (thrown instanceof InfoRequest && command) {
      const text = thrown.topic === "help"
        ? helpText(name, command)
        : `${name} (lockers) ${VERSION}`;
      terminal[command.printsCode ? "err" : "out"](text);
    } else {
      const error = toLockerError(thrown);
      terminal.complain(error.message);
      status = error.code;
    }
  }
  // Deno saves its cache of this program only once that has loaded, which a quick exit forestalls.
  if (!Deno.build.standalone) await import(Deno.mainModule).catch(() => {});
  // Work that timed out may still be stuck in the kernel, and must not hold the process.
  Deno.exit(status);
}

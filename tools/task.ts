import { parseArgs } from "@std/cli/parse-args";
import { resolve } from "@std/path";

/** A failure that needs no stack trace. */
export class TaskError extends Error {}

/** The options of a task: text for those that take a value, and booleans for the others. */
export type TaskOptions<Text extends string, Flag extends string> =
  & { [Name in Text]?: string }
  & { [Name in Flag]: boolean };

/** Reads the arguments of a task and runs it. Failures end in one line and status 1. */
export async function runTask<Text extends string = never, Flag extends string = never>(
  usage: string,
  names: { string?: Text[]; boolean?: Flag[] },
  task: (options: TaskOptions<Text, Flag>) => Promise<void>,
): Promise<void> {
  const refuse = (what: string): never => {
    throw new TaskError(`${what}\nusage: deno task ${usage}`);
  };
  try {
    if (Deno.args.includes("--help")) return console.log(`usage: deno task ${usage}`);
    const options = parseArgs(Deno.args, {
      ...names,
      unknown: (arg) => refuse(`unexpected argument ${arg}`),
    });
    for (const name of names.string ?? []) {
      if (options[name] === "") refuse(`--${name} needs a value`);
    }
    await task(options);
  } catch (error) {
    if (!(error instanceof TaskError || error instanceof Error && "code" in error)) throw error;
    console.error(`${usage.split(" ")[0]}: ${error.message}`);
    Deno.exit(1);
  }
}

/** A path as the user meant it: `deno task` runs from the checkout, wherever it was typed. */
export function userPath(path: string): string {
  const expanded = path.replace(/^~(?=\/|$)/, () => {
    const home = Deno.env.get("HOME");
    if (!home) throw new TaskError("HOME is not set, so give the directory in full");
    return home;
  });
  return resolve(Deno.env.get("INIT_CWD") ?? Deno.cwd(), expanded);
}

/** Runs a program, which must succeed. */
export async function mustRun(
  [program = "", ...args]: string[],
  options: Deno.CommandOptions = {},
): Promise<void> {
  const { success, stdout, stderr } = await new Deno.Command(program, { ...options, args })
    .output();
  const said = new TextDecoder().decode(stderr.length ? stderr : stdout).trim();
  if (!success) throw new TaskError(`${program} failed: ${said}`);
}

/** The SHA-256 of `content`, in hexadecimal. */
export async function digestOf(content: string | Uint8Array<ArrayBuffer>): Promise<string> {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  return Array.from(
    new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)),
    (byte) => byte.toString(16).padStart(2, "0"),
  ).join("");
}

/** Where Deno keeps the packages that it has fetched. */
export function denoDirectory(): string {
  const { stdout } = new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync();
  return JSON.parse(new TextDecoder().decode(stdout)).denoDir;
}

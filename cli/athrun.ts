import { settle } from "../lib/os/error.ts";
import { splitDomain } from "../lib/model/request.ts";
import { detectPlatform, ExitCode, findProgram, LockerError } from "../mod.ts";
import { runJobs } from "./attach/jobs.ts";
import type { Command } from "./common/main.ts";
import { type Option, parseOptions, usageError } from "./common/options.ts";
import { openSiteFor } from "./common/site.ts";
import { exitStatus, type Terminal } from "./common/terminal.ts";

// Deno cannot exec, so these only print the program's path. share/athrun becomes the program.

interface State {
  check?: boolean;
}

async function printPath(
  terminal: Terminal,
  name: string,
  program: string,
  check = false,
): Promise<number> {
  const site = openSiteFor(terminal);
  const outcomes = (await Array.fromAsync(runJobs(site, [{ request: { name } }], terminal)))
    .flatMap(({ outcomes }) => outcomes);
  for (const outcome of outcomes) terminal.report(outcome);
  const status = exitStatus(outcomes.map(({ error }) => error), 1);
  if (status) return status;
  const mountpoints = outcomes.flatMap(({ filesystem }) => filesystem?.mountpoint ?? []);
  const path = await settle(findProgram(site, detectPlatform(site.env), mountpoints, program));
  if (!(path instanceof LockerError)) return terminal.out(path), 0;
  if (!check || path.code !== ExitCode.noProgram) terminal.complain(name, path.message);
  return path.code;
}

/** Options end at the locker, so that the program's own are left alone. */
function operandsOf(args: string[], options: Option<State>[], state: State): string[] {
  const end = args.findIndex((word) => word === "--" || !word.startsWith("-"));
  const [before, rest] = end < 0 ? [args, []] : [args.slice(0, end), args.slice(end)];
  // The script knows only the long spellings with two dashes.
  const unexpected = (word: string): never => usageError(`unknown option ${word}`);
  before.filter((word) => !word.startsWith("--")).forEach(unexpected);
  parseOptions(before, options, state, unexpected);
  return rest[0] === "--" ? rest.slice(1) : rest;
}

/** `athrun` */
export const athrun: Command = {
  summary: "Attach a locker, and run one of its programs: by default, the one named like it.",
  usage: ["LOCKER [PROGRAM [ARG ...]]"],
  options: [],

  run(args, terminal) {
    const [name = usageError("a locker is needed"), program] = operandsOf(args, [], {});
    return printPath(terminal, name, program ?? splitDomain(name).base);
  },
};

const OPTIONS: Option<State>[] = [
  {
    names: "check",
    help: "attach, but only test whether the program can be run",
    apply: (s) => s.check = true,
  },
];

/** `attachandrun` */
export const attachandrun: Command = {
  summary: "Attach a locker, and run one of its programs under the name ARGV0.",
  usage: ["LOCKER PROGRAM ARGV0 [ARG ...]", "--check LOCKER PROGRAM"],
  options: OPTIONS,

  run(args, terminal) {
    const state: State = {};
    const [name, program, argv0] = operandsOf(args, OPTIONS, state);
    if (name === undefined || program === undefined) {
      usageError("a locker and a program are needed");
    }
    if (argv0 === undefined && !state.check) usageError("ARGV0 must follow the program");
    return printPath(terminal, name, program, state.check);
  },
};

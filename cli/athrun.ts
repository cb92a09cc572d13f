import { basename } from "@std/path";
import { add, type AddResult } from "../lib/add/add.ts";
import { programAmong } from "../lib/add/program.ts";
import type { AddRequest } from "../lib/add/request.ts";
import { detectPlatform } from "../lib/arch/platform.ts";
import { changeSubscriptions } from "../lib/attach/zephyr.ts";
import { lockersIn } from "../lib/environment/locker.ts";
import { splitDomain, validateRequest } from "../lib/model/request.ts";
import { readForProgram } from "../lib/os/environment.ts";
import { ExitCode, LockerError, settle } from "../lib/os/error.ts";
import { sh } from "../lib/shell/bourne.ts";
import { quoteExactly } from "../lib/shell/quoting.ts";
import type { Site } from "../lib/site.ts";
import type { Command } from "./common/main.ts";
import { type Option, parseOptions, usageError } from "./common/options.ts";
import { openSiteFor } from "./common/site.ts";
import { exitStatus, type Terminal } from "./common/terminal.ts";

// `athrun` and `attachandrun` run a program from a locker. Deno cannot exec, so the commands here
// only print shell code. The script share/athrun evaluates that code, and execs the program.

interface RunOptions {
  check?: boolean;
  lockers?: string[];
}

/** Adds `requests` for a program, and reports on them. The status is that of the first failure. */
async function addAndReport(
  terminal: Terminal,
  site: Site,
  requests: (string | AddRequest)[],
): Promise<AddResult & { status: number }> {
  const result = await add(site, detectPlatform(site.env), requests, { read: readForProgram });
  for (const report of result.reports) terminal.report(report);
  terminal.warn(await changeSubscriptions(site, "subscribe", result.attached));
  return { ...result, status: exitStatus(result.reports.map(({ error }) => error), 1) };
}

/** Returns sh statements that apply the changes. Throws if a variable could not be read. */
function environmentCode({ variables, unreadable }: AddResult): string[] {
  const [problem] = unreadable.values();
  if (problem) throw problem;
  return Array.from(
    variables,
    ([name, value]) => value === undefined ? sh.unset(name) : sh.export(name, value),
  );
}

/** Prints only the environment, for `--with`. share/athrun then finds the command on `PATH`. */
async function printEnvironment(terminal: Terminal, names: string[]): Promise<number> {
  const requests = names.map((name) => ({ request: { name }, front: true }));
  const result = await addAndReport(terminal, await openSiteFor(terminal), requests);
  for (const { name, notice, remark } of result.reports) {
    if (notice) terminal.log(name, notice);
    terminal.warn(remark);
  }
  if (!result.status) terminal.out(environmentCode(result).join("\n"));
  return result.status;
}

/**
 * Prints the environment for a locker's program, and the program's path as `lockers_program`.
 * @param given The program. By default it is named like the locker: `R` for `apps/R` or `R@DOMAIN`.
 */
async function printLaunch(
  terminal: Terminal,
  name: string,
  given: string | undefined,
  { check }: RunOptions = {},
): Promise<number> {
  const site = await openSiteFor(terminal);
  validateRequest({ name });
  const result = await addAndReport(terminal, site, [name]);
  if (result.status) return result.status;
  // A package is a prefix, a version or a locker with an accepted locker.conf. As on Athena, the
  // program of any other locker runs with the caller's environment unchanged.
  const isPackage = lockersIn(result.found).some(({ isPackage }) => isPackage);
  const code = isPackage ? environmentCode(result) : [];
  const program = given ?? splitDomain(basename(result.found[0]?.name ?? name)).base;
  const path = await settle(programAmong(site, detectPlatform(site.env), result, program));
  if (path instanceof LockerError) {
    // With --check, a missing program is an answer, and gets no message.
    if (!check || path.code !== ExitCode.noProgram) terminal.log(name, path.message);
    return path.code;
  }
  terminal.out([...code, `lockers_program=${quoteExactly(path)}`].join("\n"));
  return 0;
}

/** Parses the leading options into `state`, and returns the rest, with the program's options. */
function parseLeadingOptions(
  args: string[],
  options: Option<RunOptions>[],
  state: RunOptions,
): string[] {
  const end = args.findIndex((word) => word === "--" || !word.startsWith("-"));
  const [before, rest] = end < 0 ? [args, []] : [args.slice(0, end), args.slice(end)];
  const unexpected = (word: string): never => usageError(`unknown option ${word}`);
  // Reject what share/athrun cannot parse: combined letters (-cx), and a long name with one dash.
  before.filter((word) => !/^-(?:-|.$)/.test(word)).forEach(unexpected);
  parseOptions(before, options, state, unexpected);
  return rest[0] === "--" ? rest.slice(1) : rest;
}

const WITH: Option<RunOptions> = {
  names: "with",
  value: "LOCKER",
  help: "add this locker, and run any command; it may be repeated",
  apply: (s, name) => s.lockers = [...s.lockers ?? [], name],
};

/** `athrun` */
export const athrun: Command = {
  summary: "Attach a locker, and run one of its programs: by default, the one named like it.",
  usage: ["LOCKER[/VERSION] [PROGRAM [ARG ...]]", "--with LOCKER[/VERSION] ... COMMAND [ARG ...]"],
  options: [WITH],

  run(args, terminal) {
    const state: RunOptions = {};
    const [first, program] = parseLeadingOptions(args, [WITH], state);
    if (first === undefined) usageError(`a ${state.lockers ? "command" : "locker"} is needed`);
    if (state.lockers) return printEnvironment(terminal, state.lockers);
    return printLaunch(terminal, first, program);
  },
};

const OPTIONS: Option<RunOptions>[] = [
  {
    names: "c check",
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
    const state: RunOptions = {};
    const [name, program, argv0] = parseLeadingOptions(args, OPTIONS, state);
    if (name === undefined || program === undefined) {
      usageError("a locker and a program are needed");
    }
    if (argv0 === undefined && !state.check) usageError("ARGV0 must follow the program");
    return printLaunch(terminal, name, program, state);
  },
};

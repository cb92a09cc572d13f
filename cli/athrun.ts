import { add } from "../lib/add/add.ts";
import { programAmong } from "../lib/add/program.ts";
import { parseLabel } from "../lib/add/request.ts";
import { changeSubscriptions } from "../lib/attach/zephyr.ts";
import { lockersIn } from "../lib/environment/locker.ts";
import { splitDomain, validateRequest } from "../lib/model/request.ts";
import { readForProgram } from "../lib/os/environment.ts";
import { settle } from "../lib/os/error.ts";
import { sh } from "../lib/shell/bourne.ts";
import { quoteExactly } from "../lib/shell/quoting.ts";
import { detectPlatform, ExitCode, LockerError } from "../mod.ts";
import type { Command } from "./common/main.ts";
import { type Option, parseOptions, usageError } from "./common/options.ts";
import { openSiteFor } from "./common/site.ts";
import { exitStatus, type Terminal } from "./common/terminal.ts";

// Deno cannot exec, so these only print code. share/athrun evaluates it, and becomes the program.

interface State {
  check?: boolean;
}

async function printLaunch(
  terminal: Terminal,
  name: string,
  given: string | undefined,
  { check }: State = {},
): Promise<number> {
  const site = await openSiteFor(terminal);
  const platform = detectPlatform(site.env);
  validateRequest({ name });
  const result = await add(site, platform, [name], { read: readForProgram });
  const { reports, found, variables, unreadable, attached } = result;
  for (const report of reports) terminal.report(report);
  terminal.warn(await changeSubscriptions(site, "subscribe", attached));
  // An Athena locker's program gets the environment as it is.
  const isPackage = lockersIn(found).some(({ isPackage }) => isPackage);
  const [problem] = unreadable.values();
  if (isPackage && problem) throw problem;
  const status = exitStatus(reports.map(({ error }) => error), 1);
  if (status) return status;
  const program = given ?? splitDomain(parseLabel(site, { name }).name).base;
  const path = await settle(programAmong(site, platform, result, program));
  if (path instanceof LockerError) {
    if (!check || path.code !== ExitCode.noProgram) terminal.complain(name, path.message);
    return path.code;
  }
  const code = [...isPackage ? variables : []].map(([name, value]) =>
    value === undefined ? sh.unset(name) : sh.export(name, value)
  );
  terminal.out([...code, `lockers_program=${quoteExactly(path)}`].join("\n"));
  return 0;
}

/** Options end at the locker, so that the program's own are left alone. */
function operandsOf(args: string[], options: Option<State>[], state: State): string[] {
  const end = args.findIndex((word) => word === "--" || !word.startsWith("-"));
  const [before, rest] = end < 0 ? [args, []] : [args.slice(0, end), args.slice(end)];
  const unexpected = (word: string): never => usageError(`unknown option ${word}`);
  // The script knows no bundles, and no long name with one dash.
  before.filter((word) => !/^-(?:-|.$)/.test(word)).forEach(unexpected);
  parseOptions(before, options, state, unexpected);
  return rest[0] === "--" ? rest.slice(1) : rest;
}

/** `athrun` */
export const athrun: Command = {
  summary: "Attach a locker, and run one of its programs: by default, the one named like it.",
  usage: ["LOCKER[/VERSION] [PROGRAM [ARG ...]]"],
  options: [],

  run(args, terminal) {
    const [name = usageError("a locker is needed"), program] = operandsOf(args, [], {});
    return printLaunch(terminal, name, program);
  },
};

const OPTIONS: Option<State>[] = [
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
    const state: State = {};
    const [name, program, argv0] = operandsOf(args, OPTIONS, state);
    if (name === undefined || program === undefined) {
      usageError("a locker and a program are needed");
    }
    if (argv0 === undefined && !state.check) usageError("ARGV0 must follow the program");
    return printLaunch(terminal, name, program, state);
  },
};

import { type Context, type Edits, lockerEdits, pathnameEdits } from "../../lib/add/gather.ts";
import { editElements, SEARCH_VARIABLES } from "../../lib/add/path_list.ts";
import { abbreviate, belongsTo } from "../../lib/add/recognise.ts";
import { changeSubscriptions } from "../../lib/attach/zephyr.ts";
import { findRoot } from "../../lib/caller.ts";
import { toLockerError } from "../../lib/os/error.ts";
import { csh } from "../../lib/shell/csh.ts";
import {
  detectPlatform,
  type Environment,
  ExitCode,
  LockerError,
  readEnvironment,
  type SearchPath,
  type Site,
} from "../../mod.ts";
import { lookUp, lookupText } from "../attach/jobs.ts";
import type { Command } from "../common/main.ts";
import { InfoRequest } from "../common/options.ts";
import { openSiteFor } from "../common/site.ts";
import { exitStatus, type Terminal } from "../common/terminal.ts";
import { initCode } from "./init.ts";
import { printCatalogue } from "./list.ts";
import { ADD_OPTIONS, type AddArguments, isPathname, parseAddArguments } from "./options.ts";

/** The search paths of the calling shell, where `-P` stands in for `PATH`. */
class SearchPaths {
  readonly #edited = new Map<SearchPath, string[]>();

  constructor(readonly env: Environment, readonly args: AddArguments) {}

  #isAthenaPath(variable: SearchPath): boolean {
    return variable === "PATH" && this.args.athenaPath !== undefined;
  }

  nameOf(variable: SearchPath): string {
    return this.#isAthenaPath(variable) ? "athena_path" : variable;
  }

  /** Throws if the value cannot be read exactly. */
  elementsOf(variable: SearchPath): string[] {
    const { athenaPath = "", shell = csh } = this.args;
    const edited = this.#edited.get(variable);
    if (edited) return edited;
    if (!this.#isAthenaPath(variable)) {
      return this.env[variable] ? this.env[variable].split(":") : [];
    }
    if (athenaPath.includes("\ufffd")) {
      throw new LockerError(ExitCode.failure, "athena_path holds bytes that are not UTF-8");
    }
    return shell.hasWordLists
      ? athenaPath.split(" ").filter(Boolean)
      : athenaPath
      ? athenaPath.split(":")
      : [];
  }

  /** The shell code that applies `effects` to one variable, if they change it. */
  codeFor(variable: SearchPath, effects: Edits[]): string | undefined {
    const { athenaPath, shell = csh } = this.args;
    const edits = effects.flatMap(({ edits }) => edits?.[variable] ?? []);
    const isAthenaPath = this.#isAthenaPath(variable);
    if (!edits.length && !isAthenaPath) return undefined;
    const before = this.elementsOf(variable);
    // -P is for dotfiles, where -f must not undo an order that the user has set up already.
    const keepPlace = athenaPath !== undefined;
    const after = edits.reduce(
      (elements, edit) => editElements(variable, elements, { ...edit, keepPlace }),
      before,
    );
    this.#edited.set(variable, after);
    if (isAthenaPath) return shell.setPath(this.nameOf(variable), after);
    return after.join(":") === before.join(":")
      ? undefined
      : shell.export(variable, after.join(":"));
  }
}

function contextOf(site: Site, paths: SearchPaths): Context {
  const platform = detectPlatform(site.env);
  const isOnPath = (mountpoints: string[]): boolean =>
    SEARCH_VARIABLES.some((variable) => {
      try {
        return paths.elementsOf(variable).some(belongsTo(platform, mountpoints, variable));
      } catch {
        // It is reported when its turn to be edited comes.
        return false;
      }
    });
  return { site, platform, isOnPath };
}

async function editPaths(paths: SearchPaths, terminal: Terminal): Promise<number> {
  const { items, debug } = paths.args;
  const site = openSiteFor(terminal, debug, paths.env);
  const effects: Edits[] = items.every(isPathname)
    ? await Promise.all(items.map((item) => pathnameEdits(site, item)))
    : await lockerEdits(contextOf(site, paths), items.filter(({ lookup }) => !lookup));
  for (const job of items.filter(({ lookup }) => lookup)) {
    const { records, outcomes } = await lookUp(site, job);
    if (records) terminal.err(lookupText(job, records));
    effects.push(...outcomes);
  }
  if (items.some(({ zephyr }) => zephyr !== false)) {
    const attached = effects.flatMap(({ filesystem }) => filesystem ?? []);
    terminal.warn(await changeSubscriptions(site, "subscribe", attached));
  }
  const errors = effects.map(({ error }) => error);
  for (const effect of effects) {
    terminal.report(effect);
    terminal.warn(effect.remark);
  }
  const code = SEARCH_VARIABLES.flatMap((variable) => {
    try {
      return paths.codeFor(variable, effects) ?? [];
    } catch (thrown) {
      const error = toLockerError(thrown);
      terminal.complain(paths.nameOf(variable), `left alone: ${error.message}`);
      errors.push(error);
      return [];
    }
  });
  if (code.length) terminal.out(code.join("\n"));
  if (code.length && Deno.stdout.isTerminal()) {
    terminal.complain("this code changes nothing until a shell evaluates it; see add --help");
  }
  return exitStatus(errors, items.length);
}

async function add(args: AddArguments, terminal: Terminal): Promise<number> {
  const env = readEnvironment();
  if (args.init !== undefined) {
    terminal.out(initCode(args.init, env));
    return 0;
  }
  const paths = new SearchPaths(env, args);
  if (args.list) {
    await printCatalogue(contextOf(openSiteFor(terminal, args.debug, env), paths), terminal);
    return 0;
  }
  const status = args.items.length ? await editPaths(paths, terminal) : 0;
  if (args.print || !args.items.length) {
    const [root, platform] = [findRoot(env), detectPlatform(env)];
    const shown = paths.elementsOf("PATH").map((element) => abbreviate(root, platform, element));
    terminal.err(shown.join((args.shell ?? csh).hasWordLists ? " " : ":"));
  }
  return status;
}

/** `add` */
export const command: Command = {
  summary: [
    "Attach lockers and put their programs and manuals on the shell's search paths.",
    "Set it up in your shell's start-up file, with one of:",
    '  eval "$(command add --init bash)"     (or sh, dash, ksh, zsh)',
    '  eval "`\\add --init tcsh`"             (or csh)',
    "  command add --init fish | source",
  ].join("\n"),
  usage: [
    "[OPTION ...] [-a ATTACH-OPTION ...] LOCKER ...",
    "[-f] [-r] PATHNAME ...",
    "[-p]",
    "--list",
  ],
  options: ADD_OPTIONS,
  printsCode: true,

  async run(words, terminal) {
    const args: AddArguments = { items: [] };
    let status = 0;
    try {
      parseAddArguments(words, args);
      return status = await add(args, terminal);
    } catch (error) {
      if (!(error instanceof InfoRequest)) status = toLockerError(error).code;
      throw error;
    } finally {
      if (status && args.viaInit && args.shell?.fail) terminal.out(args.shell.fail(status));
    }
  },
};

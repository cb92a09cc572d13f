import { candidatesFor, type DirectoryQuery, findDirectory } from "../../lib/arch/layouts.ts";
import { detectPlatform, type Platform } from "../../lib/arch/platform.ts";
import {
  type Environment,
  hasBaseDirectory,
  PLATFORM_VARIABLES,
  readEnvironment,
} from "../../lib/os/environment.ts";
import { checkDenoCanAccess } from "../../lib/os/files.ts";
import type { Command } from "../common/main.ts";
import {
  flag,
  type Option,
  spellingsOf,
  usageError,
  valueOption,
  withCommonOptions,
} from "../common/options.ts";
import { printCheck } from "./check.ts";

// `athdir` prints the directory of a locker (bin, lib, man, ...) that suits this platform. A layout
// is a pattern for where such a directory may be, such as PATH/arch/SYSNAME/TYPE.

interface AthdirOptions extends DirectoryQuery {
  paths: string[];
  list?: boolean;
  check?: string;
  separator?: string;
  sysname?: string;
  machtype?: string;
}

function layoutKindOption(
  names: string,
  help: string,
  kind: DirectoryQuery["kind"],
): Option<AthdirOptions> {
  return {
    names,
    help,
    apply(settings) {
      if (settings.kind) usageError("-d and -i exclude each other");
      settings.kind = kind;
    },
  };
}

function addPath(settings: AthdirOptions, path: string): void {
  settings.paths.push(path);
}

const OPTIONS: Option<AthdirOptions>[] = [
  valueOption("t", "TYPE", "the directory to find: bin, lib, man, ...", "type"),
  { names: "p", value: "PATH...", help: "the lockers to look in", apply: addPath },
  flag("e", "try every layout for every type", { everyLayout: true }),
  flag("c", "say where it ought to be, without looking", { conventional: true }),
  flag("l", "list the candidates, without looking", { list: true }),
  layoutKindOption("d", "only layouts that depend on the platform", "dependent"),
  layoutKindOption("i", "only layouts that do not", "independent"),
  valueOption("r", "SEPARATOR", "put this between results", "separator"),
  valueOption("f", "FORMAT", "try this layout first (%p, %t, %s, %m)", "format"),
  valueOption("s", "SYSNAME", "look for this sysname", "sysname"),
  valueOption("m", "MACHTYPE", "look for this machine type", "machtype"),
  valueOption("check", "PATH", "show a locker's platforms, and what is wrong with it", "check"),
];

/** Pops an option's arguments off the stack `unread`: one, or all up to the next option. */
function takeValues(unread: string[], { isList }: { isList: boolean }): string[] {
  const count = isList
    ? unread.length - 1 - unread.findLastIndex((word) => word.startsWith("-"))
    : 1;
  return unread.splice(unread.length - count).reverse();
}

/**
 * athdir has its own parser, because its syntax differs from that of attach: options cannot be
 * combined (`-cl`) or repeated, and `-p` takes a list.
 */
function parseAthdirArguments(args: string[]): AthdirOptions {
  const [first = usageError("a path is needed"), type = "bin", extra] = args;
  if (!first.startsWith("-")) {
    if (extra !== undefined) usageError(`unexpected argument ${extra}`);
    return { paths: [first], type };
  }
  const settings: AthdirOptions = { paths: [] };
  const seen = new Set<Option<AthdirOptions>>();
  const unread = args.toReversed();
  while (unread.length) {
    const word = unread.pop() ?? "";
    const option = withCommonOptions(OPTIONS).find((option) => spellingsOf(option).includes(word));
    if (!option) usageError(`unexpected argument ${word}`);
    if (seen.has(option)) usageError(`${word} is given twice`);
    seen.add(option);
    const values = option.value
      ? takeValues(unread, { isList: option.value.endsWith("...") })
      : [""];
    if (!values.length) usageError(`${word} needs ${option.value}`);
    for (const value of values) option.apply(settings, value);
  }
  const extraneous = [...seen].find(({ names }) => !["check", "s", "m"].includes(names));
  if (settings.check !== undefined && extraneous) {
    usageError(`--check does not go with -${extraneous.names}`);
  }
  return settings;
}

/**
 * Returns the directories to print for one locker: every candidate with `-l`, the conventional one
 * with `-c`, and otherwise the first that exists.
 */
function directoriesFor(env: Environment, platform: Platform, query: AthdirOptions): string[] {
  if (query.list) {
    const paths = candidatesFor(platform, query).map(({ path }) => path);
    return query.conventional ? paths.slice(0, 1) : paths;
  }
  if (query.path && !query.conventional) checkDenoCanAccess(query.path);
  const found = findDirectory(platform, query);
  if (found === undefined) return [];
  // A relative path names nothing if the working directory has been deleted.
  return query.conventional || hasBaseDirectory(env, found) ? [found] : [];
}

/** `athdir` */
export const command: Command = {
  summary: "Print the directory of a locker that suits this platform.",
  usage: ["PATH [TYPE]", "[OPTION ...]", "--check PATH [-s SYSNAME]"],
  options: OPTIONS,

  run(args, terminal) {
    const settings = parseAthdirArguments(args);
    const env = readEnvironment(PLATFORM_VARIABLES);
    // detectPlatform ignores an ATHENA_SYS that equals its LOCKERS_DETECTED_ copy, so -s clears it.
    const asked = { ATHENA_SYS: settings.sysname, LOCKERS_DETECTED_ATHENA_SYS: undefined };
    const platform = detectPlatform(settings.sysname === undefined ? env : { ...env, ...asked });
    platform.machtype = settings.machtype ?? platform.machtype;
    if (settings.check !== undefined) return printCheck(terminal, env, platform, settings.check);

    // Without -p, there is still one query, which has no path.
    const paths = settings.paths.length ? settings.paths : [undefined];
    const results = paths.flatMap((path) => directoriesFor(env, platform, { ...settings, path }));
    if (!results.length) return 1;
    terminal.out(results.join(settings.separator ?? "\n"));
    return 0;
  },
};

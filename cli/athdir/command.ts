import { candidatesFor, type DirectoryQuery, findDirectory } from "../../lib/arch/layouts.ts";
import { detectPlatform, type Platform } from "../../lib/arch/platform.ts";
import {
  canLookAt,
  type Environment,
  PLATFORM_VARIABLES,
  readEnvironment,
} from "../../lib/os/environment.ts";
import { checkInReach } from "../../lib/os/files.ts";
import type { Command } from "../common/main.ts";
import {
  flag,
  type Option,
  spellingsOf,
  usageError,
  valued,
  withCommonOptions,
} from "../common/options.ts";
import { printCheck } from "./check.ts";

interface Settings extends DirectoryQuery {
  paths: string[];
  list?: boolean;
  check?: string;
  separator?: string;
  sysname?: string;
  machtype?: string;
}

function only(names: string, help: string, kind: DirectoryQuery["kind"]): Option<Settings> {
  return {
    names,
    help,
    apply(settings) {
      if (settings.kind) usageError("-d and -i exclude each other");
      settings.kind = kind;
    },
  };
}

function addPath(settings: Settings, path: string): void {
  settings.paths.push(path);
}

const OPTIONS: Option<Settings>[] = [
  valued("t", "TYPE", "the directory to find: bin, lib, man, ...", "type"),
  { names: "p", value: "PATH...", help: "the lockers to look in", apply: addPath },
  flag("e", "try every layout for every type", { everyLayout: true }),
  flag("c", "say where it ought to be, without looking", { conventional: true }),
  flag("l", "list the candidates, without looking", { list: true }),
  only("d", "only layouts that depend on the platform", "dependent"),
  only("i", "only layouts that do not", "independent"),
  valued("r", "SEPARATOR", "put this between results", "separator"),
  valued("f", "FORMAT", "try this layout first (%p, %t, %s, %m)", "format"),
  valued("s", "SYSNAME", "look for this sysname", "sysname"),
  valued("m", "MACHTYPE", "look for this machine type", "machtype"),
  valued("check", "PATH", "show a locker's platforms, and what is wrong with it", "check"),
];

/** Takes the arguments of an option from the end of `unread`: one, or all up to the next option. */
function takeValues(unread: string[], { isList }: { isList: boolean }): string[] {
  const count = isList
    ? unread.length - 1 - unread.findLastIndex((word) => word.startsWith("-"))
    : 1;
  return unread.splice(unread.length - count).reverse();
}

/** athdir's syntax is older than attach's: no bundles, no repeats, and a list after `-p`. */
function parse(args: string[]): Settings {
  const [first = usageError("a path is needed"), type = "bin", extra] = args;
  if (!first.startsWith("-")) {
    if (extra !== undefined) usageError(`unexpected argument ${extra}`);
    return { paths: [first], type };
  }
  const settings: Settings = { paths: [] };
  const seen = new Set<Option<Settings>>();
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

/** What is printed for one locker. */
function directoriesFor(env: Environment, platform: Platform, query: Settings): string[] {
  if (query.list) {
    const paths = candidatesFor(platform, query).map(({ path }) => path);
    return query.conventional ? paths.slice(0, 1) : paths;
  }
  if (query.path && !query.conventional) checkInReach(query.path);
  const found = findDirectory(platform, query);
  if (found === undefined) return [];
  return query.conventional || canLookAt(env, found) ? [found] : [];
}

/** `athdir` */
export const command: Command = {
  summary: "Print the directory of a locker that suits this platform.",
  usage: ["PATH [TYPE]", "[OPTION ...]", "--check PATH [-s SYSNAME]"],
  options: OPTIONS,

  run(args, terminal) {
    const settings = parse(args);
    const env = readEnvironment(PLATFORM_VARIABLES);
    const asked = { ATHENA_SYS: settings.sysname, LOCKERS_DETECTED_ATHENA_SYS: undefined };
    const platform = detectPlatform(settings.sysname === undefined ? env : { ...env, ...asked });
    platform.machtype = settings.machtype ?? platform.machtype;
    if (settings.check !== undefined) return printCheck(terminal, env, platform, settings.check);

    const paths = settings.paths.length ? settings.paths : [undefined];
    const results = paths.flatMap((path) => directoriesFor(env, platform, { ...settings, path }));
    if (!results.length) return 1;
    terminal.out(results.join(settings.separator ?? "\n"));
    return 0;
  },
};

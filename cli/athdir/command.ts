import { candidatesFor, type DirectoryQuery, findDirectory } from "../../lib/arch/layouts.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { canLookAt, PLATFORM_VARIABLES, readEnvironment } from "../../lib/os/environment.ts";
import { checkInReach } from "../../lib/os/files.ts";
import type { Command } from "../common/main.ts";
import { type Option, spellingsOf, usageError, withCommonOptions } from "../common/options.ts";
import { printCheck } from "./check.ts";

interface Settings extends DirectoryQuery {
  paths: string[];
  list?: boolean;
  check?: string;
  separator?: string;
  sysname?: string;
  machtype?: string;
}

function chooseKind(settings: Settings, kind: DirectoryQuery["kind"]): void {
  if (settings.kind) usageError("-d and -i exclude each other");
  settings.kind = kind;
}

const OPTIONS: Option<Settings>[] = [
  {
    names: "t",
    value: "TYPE",
    help: "the directory to find: bin, lib, man, ...",
    apply: (s, v) => s.type = v,
  },
  {
    names: "p",
    value: "PATH...",
    help: "the lockers to look in",
    apply: (s, v) => s.paths.push(v),
  },
  { names: "e", help: "try every layout for every type", apply: (s) => s.everyLayout = true },
  {
    names: "c",
    help: "say where it ought to be, without looking",
    apply: (s) => s.conventional = true,
  },
  { names: "l", help: "list the candidates, without looking", apply: (s) => s.list = true },
  {
    names: "d",
    help: "only layouts that depend on the platform",
    apply: (s) => chooseKind(s, "dependent"),
  },
  { names: "i", help: "only layouts that do not", apply: (s) => chooseKind(s, "independent") },
  {
    names: "r",
    value: "SEPARATOR",
    help: "put this between results",
    apply: (s, v) => s.separator = v,
  },
  {
    names: "f",
    value: "FORMAT",
    help: "try this layout first (%p, %t, %s, %m)",
    apply: (s, v) => s.format = v,
  },
  { names: "s", value: "SYSNAME", help: "look for this sysname", apply: (s, v) => s.sysname = v },
  {
    names: "m",
    value: "MACHTYPE",
    help: "look for this machine type",
    apply: (s, v) => s.machtype = v,
  },
  {
    names: "check",
    value: "PATH",
    help: "show a locker's platforms, and what is wrong with it",
    apply: (s, v) => s.check = v,
  },
];

/** athdir's syntax is older than attach's: no bundles, no repeats, and a list after `-p`. */
function parse(args: string[]): Settings {
  const [first = usageError("a path is needed"), type = "bin", extra] = args;
  if (!first.startsWith("-")) {
    if (extra !== undefined) usageError(`unexpected argument ${extra}`);
    return { paths: [first], type };
  }
  const settings: Settings = { paths: [] };
  const seen = new Set<Option<Settings>>();
  const rest = args.toReversed();
  for (let word; (word = rest.pop()) !== undefined;) {
    const option = withCommonOptions(OPTIONS).find((option) =>
      spellingsOf(option).includes(word ?? "")
    ) ??
      usageError(`unexpected argument ${word}`);
    if (seen.has(option)) usageError(`${word} is given twice`);
    seen.add(option);
    const takesList = option.value?.endsWith("...");
    const hasMore = (): boolean => rest.at(-1)?.startsWith("-") === false;
    if (option.value && (takesList ? !hasMore() : !rest.length)) {
      usageError(`${word} needs ${option.value}`);
    }
    do option.apply(settings, option.value && rest.pop() || ""); while (takesList && hasMore());
  }
  const extraneous = [...seen].find(({ names }) => !["check", "s", "m"].includes(names));
  if (settings.check !== undefined && extraneous) {
    usageError(`--check does not go with -${extraneous.names}`);
  }
  return settings;
}

/** `athdir` */
export const command: Command = {
  summary: "Print the directory of a locker that suits this platform.",
  usage: ["PATH [TYPE]", "[OPTION ...]", "--check PATH [-s SYSNAME]"],
  options: OPTIONS,

  run(args, terminal) {
    const settings = parse(args);
    const env = readEnvironment(PLATFORM_VARIABLES);
    const platform = detectPlatform({
      ATHENA_SYS: settings.sysname ?? env.ATHENA_SYS,
      ATHENA_SYS_COMPAT: env.ATHENA_SYS_COMPAT,
    });
    platform.machtype = settings.machtype ?? platform.machtype;
    if (settings.check !== undefined) return printCheck(terminal, env, platform, settings.check);

    const results = (settings.paths.length ? settings.paths : [undefined]).flatMap((path) => {
      const query = { ...settings, path };
      if (settings.list) {
        const paths = candidatesFor(platform, query).map(({ path }) => path);
        return settings.conventional ? paths.slice(0, 1) : paths;
      }
      if (path && !settings.conventional) checkInReach(path);
      const found = findDirectory(platform, query);
      return found !== undefined && (settings.conventional || canLookAt(env, found)) ? [found] : [];
    });
    if (!results.length) return 1;
    terminal.out(results.join(settings.separator ?? "\n"));
    return 0;
  },
};

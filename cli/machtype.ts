import { detectPlatform, type Platform, releaseName } from "../lib/arch/platform.ts";
import { PLATFORM_VARIABLES, readEnvironment } from "../lib/os/environment.ts";
import { VERSION } from "../lib/version.ts";
import type { Command } from "./common/main.ts";
import { flag, type Option, parseOptions, usageError } from "./common/options.ts";

// Athena's `machtype`, which prints facts about this machine, such as its sysname.

type FactReader = (platform: Platform, state: MachtypeOptions) => string;

interface MachtypeOptions {
  facts: FactReader[];
  /** The obsolete options that were given. Each is ignored with a message. */
  gone: string[];
  /** `-v` */
  isWordy?: boolean;
}

function factOption(names: string, help: string, read: FactReader): Option<MachtypeOptions> {
  return { names, help, apply: ({ facts }) => facts.push(read) };
}

function obsoleteOption(names: string, value?: string): Option<MachtypeOptions> {
  return {
    names,
    ...value && { value },
    help: "accepted; it tells nothing",
    apply: (s) => s.gone.push(`-${names}`),
  };
}

function systemName(): string {
  return Deno.build.os.replace(/^./, (letter) => letter.toUpperCase());
}

function memorySize(_: Platform, { isWordy }: MachtypeOptions): string {
  const kilobytes = Math.floor(Deno.systemMemoryInfo().total / 1024);
  return isWordy ? `${kilobytes} (${Math.floor(kilobytes / 1024)} M)` : `${kilobytes}`;
}

const OPTIONS: Option<MachtypeOptions>[] = [
  factOption("S", "the sysname", ({ sysname }) => sysname),
  factOption("C", "the compatible sysnames", ({ compatible }) => compatible.join(":")),
  factOption("c", "the processor", () => Deno.build.arch),
  factOption("N", "the operating system", systemName),
  factOption("E", "its release", releaseName),
  factOption("M", "the memory, in kilobytes", memorySize),
  factOption("A", "the version of lockers", () => VERSION),
  factOption("L", "the same", () => VERSION),
  factOption("q", "that this is no quickstation", () => "not_quickstation"),
  flag("v", "with -M, give megabytes too", { isWordy: true }),
  ...[..."DPdr"].map((letter) => obsoleteOption(letter)),
  ...[..."km"].map((letter) => obsoleteOption(letter, "FILE")),
];

/** `machtype` */
export const command: Command = {
  summary: "Print this machine's type, or one line for each option.",
  usage: ["[OPTION ...]"],
  options: OPTIONS,

  run(args, terminal) {
    const state: MachtypeOptions = { facts: [], gone: [] };
    parseOptions(args, OPTIONS, state, (word) => usageError(`unexpected argument ${word}`));
    const { facts, gone } = state;
    for (const option of gone) {
      terminal.log(option, "ignored, as it told of something that is gone");
    }
    const platform = detectPlatform(readEnvironment(PLATFORM_VARIABLES));
    // Print the machine type if no option asked for anything. -k and -m only named files to read.
    if (!facts.length && gone.every((option) => /[km]/.test(option))) {
      terminal.out(platform.machtype);
    }
    for (const read of facts) terminal.out(read(platform, state));
    return 0;
  },
};

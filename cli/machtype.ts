import { detectPlatform, type Platform, releaseName } from "../lib/arch/platform.ts";
import { PLATFORM_VARIABLES, readEnvironment } from "../lib/os/environment.ts";
import { VERSION } from "../lib/version.ts";
import type { Command } from "./common/main.ts";
import { flag, type Option, parseOptions, usageError } from "./common/options.ts";

type Fact = (platform: Platform, state: MachtypeOptions) => string;

interface MachtypeOptions {
  facts: Fact[];
  /** The options that asked about what is gone. */
  gone: string[];
  isWordy?: boolean;
}

function fact(names: string, help: string, read: Fact): Option<MachtypeOptions> {
  return { names, help, apply: ({ facts }) => facts.push(read) };
}

function obsolete(names: string, value?: string): Option<MachtypeOptions> {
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

function memory(_: Platform, { isWordy }: MachtypeOptions): string {
  const kilobytes = Math.floor(Deno.systemMemoryInfo().total / 1024);
  return isWordy ? `${kilobytes} (${Math.floor(kilobytes / 1024)} M)` : `${kilobytes}`;
}

const OPTIONS: Option<MachtypeOptions>[] = [
  fact("S", "the sysname", ({ sysname }) => sysname),
  fact("C", "the compatible sysnames", ({ compatible }) => compatible.join(":")),
  fact("c", "the processor", () => Deno.build.arch),
  fact("N", "the operating system", systemName),
  fact("E", "its release", releaseName),
  fact("M", "the memory, in kilobytes", memory),
  fact("A", "the version of lockers", () => VERSION),
  fact("L", "the same", () => VERSION),
  fact("q", "that this is no quickstation", () => "not_quickstation"),
  flag("v", "with -M, give megabytes too", { isWordy: true }),
  ...[..."DPdr"].map((letter) => obsolete(letter)),
  ...[..."km"].map((letter) => obsolete(letter, "FILE")),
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
    // -k and -m only said where to look.
    if (!facts.length && gone.every((option) => /[km]/.test(option))) {
      terminal.out(platform.machtype);
    }
    for (const read of facts) terminal.out(read(platform, state));
    return 0;
  },
};

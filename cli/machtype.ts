import { detectPlatform, type Platform } from "../lib/arch/platform.ts";
import { PLATFORM_VARIABLES, readEnvironment } from "../lib/os/environment.ts";
import type { Command } from "./common/main.ts";
import { type Option, parseOptions, usageError } from "./common/options.ts";

type Fact = (platform: Platform) => string;

function fact(names: string, help: string, read: Fact): Option<Fact[]> {
  return { names, help, apply: (facts) => facts.push(read) };
}

const OPTIONS = [
  fact("S", "the sysname", ({ sysname }) => sysname),
  fact("C", "the compatible sysnames", ({ compatible }) => compatible.join(":")),
  fact("c", "the processor", () => Deno.build.arch),
  fact(
    "N",
    "the operating system",
    () => Deno.build.os.replace(/^./, (letter) => letter.toUpperCase()),
  ),
  fact("E", "the version of its kernel", () => Deno.osRelease()),
  fact(
    "M",
    "the memory, in kilobytes",
    () => String(Math.floor(Deno.systemMemoryInfo().total / 1024)),
  ),
];

/** `machtype` */
export const command: Command = {
  summary: "Print this machine's type, or one line for each option.",
  usage: ["[OPTION ...]"],
  options: OPTIONS,

  run(args, terminal) {
    const facts: Fact[] = [];
    parseOptions(args, OPTIONS, facts, (word) => usageError(`unexpected argument ${word}`));
    const platform = detectPlatform(readEnvironment(PLATFORM_VARIABLES));
    terminal.out(facts.length ? facts.map((read) => read(platform)).join("\n") : platform.machtype);
    return 0;
  },
};

import { ExitCode, LockerError } from "../../lib/os/error.ts";
import { suggestionFor } from "../../lib/model/suggest.ts";

/** One row of a command's table of options. */
export interface Option<State> {
  /** Its letter, if it has one, and its long names: `"m mountpoint"`. */
  names: string;
  /** What its argument is called, if it takes one. */
  value?: string;
  help: string;
  apply(state: State, value: string): void;
  /** It applies to the names after it, and so does nothing at the end. */
  forNames?: boolean;
  /** The arguments after it are not for this table. */
  final?: boolean;
}

/** What `--help` and the completions say of a command. */
export interface Syntax<State = never> {
  summary: string;
  /** Each way to call it, without the command's name. */
  usage: string[];
  options: Option<State>[];
}

/** Thrown to end a command with `--help` or `--version`. */
export class InfoRequest {
  constructor(readonly topic: "help" | "version") {}
}

const info = (topic: InfoRequest["topic"], help: string, letters = ""): Option<unknown> => ({
  names: letters + topic,
  help,
  apply() {
    throw new InfoRequest(topic);
  },
});

/** `options`, and those that every command has. */
export function withCommonOptions<State>(options: readonly Option<State>[]): Option<State>[] {
  const letters = options.some(({ names }) => /^h\b/.test(names)) ? "? " : "? h ";
  return [...options, info("help", "show this help", letters), info("version", "show the version")];
}

/** The warning for options that no name follows, if there are any. */
export function idleWarning(idle: string[]): string | undefined {
  return idle.length
    ? `no name follows ${idle.join(" ")}, so it does nothing; options apply to the names after them`
    : undefined;
}

/** Fails with a usage error. */
export function usageError(message: string): never {
  throw new LockerError(ExitCode.usage, `${message}; see --help`);
}

function unknownLongOption(spelt: string, options: readonly Option<never>[]): never {
  const suggestion = suggestionFor(spelt, withCommonOptions(options).flatMap(spellingsOf));
  throw new LockerError(ExitCode.usage, `unknown option ${spelt}; ${suggestion ?? "see --help"}`);
}

/**
 * Applies options and operands to `state` in the order given, as Athena's commands do.
 * @returns The arguments that follow a `final` option, and the options for names that none follows.
 */
export function parseOptions<State>(
  args: readonly string[],
  options: readonly Option<State>[],
  state: State,
  onOperand: (word: string) => void,
): { rest: string[]; idle: string[] } {
  let idle: string[] = [];
  const operand = (word: string): void => (idle = [], onOperand(word));
  const named = (name: string): Option<State> | undefined =>
    name.includes(" ")
      ? undefined
      : withCommonOptions(options).find(({ names }) => ` ${names} `.includes(` ${name} `));
  const rest = args.toReversed();
  const apply = (option: Option<State>, spelt: string, attached?: string): void => {
    if (!option.value && attached !== undefined) usageError(`${spelt} takes no value`);
    const value = option.value &&
      (attached ?? rest.pop() ?? usageError(`${spelt} needs ${option.value}`));
    if (option.forNames) idle.push(spelt);
    option.apply(state, value ?? "");
  };

  for (let word; (word = rest.pop()) !== undefined;) {
    if (word === "--") {
      for (const name of rest.splice(0).reverse()) operand(name);
    } else if (word[0] !== "-" || word === "-") {
      operand(word);
    } else {
      const [spelt = ""] = word.split("=", 1);
      const attached = spelt === word ? undefined : word.slice(spelt.length + 1);
      const name = spelt.slice(spelt[1] === "-" ? 2 : 1);
      const long = name.length > 1 ? named(name) : undefined;
      if (long) {
        apply(long, spelt, attached);
        if (long.final) break;
        continue;
      }
      if (word.startsWith("--")) unknownLongOption(spelt, options);
      for (let letters = word.slice(1); letters;) {
        const [letter = ""] = letters;
        const option = named(letter) ?? usageError(`unknown option -${letter}`);
        letters = letters.slice(letter.length);
        apply(option, `-${letter}`, option.value && letters || undefined);
        if (option.final) {
          return { rest: [...letters ? [`-${letters}`] : [], ...rest.reverse()], idle };
        }
        if (option.value) break;
      }
    }
  }
  return { rest: rest.reverse(), idle };
}

/** The spellings of an option, as documentation gives them: `-m`, `--mountpoint`. */
export function spellingsOf({ names }: Option<never>): string[] {
  return names.split(" ").map((name) => name.length > 1 ? `--${name}` : `-${name}`);
}

/** The text of `--help`. */
export function helpText(name: string, { summary, usage, options }: Syntax): string {
  const rows = withCommonOptions(options).map((option) => ({
    head: [spellingsOf(option).join(", "), option.value].filter(Boolean).join(" "),
    help: option.help,
  }));
  const width = Math.max(...rows.map(({ head }) => head.length));
  return [
    ...usage.map((line, index) => `${index ? "      " : "usage:"} ${name} ${line}`.trimEnd()),
    "",
    summary,
    "",
    ...rows.map(({ head, help }) => `  ${head.padEnd(width)}  ${help}`),
  ].join("\n");
}

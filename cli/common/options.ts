import { suggestionFor } from "../../lib/model/suggest.ts";
import { inputError } from "../../lib/os/error.ts";

// A table-driven option parser, which also generates --help. It applies options in the order given,
// because in Athena's commands an option affects only the names that follow it.

/** One row of a command's table of options. */
export interface Option<State> {
  /** Its letter, if it has one, and its long names: `"m mountpoint"`. */
  names: string;
  /** What its argument is called, if it takes one. */
  value?: string;
  /** The text for `--help`. An option without it is internal, and is hidden from the user. */
  help?: string;
  apply(state: State, value: string): void;
  /** The option applies to the names after it, and so has no effect if none follows. */
  forNames?: boolean;
  /** Parsing stops after this option, and the remaining arguments are returned unparsed. */
  final?: boolean;
}

/** What `--help` and the completions say of a command. */
export interface Syntax<State = never> {
  summary: string;
  /** Each way to call it, without the command's name. */
  usage: string[];
  options: Option<State>[];
}

/** An option that sets `fields`. */
export function flag<State extends object>(
  names: string,
  help: string,
  fields: Partial<NoInfer<State>>,
): Option<State> {
  return { names, help, apply: (state) => Object.assign(state, fields) };
}

/** A flag that applies to the names after it. */
export function nameFlag<State extends object>(
  names: string,
  help: string,
  fields: Partial<NoInfer<State>>,
): Option<State> {
  return { ...flag<State>(names, help, fields), forNames: true };
}

/** The fields of `State` that can hold any text. */
type TextField<State> = {
  [Key in keyof State]-?: string extends State[Key] ? Key : never;
}[keyof State];

/** An option that stores its argument in `field`. `value` is the argument's name in `--help`. */
export function valueOption<State extends object>(
  names: string,
  value: string,
  help: string,
  field: TextField<NoInfer<State>>,
): Option<State> {
  return { names, value, help, apply: (state, text) => Object.assign(state, { [field]: text }) };
}

/** An option that is accepted for the sake of old scripts. */
export function ignored(names: string, help = "accepted; does nothing"): Option<unknown> {
  return { names, help, apply() {} };
}

/** Thrown to end a command with `--help` or `--version`. */
export class InfoRequest {
  constructor(readonly topic: "help" | "version") {}
}

function infoOption(topic: InfoRequest["topic"], help: string, letters = ""): Option<unknown> {
  return {
    names: letters + topic,
    help,
    apply() {
      throw new InfoRequest(topic);
    },
  };
}

/** Returns `options` plus `--help` and `--version`. `-h` means help unless the command uses it. */
export function withCommonOptions<State>(options: readonly Option<State>[]): Option<State>[] {
  const letters = options.some(({ names }) => /^h\b/.test(names)) ? "? " : "? h ";
  return [
    ...options,
    infoOption("help", "show this help", letters),
    infoOption("version", "show the version"),
  ];
}

/** The options that `--help`, completions and spelling suggestions offer. */
export function visibleOptions<State>(options: readonly Option<State>[]): Option<State>[] {
  return withCommonOptions(options).filter(({ help }) => help);
}

/** The warning for options that no name follows, if there are any. */
export function unusedOptionsWarning(unused: string[]): string | undefined {
  return unused.length
    ? `no name follows ${
      unused.join(" ")
    }, so it does nothing; options apply to the names after them`
    : undefined;
}

/** Fails with a usage error. */
export function usageError(message: string): never {
  throw inputError(`${message}; see --help`);
}

function unknownLongOption(spelt: string, options: readonly Option<never>[]): never {
  const suggestion = suggestionFor(spelt, visibleOptions(options).flatMap(spellingsOf));
  throw inputError(`unknown option ${spelt}; ${suggestion ?? "see --help"}`);
}

/** An option as it was typed. */
interface ParsedOption<State> {
  option: Option<State>;
  /** Its name with the dashes, for messages: `--type`, `-t`. */
  spelt: string;
  /** The value in the same word: `--type=NFS`, `-tNFS`. */
  attached: string | undefined;
}

function optionNamed<State>(
  name: string,
  options: readonly Option<State>[],
): Option<State> | undefined {
  if (name.includes(" ")) return undefined;
  return withCommonOptions(options).find(({ names }) => ` ${names} `.includes(` ${name} `));
}

/** Parses `word` as `--name` or `-name`. Returns `undefined` if it may be short options instead. */
function parseLongOption<State>(
  word: string,
  options: readonly Option<State>[],
): ParsedOption<State> | undefined {
  const [spelt = ""] = word.split("=", 1);
  const attached = spelt === word ? undefined : word.slice(spelt.length + 1);
  const name = spelt.slice(spelt[1] === "-" ? 2 : 1);
  const option = name.length > 1 ? optionNamed(name, options) : undefined;
  if (option) return { option, spelt, attached };
  if (word.startsWith("--")) unknownLongOption(spelt, options);
  return undefined;
}

/**
 * Yields each option in a word like `-qn`. Any letters after a `final` option are pushed on
 * `unread`, the stack of words still to be parsed: in `add -an`, `-a` leaves `-n` there.
 */
function* parseShortOptions<State>(
  word: string,
  options: readonly Option<State>[],
  unread: string[],
): Generator<ParsedOption<State>> {
  let letters = word.slice(1);
  while (letters) {
    const [letter = ""] = letters;
    const option = optionNamed(letter, options) ?? usageError(`unknown option -${letter}`);
    letters = letters.slice(letter.length);
    if (option.final && letters) unread.push(`-${letters}`);
    const attached = option.value && letters ? letters : undefined;
    yield { option, spelt: `-${letter}`, attached };
    if (option.value) return;
  }
}

/** Returns the option's argument, which is in the same word or else is popped from `unread`. */
function takeValue({ option, spelt, attached }: ParsedOption<never>, unread: string[]): string {
  if (option.value) return attached ?? unread.pop() ?? usageError(`${spelt} needs ${option.value}`);
  if (attached !== undefined) usageError(`${spelt} takes no value`);
  return "";
}

/**
 * Applies options and operands to `state` in the order given, as Athena's commands do.
 * @returns `rest`, the arguments after a `final` option, and `unused`, the `forNames` options that
 * no name follows.
 */
export function parseOptions<State>(
  args: readonly string[],
  options: readonly Option<State>[],
  state: State,
  onOperand: (word: string) => void,
): { rest: string[]; unused: string[] } {
  // The words are kept in reverse order, because pop() is cheaper than shift().
  const unread = args.toReversed();
  let unused: string[] = [];
  while (unread.length) {
    const word = unread.pop() ?? "";
    if (word === "--" || word === "-" || !word.startsWith("-")) {
      const operands = word === "--" ? unread.splice(0).reverse() : [word];
      if (operands.length) unused = [];
      for (const operand of operands) onOperand(operand);
      continue;
    }
    const long = parseLongOption(word, options);
    for (const parsed of long ? [long] : parseShortOptions(word, options, unread)) {
      const { option, spelt } = parsed;
      option.apply(state, takeValue(parsed, unread));
      if (option.forNames) unused.push(spelt);
      if (option.final) return { rest: unread.reverse(), unused };
    }
  }
  return { rest: [], unused };
}

/** The spellings of an option, as documentation gives them: `-m`, `--mountpoint`. */
export function spellingsOf({ names }: Option<never>): string[] {
  return names.split(" ").map((name) => name.length > 1 ? `--${name}` : `-${name}`);
}

/** The text of `--help`. */
export function helpText(name: string, { summary, usage, options }: Syntax): string {
  const rows = visibleOptions(options).map((option) => ({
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

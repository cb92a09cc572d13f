import { inputError } from "../os/error.ts";

// A recursive-descent parser that compiles a POSIX basic regular expression to the instructions
// that regex.ts runs. The patterns of attach.conf are not translated to a RegExp, because that can
// take exponential time on a locker name that a user chooses.

/**
 * One instruction of a compiled pattern. `fork` continues both at the next instruction and at
 * `offset`. Offsets are relative, so compiled pieces can be concatenated unchanged. `save` stores
 * the current position: slot 2N is the start of group N, and slot 2N + 1 is its end. `boundary`
 * consumes nothing, and tests the characters on either side, which are "" at the ends of the text.
 */
export type Instruction =
  | { op: "character"; accepts: (character: string) => boolean }
  | { op: "boundary"; holds: (before: string, after: string) => boolean }
  | { op: "fork"; offset: number }
  | { op: "jump"; offset: number }
  | { op: "save"; slot: number }
  | { op: "backreference"; group: number };

const MAX_LENGTH = 1024;
const MAX_REPEAT = 255;
// So many instructions take about a tenth of a second on a locker name of 1,024 characters.
const MAX_INSTRUCTIONS = 1100;

/** The end of the pattern, `\|` or `\)`. */
const END_OF_SEQUENCE = /^(?:$|\\[|)])/;

// The POSIX character classes. They are strings, compiled on first use, because V8 is slow to parse
// Unicode properties.
const CLASSES = new Map(Object.entries({
  alpha: "\\p{L}",
  digit: "0-9",
  alnum: "\\p{L}0-9",
  upper: "\\p{Lu}",
  lower: "\\p{Ll}",
  space: "\\s",
  blank: " \\t",
  punct: "\\p{P}\\p{S}",
  print: "\\P{C}",
  graph: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}",
  cntrl: "\\p{Cc}",
  xdigit: "0-9A-Fa-f",
}));

/** Returns a test for `members`, the inside of a JavaScript character class, such as `^0-9`. */
function inSet(members: string, ignoreCase = false): (character: string) => boolean {
  let set: RegExp | undefined;
  return (character) => {
    set ??= new RegExp(`[${members}]`, ignoreCase ? "iu" : "u");
    return set.test(character);
  };
}

const isWord = inSet("\\p{L}0-9_");
const START: Instruction = { op: "boundary", holds: (before) => before === "" };
const END: Instruction = { op: "boundary", holds: (_, after) => after === "" };

// GNU's additions, which Athena's tools had through glibc.
const ESCAPES: Record<string, Instruction> = {
  "w": { op: "character", accepts: isWord },
  "W": { op: "character", accepts: inSet("^\\p{L}0-9_") },
  "s": { op: "character", accepts: inSet("\\s") },
  "S": { op: "character", accepts: inSet("\\S") },
  "<": { op: "boundary", holds: (before, after) => !isWord(before) && isWord(after) },
  ">": { op: "boundary", holds: (before, after) => isWord(before) && !isWord(after) },
  "b": { op: "boundary", holds: (before, after) => isWord(before) !== isWord(after) },
  "B": { op: "boundary", holds: (before, after) => isWord(before) === isWord(after) },
  "`": START,
  "'": END,
};

function fail(reason: string): never {
  throw inputError(reason);
}

function checkSize(instructions: number): void {
  if (instructions > MAX_INSTRUCTIONS) fail("the pattern repeats too much");
}

/** Compiles `piece\{min,max\}`: `min` copies, then a loop or `max - min` optional copies. */
function repeat(piece: Instruction[], min: number, max: number): Instruction[] {
  const { length } = piece;
  checkSize((length + 1) * (max === Infinity ? min + 1 : max));
  const skip = (offset: number): Instruction => ({ op: "fork", offset });
  // The loop is: fork to after the jump; the piece; jump back to the fork.
  const optional: Instruction[][] = max === Infinity
    ? [[skip(length + 2), ...piece, { op: "jump", offset: -length - 1 }]]
    : Array(max - min).fill([skip(length + 1), ...piece]);
  return [...Array<Instruction[]>(min).fill(piece), ...optional].flat();
}

class Parser {
  #groups = 0;
  readonly #closedGroups = new Set<number>();

  readonly #hasReferences: boolean;

  constructor(public rest: string, readonly ignoreCase: boolean) {
    this.#hasReferences = /\\[1-9]/.test(rest);
  }

  /** Consumes `token` if the remaining input begins with it. `token` must be anchored with `^`. */
  #take(token: RegExp): RegExpExecArray | null {
    const match = token.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }

  alternatives(): Instruction[] {
    const first = this.#sequence();
    if (!this.#take(/^\\\|/)) return first;
    const others = this.alternatives();
    return [
      { op: "fork", offset: first.length + 2 },
      ...first,
      { op: "jump", offset: others.length + 1 },
      ...others,
    ];
  }

  #sequence(): Instruction[] {
    const program: Instruction[] = this.#take(/^\^/) ? [START] : [];
    while (!END_OF_SEQUENCE.test(this.rest)) {
      let piece = this.#atom();
      for (let bounds = this.#quantifier(); bounds; bounds = this.#quantifier()) {
        piece = repeat(piece, ...bounds);
      }
      program.push(...piece);
      checkSize(program.length);
    }
    return program;
  }

  /** Parses `*`, `\+`, `\?` or `\{N,M\}`, and returns the minimum and maximum count. */
  #quantifier(): [number, number] | undefined {
    if (this.#take(/^\*/)) return [0, Infinity];
    if (this.#take(/^\\\+/)) return [1, Infinity];
    if (this.#take(/^\\\?/)) return [0, 1];
    if (!this.#take(/^\\\{/)) return undefined;
    // This takes `2\}`, `2,\}`, `,5\}` or `2,5\}`. The lookahead refuses an empty count.
    const [, low, comma, high] = this.#take(/^(?=[\d,])(\d*)(,?)(\d*)\\\}/) ??
      fail("\\{ must be followed by N, N, or N,M and then \\}");
    const min = Number(low);
    const upperBound = high ? Number(high) : Infinity;
    const max = comma ? upperBound : min;
    if (min > max) fail(`\\{${min},${max}\\} counts backwards`);
    if ((high ? max : min) > MAX_REPEAT) fail(`a count may be at most ${MAX_REPEAT}`);
    return [min, max];
  }

  #atom(): Instruction[] {
    const [token = ""] = this.#take(/^\\?./su) ?? [];
    if (token === "\\(") return this.#group();
    if (token === "[") return [this.#bracket()];
    if (token === ".") return [{ op: "character", accepts: () => true }];
    if (token === "$" && END_OF_SEQUENCE.test(this.rest)) return [END];
    if (token === "\\") fail("the pattern ends in a backslash");
    if (!token.startsWith("\\")) return [this.#literal(token)];
    const escaped = token.slice(1);
    if (!/[1-9]/.test(escaped)) return [ESCAPES[escaped] ?? this.#literal(escaped)];
    if (!this.#closedGroups.has(Number(escaped))) fail(`${token} refers to no group`);
    return [{ op: "backreference", group: Number(escaped) }];
  }

  #literal(text: string): Instruction {
    const wanted = this.ignoreCase ? text.toLowerCase() : text;
    return { op: "character", accepts: (character) => character === wanted };
  }

  #group(): Instruction[] {
    const group = ++this.#groups;
    const body = this.alternatives();
    if (!this.#take(/^\\\)/)) fail("\\( is never closed");
    this.#closedGroups.add(group);
    // Positions are saved only for back-references, which can name only groups 1 to 9.
    if (!this.#hasReferences || group > 9) return body;
    return [{ op: "save", slot: 2 * group }, ...body, { op: "save", slot: 2 * group + 1 }];
  }

  /** Parses a bracket expression after its `[`, and translates it to a JavaScript class. */
  #bracket(): Instruction {
    const negated = this.#take(/^\^/) !== null;
    const escapeCodePoint = (code: number): string => `\\u{${code.toString(16)}}`;
    let members = "";
    // The closing `]` is looked for only after the first member, so `[]a]` has `]` as a member.
    do {
      const name = this.#take(/^\[:(.*?):\]/)?.[1];
      if (name !== undefined) {
        members += CLASSES.get(name) ?? fail(`[:${name}:] is not a character class`);
        continue;
      }
      const low = this.#bracketCharacter();
      const high = this.#take(/^-(?!\])/) ? this.#bracketCharacter() : low;
      if (low > high) fail("a range in [ ] runs backwards");
      members += `${escapeCodePoint(low)}-${escapeCodePoint(high)}`;
    } while (!this.#take(/^\]/));
    return { op: "character", accepts: inSet(negated ? `^${members}` : members, this.ignoreCase) };
  }

  /** Parses one character, also written as `[.c.]` or `[=c=]`, and returns its code point. */
  #bracketCharacter(): number {
    const [, , enclosed, plain = ""] = this.#take(/^(?:\[([.=])(.)\1\]|(?!\[[.=:])(.))/su) ??
      fail("[ is never closed");
    return (enclosed ?? plain).codePointAt(0) ?? 0;
  }
}

/** Compiles a POSIX basic regular expression. With `ignoreCase`, it expects lower-case text. */
export function parseRegex(source: string, ignoreCase: boolean): Instruction[] {
  if (source.length > MAX_LENGTH) fail("the pattern is longer than the limit of 1,024 characters");
  const parser = new Parser(source, ignoreCase);
  const program = parser.alternatives();
  checkSize(program.length);
  if (parser.rest) fail("\\) closes no group");
  return program;
}

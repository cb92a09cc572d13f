import { notAllowedError } from "../os/error.ts";
import { type Instruction, parseRegex } from "./regex_parser.ts";

// Back-references have no bound but this. Giving up refuses the request; it never allows it.
const MAX_STEPS_WITH_CAPTURES = 20_000;

/**
 * Tries every way through the pattern at once, so each character costs at most one visit to each
 * step. JavaScript's own engine backtracks, and a user could choose a name on which it never ends.
 */
function scan(program: Instruction[], text: string[]): boolean {
  const visitedAt = new Int32Array(program.length + 1).fill(-1);
  let steps: number[] = [];
  for (let position = 0; position <= text.length; position++) {
    const character = text[position] ?? "";
    const next: number[] = [];
    for (let step: number | undefined = 0; step !== undefined; step = steps.pop()) {
      for (; visitedAt[step] !== position; step++) {
        visitedAt[step] = position;
        const instruction: Instruction | undefined = program[step];
        if (!instruction) return true;
        const { op } = instruction;
        if (op === "character") {
          if (instruction.accepts(character)) next.push(step + 1);
          break;
        }
        if (op === "fork") steps.push(step + instruction.offset);
        else if (op === "jump") step += instruction.offset - 1;
        else if (op === "boundary" && !instruction.holds(text[position - 1] ?? "", character)) {
          break;
        }
      }
    }
    steps = next;
  }
  return false;
}

/** One way through a pattern. */
interface Thread {
  step: number;
  position: number;
  captures: number[];
}

/** Tries one way after another, as each has captures of its own. */
class Backtracker {
  readonly #threads: Thread[];
  readonly #forksSeen = new Set<string>();
  #spent = 0;

  constructor(readonly program: Instruction[], readonly text: string[]) {
    this.#threads = [...text, ""].map((_, position) => ({ step: 0, position, captures: [0] }))
      .reverse();
  }

  matches(): boolean {
    for (let thread = this.#threads.pop(); thread; thread = this.#threads.pop()) {
      if (this.#reachesEnd(thread)) return true;
    }
    return false;
  }

  #reachesEnd(thread: Thread): boolean {
    while (true) {
      const instruction = this.program[thread.step];
      if (!instruction) return true;
      this.#spent++;
      if (this.#spent > MAX_STEPS_WITH_CAPTURES) {
        throw notAllowedError("its back-references take too long to try");
      }
      if (!this.#survives(thread, instruction)) return false;
      thread.step += instruction.op === "jump" ? instruction.offset : 1;
    }
  }

  #survives(thread: Thread, instruction: Instruction): boolean {
    const { text } = this;
    const { position } = thread;
    switch (instruction.op) {
      case "character":
        thread.position++;
        return position < text.length && instruction.accepts(text[position] ?? "");
      case "boundary":
        return instruction.holds(text[position - 1] ?? "", text[position] ?? "");
      case "jump":
        return true;
      case "fork":
        return this.#fork(thread, instruction.offset);
      case "save":
        thread.captures = [...thread.captures];
        thread.captures[instruction.slot] = position;
        return true;
      case "backreference":
        return this.#repeatsGroup(thread, instruction.group);
    }
  }

  /** Keeps the other way for later. A thread that comes where another has been is dropped. */
  #fork({ step, position, captures }: Thread, offset: number): boolean {
    const key = `${step} ${position} ${captures}`;
    if (this.#forksSeen.has(key)) return false;
    this.#forksSeen.add(key);
    this.#threads.push({ step: step + offset, position, captures });
    return true;
  }

  #repeatsGroup(thread: Thread, group: number): boolean {
    const start = thread.captures[2 * group];
    const end = thread.captures[2 * group + 1];
    if (end === undefined) return false;
    for (const character of this.text.slice(start, end)) {
      this.#spent++;
      if (character !== this.text[thread.position]) return false;
      thread.position++;
    }
    return true;
  }
}

function compile(source: string, ignoreCase: boolean): (characters: string[]) => boolean {
  const program = parseRegex(source, ignoreCase);
  const hasReferences = program.some(({ op }) => op === "backreference");
  return (text) => hasReferences ? new Backtracker(program, text).matches() : scan(program, text);
}

/** Turns a POSIX basic regular expression into a test of whether it matches anywhere in a text. */
export function compileRegex(source: string, ignoreCase = false): (text: string) => boolean {
  const fold = (text: string): string => ignoreCase ? text.toLowerCase() : text;
  // A simple pattern cannot have a syntax error, so it is compiled only once a text has its leading
  // letters. That halves the time for an attach.conf with thousands of rules.
  const isSimple = source.length < 100 &&
    !/[\\[]/.test(source.replace(/\[\^?(?:a-z|A-Z|0-9|[\w/.])+\]/g, ""));
  const letters = isSimple ? fold(/^\^?([\w/-]*)(?!\*)/.exec(source)?.[1] ?? "") : "";
  let test = isSimple ? undefined : compile(source, ignoreCase);
  return (text) => {
    if (!fold(text).includes(letters)) return false;
    test ??= compile(source, ignoreCase);
    return test([...fold(text)]);
  };
}

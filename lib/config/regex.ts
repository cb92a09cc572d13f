import { notAllowedError } from "../os/error.ts";
import { type Instruction, parseRegex } from "./regex_parser.ts";

// Matches attach.conf's POSIX basic regular expressions, which regex_parser.ts compiles.
// JavaScript's own engine backtracks, so a user could choose a name that takes it exponential time.

// A pattern with back-references needs backtracking. After this many steps, the match throws.
const MAX_STEPS_WITH_CAPTURES = 20_000;

/**
 * Whether `program`, which has no back-references, matches anywhere in `text`. This is Thompson's
 * NFA simulation: each character visits each instruction at most once.
 */
function simulateNfa(program: Instruction[], text: string[]): boolean {
  // A step is an index into `program`, and the index past its end means a match. `visitedAt` has
  // the last position at which each step ran, and `steps` those still to run at this position.
  const visitedAt = new Int32Array(program.length + 1).fill(-1);
  let steps: number[] = [];
  for (let position = 0; position <= text.length; position++) {
    const character = text[position] ?? "";
    const next: number[] = [];
    // Every position also starts at instruction 0, because a match may begin anywhere.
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
        // A jump subtracts 1 to make up for the loop's `step++`.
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

/** The state of one attempt at a match. `step` is the index of the next instruction. */
interface Thread {
  step: number;
  position: number;
  /** The positions that `save` has stored, by slot. Slots 0 and 1 are unused. */
  captures: number[];
}

/** A backtracking matcher for patterns with back-references, where each thread has its captures. */
class Backtracker {
  readonly #threads: Thread[];
  readonly #forksSeen = new Set<string>();
  #stepsTaken = 0;

  constructor(readonly program: Instruction[], readonly text: string[]) {
    // A thread starts at every position, including the end. The leftmost is on top of the stack.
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
      this.#stepsTaken++;
      if (this.#stepsTaken > MAX_STEPS_WITH_CAPTURES) {
        throw notAllowedError("its back-references take too long to try");
      }
      if (!this.#execute(thread, instruction)) return false;
      thread.step += instruction.op === "jump" ? instruction.offset : 1;
    }
  }

  /** Executes one instruction. Returns false if the thread fails to match. */
  #execute(thread: Thread, instruction: Instruction): boolean {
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
        return this.#matchBackreference(thread, instruction.group);
    }
  }

  /** Queues the other branch. Returns false if a thread has already been in this exact state. */
  #fork({ step, position, captures }: Thread, offset: number): boolean {
    const key = `${step} ${position} ${captures}`;
    if (this.#forksSeen.has(key)) return false;
    this.#forksSeen.add(key);
    this.#threads.push({ step: step + offset, position, captures });
    return true;
  }

  #matchBackreference(thread: Thread, group: number): boolean {
    const start = thread.captures[2 * group];
    const end = thread.captures[2 * group + 1];
    if (end === undefined) return false;
    for (const character of this.text.slice(start, end)) {
      this.#stepsTaken++;
      if (character !== this.text[thread.position]) return false;
      thread.position++;
    }
    return true;
  }
}

function compile(source: string, ignoreCase: boolean): (characters: string[]) => boolean {
  const program = parseRegex(source, ignoreCase);
  const hasReferences = program.some(({ op }) => op === "backreference");
  return (text) =>
    hasReferences ? new Backtracker(program, text).matches() : simulateNfa(program, text);
}

/**
 * Compiles a POSIX basic regular expression to a function that tests for a match anywhere. That
 * function throws if back-references take too many steps.
 */
export function compileRegex(source: string, ignoreCase = false): (text: string) => boolean {
  const fold = (text: string): string => ignoreCase ? text.toLowerCase() : text;
  // A simple pattern is short, and has no backslash and only plain brackets such as `[^/]` or
  // `[a-z]`. It cannot have a syntax error, so compiling it can wait until some text contains its
  // literal prefix: `gnu` for `^gnu.*`, and `gn` for `gnu*`. That halves the time for an
  // attach.conf with thousands of rules.
  const isSimple = source.length < 100 &&
    !/[\\[]/.test(source.replace(/\[\^?(?:a-z|A-Z|0-9|[\w/.])+\]/g, ""));
  const literalPrefix = isSimple ? fold(/^\^?([\w/-]*)(?!\*)/.exec(source)?.[1] ?? "") : "";
  let test = isSimple ? undefined : compile(source, ignoreCase);
  return (text) => {
    if (!fold(text).includes(literalPrefix)) return false;
    test ??= compile(source, ignoreCase);
    return test([...fold(text)]);
  };
}

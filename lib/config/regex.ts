import { ExitCode, LockerError } from "../os/error.ts";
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

/** Tries one way after another, as each has captures of its own. */
function backtrack(program: Instruction[], text: string[]): boolean {
  const seen = new Set<string>();
  const threads = [...text, ""].map((_, position) => ({ step: 0, position, captures: [0] }))
    .reverse();
  for (let thread, spent = 0; (thread = threads.pop());) {
    let { step, position, captures } = thread;
    for (let alive = true; alive; step++) {
      const instruction = program[step];
      if (!instruction) return true;
      if (++spent > MAX_STEPS_WITH_CAPTURES) {
        throw new LockerError(ExitCode.notAllowed, "its back-references take too long to try");
      }
      switch (instruction.op) {
        case "character":
          alive = position < text.length && instruction.accepts(text[position++] ?? "");
          break;
        case "boundary":
          alive = instruction.holds(text[position - 1] ?? "", text[position] ?? "");
          break;
        case "jump":
          step += instruction.offset - 1;
          break;
        case "fork":
          alive = seen.size < seen.add(`${step} ${position} ${captures}`).size;
          if (alive) threads.push({ step: step + instruction.offset, position, captures });
          break;
        case "save":
          captures = Object.assign([...captures], { [instruction.slot]: position });
          break;
        case "backreference": {
          const end = captures[2 * instruction.group + 1];
          alive = end !== undefined && text.slice(captures[2 * instruction.group], end)
            .every((character) => (spent++, character === text[position++]));
        }
      }
    }
  }
  return false;
}

function compile(source: string, ignoreCase: boolean): (text: string) => boolean {
  const program = parseRegex(source, ignoreCase);
  const run = program.some(({ op }) => op === "backreference") ? backtrack : scan;
  return (text) => run(program, [...text]);
}

/** Turns a POSIX basic regular expression into a test of whether it matches anywhere in a text. */
export function compileRegex(source: string, ignoreCase = false): (text: string) => boolean {
  const fold = (text: string): string => ignoreCase ? text.toLowerCase() : text;
  // Most patterns are too simple to be wrong, and most texts lack their first letters. Those
  // patterns are never compiled.
  const isSimple = source.length < 100 &&
    !/[\\[]/.test(source.replace(/\[\^?(?:a-z|A-Z|0-9|[\w/.])+\]/g, ""));
  const start = isSimple ? fold(/^\^?([\w/-]*)(?!\*)/.exec(source)?.[1] ?? "") : "";
  let test = isSimple ? undefined : compile(source, ignoreCase);
  return (text) => fold(text).includes(start) && (test ??= compile(source, ignoreCase))(fold(text));
}

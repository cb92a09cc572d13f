import { ExitCode, LockerError } from "../error.ts";
import { type Instruction, parseRegex } from "./regex_parser.ts";

// Only back-references can come near this. Giving up refuses the request; it never allows it.
const MAX_STATES_WITH_CAPTURES = 200_000;

interface Thread {
  step: number;
  position: number;
  captures: readonly number[];
}

/**
 * Visits each pair of step and position once. JavaScript's own engine backtracks, and a user could
 * choose a name on which it never finishes.
 */
function run(program: Instruction[], referenced: Set<number>, text: string[]): boolean {
  const seen = new Set<number | string>();
  const threads: Thread[] = [];
  for (let position = text.length; position >= 0; position--) {
    threads.push({ step: 0, position, captures: [] });
  }
  for (let thread; (thread = threads.pop());) {
    let { step, position, captures } = thread;
    for (let alive = true; alive; step++) {
      const instruction = program[step];
      if (!instruction) return true;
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
        case "fork": {
          const place = position * program.length + step;
          const state = captures.length ? `${place} ${captures}` : place;
          alive = !seen.has(state);
          seen.add(state);
          if (alive) threads.push({ step: step + instruction.offset, position, captures });
          if (captures.length && seen.size > MAX_STATES_WITH_CAPTURES) {
            throw new LockerError(ExitCode.notAllowed, "its back-references take too long to try");
          }
          break;
        }
        case "save":
          if (!referenced.has(instruction.slot >> 1)) break;
          captures = Object.assign([...captures], { [instruction.slot]: position });
          break;
        case "backreference": {
          const end = captures[2 * instruction.group + 1];
          alive = end !== undefined && text.slice(captures[2 * instruction.group], end)
            .every((character) => character === text[position++]);
        }
      }
    }
  }
  return false;
}

function compile(source: string, ignoreCase: boolean): (text: string) => boolean {
  const program = parseRegex(source, ignoreCase);
  const referenced = new Set<number>();
  for (const step of program) if (step.op === "backreference") referenced.add(step.group);
  return (text) => run(program, referenced, [...text]);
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

import { ENTRY_TYPES } from "../model/filesystem.ts";
import { getOrCreate, unique } from "../os/collections.ts";
import { type Pattern, prefixAdmits, type Rule } from "./rule.ts";

// Whether one pattern covers another is judged by the plain text with which the later one begins.
// That finds the usual mistakes, and never accuses a rule that can match.

const KEY_LENGTH = 8;
// Comparing each rule with every earlier one that begins alike would take quadratic time.
const MAX_ALIKE = 20;

/** Text that everything which a pattern matches must hold, and whether that begins or ends it. */
interface Sample {
  text: string;
  atStart: boolean;
  atEnd: boolean;
}

function sampleOf({ regex }: Pattern): Sample {
  const [whole = "", caret, plain = ""] = regex.includes("\\|")
    ? []
    : /^(\^?)((?:(?:[^\\.[*$]|\\[\\.[*$^])(?!\*|\\[{?+]))*)/u.exec(regex) ?? [];
  const text = plain.replace(/\\(.)/g, "$1");
  return { text, atStart: Boolean(caret), atEnd: regex.slice(whole.length) === "$" };
}

function alwaysMatches({ regex, test }: Pattern, { text, atStart, atEnd }: Sample): boolean {
  // No name or mountpoint is empty.
  if (/^\^?\.?(?:\.\*\$?)?$/.test(regex)) return true;
  const looksBack = /(?<!\[)\^|\\[<>bB`]/.test(regex);
  const looksAhead = /\$|\\[<>bB']/.test(regex);
  try {
    return (atStart || !looksBack) && (atEnd || !looksAhead) && test(text);
  } catch {
    // Its back-references took too long, so nothing is known.
    return false;
  }
}

/** Every short piece of `text`. An earlier pattern's own sample must begin with one of them. */
function keysIn(text: string): Set<string> {
  const keys = new Set([""]);
  for (let start = 0; start < text.length; start++) {
    for (let size = 1; size <= KEY_LENGTH; size++) keys.add(text.slice(start, start + size));
  }
  return keys;
}

/**
 * The rules that can never decide, each with the earlier ones that always do.
 * @param start What every subject begins with.
 */
export function shadowedRules<T>(rules: Rule<T>[], start = ""): [Rule<T>, Rule<T>[]][] {
  const earlier = new Map<string, Rule<T>[]>();
  const shadowed: [Rule<T>, Rule<T>[]][] = [];
  for (const rule of rules) {
    const sample = sampleOf(rule.pattern);
    const samples = [sample, { text: start, atStart: true, atEnd: false }];
    const covering = [...keysIn(start + sample.text.toLowerCase())]
      .flatMap((key) => earlier.get(key) ?? [])
      .filter(({ pattern }) =>
        pattern.regex === rule.pattern.regex ||
        samples.some((sample) => alwaysMatches(pattern, sample))
      );
    const winners = ENTRY_TYPES.flatMap((type) =>
      [true, false].filter((explicit) => prefixAdmits(rule.pattern, type, explicit))
        .map((explicit) => covering.find(({ pattern }) => prefixAdmits(pattern, type, explicit)))
    );
    if (winners.length && winners.every((winner) => winner !== undefined)) {
      shadowed.push([rule, unique(winners)]);
    } else {
      const key = sample.text.toLowerCase().slice(0, KEY_LENGTH);
      const others = getOrCreate(earlier, key, () => []);
      if (others.length < MAX_ALIKE) others.push(rule);
    }
  }
  return shadowed;
}

import { ENTRY_TYPES } from "../model/filesystem.ts";
import { getOrCreate, unique } from "../os/collections.ts";
import { type Pattern, prefixAdmits, type Rule } from "./rule.ts";

// Finds rules that can never apply because earlier rules always match first, for `attach --check`.
// The test is a heuristic: it tries each earlier pattern on the literal text that a later pattern
// begins with. That finds the common mistakes, and never reports a rule that can apply.

/** Earlier rules are indexed by this many leading characters of their literal text. */
const KEY_LENGTH = 8;
// Without a limit, many rules with the same key would take quadratic time.
const MAX_RULES_PER_KEY = 20;

/** Text that every match of a pattern contains, and whether it is anchored at either end. */
interface RequiredText {
  text: string;
  atStart: boolean;
  atEnd: boolean;
}

/**
 * Returns the literal text that a pattern begins with: `gnu` for `^gnu.*`, and `gn` for `gnu*`. A
 * pattern with alternatives gives the empty string.
 */
function requiredTextOf({ regex }: Pattern): RequiredText {
  // `plain` is a run of ordinary or escaped characters, none of which has a quantifier after it.
  const [whole = "", caret, plain = ""] = regex.includes("\\|")
    ? []
    : /^(\^?)((?:(?:[^\\.[*$]|\\[\\.[*$^])(?!\*|\\[{?+]))*)/u.exec(regex) ?? [];
  const text = plain.replace(/\\(.)/g, "$1");
  return { text, atStart: Boolean(caret), atEnd: regex.slice(whole.length) === "$" };
}

/** Whether the pattern is certain to match every string that contains the required text. */
function alwaysMatches({ regex, test }: Pattern, { text, atStart, atEnd }: RequiredText): boolean {
  // Patterns such as `.*` and `^.` match everything, because no name or mountpoint is empty.
  if (/^\^?\.?(?:\.\*\$?)?$/.test(regex)) return true;
  // An anchor or a word boundary depends on what surrounds the text. So a match on the text alone
  // is proof only if the text is anchored on that side.
  const looksBack = /(?<!\[)\^|\\[<>bB`]/.test(regex);
  const looksAhead = /\$|\\[<>bB']/.test(regex);
  try {
    return (atStart || !looksBack) && (atEnd || !looksAhead) && test(text);
  } catch {
    // The pattern's back-references exceeded the step limit, so the answer is unknown.
    return false;
  }
}

/** Returns each substring of up to `KEY_LENGTH` characters, to look up the rules that may match. */
function indexKeysIn(text: string): Set<string> {
  const keys = new Set([""]);
  for (let start = 0; start < text.length; start++) {
    for (let size = 1; size <= KEY_LENGTH; size++) keys.add(text.slice(start, start + size));
  }
  return keys;
}

/**
 * Returns each rule that can never apply, with the earlier rules that always match instead.
 * @param start Text that every subject begins with, such as `/` for mountpoints.
 */
export function shadowedRules<T>(rules: Rule<T>[], start = ""): [Rule<T>, Rule<T>[]][] {
  const earlier = new Map<string, Rule<T>[]>();
  const shadowed: [Rule<T>, Rule<T>[]][] = [];
  for (const rule of rules) {
    const required = requiredTextOf(rule.pattern);
    const requiredTexts = [required, { text: start, atStart: true, atEnd: false }];
    // These earlier rules match every text that `rule` does, if their `{…}` prefixes are ignored.
    const covering = [...indexKeysIn(start + required.text.toLowerCase())]
      .flatMap((key) => earlier.get(key) ?? [])
      .filter(({ pattern }) =>
        pattern.regex === rule.pattern.regex ||
        requiredTexts.some((required) => alwaysMatches(pattern, required))
      );
    // Each type that `rule` admits, explicit or not, must have a covering rule that admits it too.
    const winners = ENTRY_TYPES.flatMap((type) =>
      [true, false].filter((explicit) => prefixAdmits(rule.pattern, type, explicit))
        .map((explicit) => covering.find(({ pattern }) => prefixAdmits(pattern, type, explicit)))
    );
    if (winners.length && winners.every((winner) => winner !== undefined)) {
      shadowed.push([rule, unique(winners)]);
    } else {
      const key = required.text.toLowerCase().slice(0, KEY_LENGTH);
      const others = getOrCreate(earlier, key, () => []);
      if (others.length < MAX_RULES_PER_KEY) others.push(rule);
    }
  }
  return shadowed;
}

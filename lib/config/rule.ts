import { splitNonEmpty } from "../os/collections.ts";
import { inputError, LockerError, toLockerError } from "../os/error.ts";
import { compileRegex } from "./regex.ts";

// Parses and matches the patterns of attach.conf rules, such as `{nfs}:^tools` in
// `noallow {nfs}:^tools`.

/** What a rule is matched against. */
export interface Subject {
  /** A name or a mountpoint. */
  text: string;
  /** In upper case. */
  type: string;
  /** The user gave the source, with `-e` or as `NAME@DOMAIN`. A `{+}` or `{-}` prefix tests it. */
  explicit: boolean;
}

/** One pattern of attach.conf, with its type prefix. */
export interface Pattern {
  /**
   * True (`+`) matches only explicit filesystems, false (`-`) only the others, `undefined` both.
   */
  explicit: boolean | undefined;
  /** Empty for every type. */
  types: string[];
  /** `^`: the pattern applies to every type except `types`. */
  negated: boolean;
  regex: string;
  /** Whether `regex` matches. Throws only if back-references take too many steps on `text`. */
  test: (text: string) => boolean;
}

/** A pattern, and the value that applies when the pattern matches. */
export interface Rule<Value> {
  pattern: Pattern;
  value: Value;
  /** `FILE:LINE`. */
  where: string;
  /** The keyword and pattern as written. */
  text: string;
}

/** Reads `{+^type,type}:regex`, where every part is optional. */
export function parsePattern(word: string, ignoreCase: boolean): Pattern {
  const [prefix = "", sign, caret, list = ""] = /^\{([+-]?)(\^?)([\w,]*)\}:?/.exec(word) ?? [];
  if (!prefix && word.startsWith("{")) {
    throw inputError(`${word}: a type prefix looks like {nfs,afs} or {+^afs}`);
  }
  const regex = word.slice(prefix.length);
  return {
    explicit: sign ? sign === "+" : undefined,
    types: splitNonEmpty(list.toUpperCase(), ","),
    negated: Boolean(caret),
    regex,
    test: compileRegex(regex, ignoreCase),
  };
}

/** Whether the `{…}` prefix of `pattern` matches a filesystem with this `type` and `explicit`. */
export function prefixAdmits(pattern: Pattern, type: string, explicit: boolean): boolean {
  return (pattern.explicit ?? explicit) === explicit &&
    (pattern.types.length === 0 || pattern.types.includes(type) !== pattern.negated);
}

/**
 * Whether `rule` applies to `subject`. If the pattern's back-references take too many steps, this
 * throws with the rule's `FILE:LINE`, so that the request is refused.
 */
export function matches({ pattern, where }: Rule<unknown>, subject: Subject): boolean {
  try {
    return prefixAdmits(pattern, subject.type, subject.explicit) && pattern.test(subject.text);
  } catch (error) {
    const { code, message } = toLockerError(error);
    throw new LockerError(code, `${where}: ${message}`);
  }
}

import { splitNonEmpty } from "../os/collections.ts";
import { inputError, LockerError, toLockerError } from "../os/error.ts";
import { compileRegex } from "./regex.ts";

/** What a rule is asked about. */
export interface Subject {
  /** A name or a mountpoint. */
  text: string;
  /** In upper case. */
  type: string;
  explicit: boolean;
}

/** One pattern of attach.conf, with its type prefix. */
export interface Pattern {
  /** Only explicit filesystems, or only named ones; both if undefined. */
  explicit: boolean | undefined;
  /** Empty for every type. */
  types: string[];
  negated: boolean;
  regex: string;
  test: (text: string) => boolean;
}

/** A pattern, and what follows when it matches. */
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

/** Whether the type prefix of `pattern` lets it apply. */
export function prefixAdmits(pattern: Pattern, type: string, explicit: boolean): boolean {
  return (pattern.explicit ?? explicit) === explicit &&
    (pattern.types.length === 0 || pattern.types.includes(type) !== pattern.negated);
}

/** Whether `rule` applies to `subject`. */
export function matches({ pattern, where }: Rule<unknown>, subject: Subject): boolean {
  try {
    return prefixAdmits(pattern, subject.type, subject.explicit) && pattern.test(subject.text);
  } catch (error) {
    const { code, message } = toLockerError(error);
    throw new LockerError(code, `${where}: ${message}`);
  }
}

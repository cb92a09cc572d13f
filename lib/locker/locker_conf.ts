import type { Edit } from "../environment/edit.ts";
import { type Label, splitLabel } from "../environment/label.ts";
import { suggestionFor } from "../model/suggest.ts";
import { generalError } from "../os/error.ts";
import { hasControlCharacter, type LineError, lineErrorsIn, wordsOf } from "../os/text_file.ts";
import { whyRefused } from "./refused.ts";

// Parses locker.conf, and expands the placeholders in its values.

/** What the locker.conf files of a locker and its version say. Values are not yet expanded. */
export interface LockerConf {
  about?: string;
  warnings: string[];
  /** The directory that has the software, if that is not the locker's own. */
  prefix?: { value: string; where: string };
  /** Put the locker's directories at the front of PATH and the other path variables. */
  front?: boolean;
  /** Also put its include and lib directories on CPATH, LD_LIBRARY_PATH and the like. */
  libraries?: boolean;
  needs: Label[];
  conflicts: Label[];
  edits: Edit[];
}

/** What `%p`, `%v`, `%s` and `%h` stand for. */
export interface Placeholders {
  /** The directory of the locker or version. After a `prefix` line, the directory that it names. */
  p: string;
  /** The version. */
  v: string;
  /** The platform's name, such as `amd64_deb120`. */
  s: string;
  /** The user's home directory, if there is one. */
  h: string | undefined;
}

interface ConfLine {
  keyword: string;
  /** All that follows the keyword. */
  rest: string;
  where: string;
}

type KeywordHandler = (conf: LockerConf, line: ConfLine) => void;

function fail(message: string): never {
  throw generalError(message);
}

function withoutComment(text: string): string {
  const start = text.search(/(?:^|\s)#/);
  return start < 0 ? text : text.slice(0, start).trimEnd();
}

/**
 * Returns the value in `rest` without any comment or enclosing quotes, or `undefined` if none. For
 * example, `"a # b" # note` gives `a # b`, and `a b # note` gives `a b`.
 */
export function valueIn(rest: string): string | undefined {
  return /^(["'])(.*?)\1(?:\s+#|$)/s.exec(rest)?.[2] ?? (withoutComment(rest) || undefined);
}

/** Returns the unexpanded value in `text`. Throws if there is none, or it has an unknown `%`. */
function parseTemplate(keyword: string, text: string): string {
  const value = valueIn(text) ?? fail(`${keyword} needs a value`);
  const unknownMark = value.match(/%.?/gs)?.find((mark) => !/^%[pvsh%]/.test(mark));
  if (unknownMark) {
    fail(`${unknownMark} stands for nothing; use %p, %v, %s or %h, or %% for a percent sign`);
  }
  return value;
}

const flagKeyword = (key: "front" | "libraries"): KeywordHandler => (conf, { keyword, rest }) => {
  if (withoutComment(rest)) fail(`${keyword} takes nothing after it`);
  conf[key] = true;
};

const namesKeyword = (key: "needs" | "conflicts"): KeywordHandler => (conf, { keyword, rest }) => {
  const words = wordsOf(withoutComment(rest));
  if (!words.length) fail(`${keyword} needs the name of a locker`);
  for (const word of words) {
    if (/^[./]/.test(word)) fail(`${word} is not the name of a locker`);
    conf[key].push(splitLabel(word));
  }
};

const editKeyword = (action: Edit["action"]): KeywordHandler => (conf, line) => {
  const [, variable, rest = ""] = /^([^\s#]\S*)\s*(.*)/s.exec(line.rest) ?? [];
  if (!variable) fail(`${action} needs a variable and a value`);
  const refusal = whyRefused(action, variable);
  if (refusal) fail(refusal);
  const value = parseTemplate(action, rest);
  if (action !== "set" && value.includes(":")) {
    fail(`${action} takes one element; give each a line, without a colon`);
  }
  conf.edits.push({ action, variable, value, where: line.where });
};

const KEYWORDS = new Map<string, KeywordHandler>(Object.entries(
  {
    about(conf, { rest }) {
      conf.about = valueIn(rest) ?? fail("about needs a text");
    },
    warn(conf, { rest }) {
      conf.warnings.push(valueIn(rest) ?? fail("warn needs a text"));
    },
    prefix(conf, line) {
      conf.prefix = { value: parseTemplate(line.keyword, line.rest), where: line.where };
      if (!/^(?:\/|%[ph])/.test(conf.prefix.value)) fail("prefix must be an absolute path");
    },
    front: flagKeyword("front"),
    libraries: flagKeyword("libraries"),
    needs: namesKeyword("needs"),
    conflicts: namesKeyword("conflicts"),
    set: editKeyword("set"),
    prepend: editKeyword("prepend"),
    append: editKeyword("append"),
  } satisfies Record<string, KeywordHandler>,
));

/** Modulefile commands and their locker.conf equivalents, for suggestions in error messages. */
const FROM_MODULES = new Map([
  ["setenv", "set"],
  ["prepend-path", "prepend"],
  ["append-path", "append"],
  ["prereq", "needs"],
  ["module-whatis", "about"],
]);

function unknownKeyword(word: string): never {
  const ours = FROM_MODULES.get(word.toLowerCase());
  const advice = ours ? `write "${ours}"` : suggestionFor(word, KEYWORDS.keys());
  fail(`unknown keyword "${word}"; ${advice ?? "see locker.conf(5)"}`);
}

/** Returns the settings of an empty locker.conf. */
export function emptyConf(): LockerConf {
  return { warnings: [], needs: [], conflicts: [], edits: [] };
}

/** Parses the `lines` of the locker.conf at `path` into `conf`, and returns the errors. */
export function applyLockerConf(
  conf: LockerConf,
  path: string,
  lines: readonly string[],
): LineError[] {
  return lineErrorsIn(path, lines, (line, where) => {
    // This splits off the first word. It does not match a blank line or a comment.
    const [, word, rest = ""] = /^([^\s#]\S*)\s*(.*)/s.exec(line.trim()) ?? [];
    if (word === undefined) return;
    if (hasControlCharacter(word + (valueIn(rest) ?? "").replaceAll("\t", ""))) {
      fail("the line holds a control character");
    }
    const keyword = word.toLowerCase();
    const apply = KEYWORDS.get(keyword) ?? unknownKeyword(word);
    apply(conf, { keyword, rest, where });
  });
}

/**
 * Returns `value` with its placeholders filled in. Nothing else, such as `$` or `~`, is expanded.
 */
export function expandValue(
  { value, where }: Pick<Edit, "value" | "where">,
  placeholders: Placeholders,
): string {
  return value.replace(/%(.)/g, (_, letter: keyof Placeholders | "%") => {
    if (letter === "%") return "%";
    return placeholders[letter] ??
      fail(`${where}: %${letter} stands for the home directory, and there is none`);
  });
}

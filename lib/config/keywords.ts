import { suggestionFor } from "../model/suggest.ts";
import { getOrCreate } from "../os/collections.ts";
import { inputError } from "../os/error.ts";
import { hasControlCharacter, wordsOf } from "../os/text_file.ts";
import type { Config } from "./config.ts";
import { splitOptions } from "./mount_options.ts";
import { parsePattern, type Rule } from "./rule.ts";

// Parses one line of attach.conf. `KEYWORDS` maps each keyword to a handler that updates `Config`.

interface ConfigLine {
  keyword: string;
  /** The words after the keyword, without the comment. */
  words: string[];
  /** The whole line. */
  text: string;
  where: string;
}

type ConfigKeyword = (config: Config, line: ConfigLine) => void;
/** The keys of `Config` whose values have the type `Value`. */
type KeysOf<Value> = {
  [Key in keyof Config]: Config[Key] extends Value ? Key : never;
}[keyof Config];

const MAX_TIMEOUT_SECONDS = 86_400;

function fail(message: string): never {
  throw inputError(message);
}

/** Returns the words after the keyword. Throws "KEYWORD needs `what`" if there are none. */
function requireArguments({ keyword, words }: ConfigLine, what: string): [string, ...string[]] {
  const [first = fail(`${keyword} needs ${what}`), ...others] = words;
  return [first, ...others];
}

const onOff = (key: KeysOf<boolean>): ConfigKeyword => (config, { keyword, words }) => {
  const value = words.join(" ") || "on";
  if (!/^(?:on|off)$/i.test(value)) fail(`${keyword} must be on or off, not "${value}"`);
  config[key] = value.toLowerCase() === "on";
};

const text = (key: KeysOf<string>): ConfigKeyword => (config, line) => {
  const [value] = requireArguments(line, "a value");
  config[key] = value;
};

/** Returns `path` without trailing slashes, though `/` stays. Throws if it is relative. */
function absoluteArgument({ keyword }: ConfigLine, path: string): string {
  if (!path.startsWith("/")) fail(`${keyword} must be an absolute path, not "${path}"`);
  return path.replace(/(?<=[^/])\/+$/, "");
}

const directory = (key: KeysOf<string>): ConfigKeyword => (config, line) => {
  const [path] = requireArguments(line, "a directory");
  config[key] = absoluteArgument(line, path);
};

const lockerPath: ConfigKeyword = (config, line) => {
  for (const path of requireArguments(line, "a directory")) {
    if (path.includes(":")) fail("locker-path takes its directories with spaces, not colons");
    config.lockerPath.push({ text: absoluteArgument(line, path), where: line.where });
  }
};

function parseRule<Value>(
  line: ConfigLine,
  word: string,
  value: Value,
  { ignoreCase = true } = {},
): Rule<Value> {
  const pattern = parsePattern(word, ignoreCase);
  return { pattern, value, where: line.where, text: `${line.keyword} ${word}` };
}

const patterns =
  (key: KeysOf<Rule<boolean>[]>, verdict: "yes" | "no"): ConfigKeyword => (config, line) => {
    // Mountpoints are case-sensitive, except on macOS, where a change of case must not evade a
    // rule.
    const ignoreCase = key !== "mountpoint" || Deno.build.os === "darwin";
    for (const word of requireArguments(line, "a pattern")) {
      config[key].push(parseRule(line, word, verdict === "yes", { ignoreCase }));
    }
  };

const options = (key: KeysOf<Rule<string[]>[]>): ConfigKeyword => (config, line) => {
  const [word, ...list] = requireArguments(line, "a pattern and mount options");
  if (!list.length) fail(`${line.keyword} needs mount options after its pattern`);
  config[key].push(parseRule(line, word, splitOptions(list.join(","))));
};

const filesystem: ConfigKeyword = ({ filesystems }, line) => {
  const [name, ...rest] = requireArguments(line, "a name and a record");
  // The word `filsys`, which is Hesiod's name for these records, may come before the record.
  const record = rest[0]?.toLowerCase() === "filsys" ? rest.slice(1) : rest;
  if (!record.length) fail(`filesystem ${name} needs a record, such as LOC /dir w /mit/${name}`);
  // The text of an `ERR` record comes from the raw line, because a `#` in it is not a comment.
  // The regex strips `filesystem NAME` and any `filsys`.
  const errorRecord = record[0]?.toUpperCase() === "ERR" &&
    line.text.replace(/^\S+\s+\S+\s+(?:filsys\s+)?/i, "");
  getOrCreate(filesystems, name, () => []).push({
    text: errorRecord || record.join(" "),
    where: line.where,
  });
};

const timeout: ConfigKeyword = (config, line) => {
  const value = requireArguments(line, "a number of seconds").join(" ");
  config.timeout = /^\d*\.?\d+$/.test(value) ? Number(value) : 0;
  if (config.timeout <= 0 || config.timeout > MAX_TIMEOUT_SECONDS) {
    fail(`timeout must be a number of seconds above 0 and up to 86400, not "${value}"`);
  }
};

const trusted: ConfigKeyword = (config, line) => {
  for (const user of requireArguments(line, "a user name or uid")) config.trusted.push(user);
};

const KEYWORDS = new Map<string, ConfigKeyword>(Object.entries({
  "verbose": onOff("verbose"),
  "debug": onOff("debug"),
  "ownercheck": onOff("ownercheck"),
  "keep-mount": onOff("keepMount"),
  "nfs-root-hack": onOff("nfsRootHack"),
  "use-krb4": onOff("useKrb4"),
  "explicit": onOff("explicit"),
  "explicit-mntpt": onOff("explicitMountpoint"),
  // Athena's files use this keyword, so it is allowed, but it has no effect.
  "ownerlist": () => {},
  "nfs-mount-dir": directory("nfsMountDir"),
  "afs-mount-dir": directory("afsMountDir"),
  "attachtab": directory("attachtab"),
  "local-dir": directory("localDir"),
  "mtab": text("mtab"),
  "aklog": text("aklog"),
  "fsck": text("fsck"),
  "allow": patterns("allow", "yes"),
  "noallow": patterns("allow", "no"),
  "setuid": patterns("setuid", "yes"),
  "suid": patterns("setuid", "yes"),
  "nosetuid": patterns("setuid", "no"),
  "nosuid": patterns("setuid", "no"),
  "mountpoint": patterns("mountpoint", "yes"),
  "nomountpoint": patterns("mountpoint", "no"),
  "environment": patterns("environment", "yes"),
  "defoptions": options("defaultOptions"),
  "options": options("forcedOptions"),
  "allowoptions": options("allowedOptions"),
  "locker-path": lockerPath,
  filesystem,
  timeout,
  trusted,
}));

const PERSONAL_KEYWORDS = ["filesystem", "environment", "locker-path"];

/**
 * Changes `config` as one line of attach.conf says. A `#` at the start of a word begins a comment.
 * @param personal The file is a user's own, in which fewer keywords are allowed.
 */
export function applyLine(config: Config, line: string, where: string, personal: boolean): void {
  const [first, ...words] = wordsOf(line.replace(/(?:^|\s)#.*/s, ""));
  if (first === undefined) return;
  if (hasControlCharacter(first + words.join(""))) fail("the line holds a control character");
  const keyword = first.toLowerCase();
  const apply = KEYWORDS.get(keyword) ?? fail(
    `unknown keyword "${first}"; ${suggestionFor(first, KEYWORDS.keys()) ?? "see attach.conf(5)"}`,
  );
  if (personal && !PERSONAL_KEYWORDS.includes(keyword)) {
    fail(
      `${keyword} belongs in the machine's attach.conf; this file may only have filesystem, environment and locker-path lines`,
    );
  }
  apply(config, { keyword, words, text: line.trim(), where });
}

import { isReadOnlyMode, type Mode } from "../model/filesystem.ts";
import { splitNonEmpty } from "../os/collections.ts";
import { inputError, notAllowedError } from "../os/error.ts";
import { type RuleContext, subjectOf } from "./apply_rules.ts";
import type { Config } from "./config.ts";
import { matches, type Rule } from "./rule.ts";

// Combines the mount options from attach.conf, the record's mode and the user's `-o`.

// Maps an option to another that controls the same setting. Pairs such as `suid` and `nosuid` are
// not listed, because `mergeOptions` strips the `no`.
const SAME_SETTING = new Map(Object.entries({
  ro: "rw",
  soft: "hard",
  softerr: "hard",
  bg: "fg",
  async: "sync",
  nfsvers: "vers",
}));

/** Splits and validates a list such as `ro,vers=4.1`. Quotes could hide a comma, so are refused. */
export function splitOptions(list: string): string[] {
  const options = splitNonEmpty(list, ",");
  const invalid = options.find((option) => !/^\w[\w.-]*(?:=[\w.:/@%+=[\]-]*)?$/.test(option));
  if (invalid !== undefined) throw inputError(`"${invalid}" is not a mount option`);
  return options;
}

function optionName(option: string): string {
  return option.replace(/=.*/, "");
}

/**
 * Keeps only the last option for each setting, in that option's position, because `mount` reads
 * from left to right. For example, `ro,soft,rw` becomes `soft,rw`.
 */
export function mergeOptions(options: readonly string[]): string[] {
  const settings = new Map<string, string>();
  for (const option of options) {
    const key = optionName(option).replace(/^no/, "");
    const setting = SAME_SETTING.get(key) ?? key;
    settings.delete(setting);
    settings.set(setting, option);
  }
  return [...settings.values()];
}

/** Returns every rule that matches, and records each one in `context.decisions`. */
function matchingRules(rules: Rule<string[]>[], context: RuleContext): Rule<string[]>[] {
  const found = rules.filter((rule) => matches(rule, subjectOf(context)));
  context.decisions.push(...found.map(({ where, text, value }) => `${where}: ${text} ${value}`));
  return found;
}

/**
 * Returns the `-o` options that `allowoptions` lines permit, and adds a warning if any are dropped.
 * `-O` (`override`) permits all. If no line matches, only a trusted user may give any.
 */
function userOptions(config: Config, context: RuleContext, warnings: string[]): string[] {
  const { request, trusted } = context;
  const wanted = splitOptions(request.mountOptions ?? "");
  if (!wanted.length || request.override) return wanted;
  const rules = matchingRules(config.allowedOptions, context);
  if (!rules.length) {
    if (trusted) return wanted;
    throw notAllowedError("only trusted users may use -o here: no allowoptions line matches");
  }
  const allowed = new Set(rules.flatMap(({ value }) => value));
  const isAllowed = (option: string): boolean =>
    allowed.has(option) || allowed.has(optionName(option));
  const dropped = wanted.filter((option) => !isAllowed(option));
  if (dropped.length) {
    warnings.push(`ignoring ${dropped}, which allowoptions (${rules[0]?.where}) does not list`);
  }
  return wanted.filter(isAllowed);
}

/**
 * Returns the options to mount with. Each source of options overrides the earlier ones.
 * @param safety Options such as `nosuid`, which only attach.conf's `options` lines can override.
 */
export function mountOptionsFor(
  config: Config,
  context: RuleContext,
  mode: Mode,
  safety: string[],
): { options: string[]; warnings: string[] } {
  const warnings: string[] = [];
  const options = mergeOptions([
    ...matchingRules(config.defaultOptions, context).flatMap(({ value }) => value),
    isReadOnlyMode(mode) ? "ro" : "rw",
    ...userOptions(config, context, warnings),
    ...safety,
    ...matchingRules(config.forcedOptions, context).flatMap(({ value }) => value),
  ]);
  return { options, warnings };
}

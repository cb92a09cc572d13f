import { isReadOnlyMode, type Mode } from "../model/filesystem.ts";
import { splitNonEmpty } from "../os/collections.ts";
import { inputError, notAllowedError } from "../os/error.ts";
import { type RuleContext, subjectOf } from "./apply_rules.ts";
import type { Config } from "./config.ts";
import { matches, type Rule } from "./rule.ts";

// Options that replace each other, besides x and nox.
const SYNONYMS = new Map(Object.entries({
  ro: "rw",
  soft: "hard",
  softerr: "hard",
  bg: "fg",
  async: "sync",
  nfsvers: "vers",
}));

/** The options of a comma-separated list. Quotes are refused: they would hide a comma. */
export function splitOptions(list: string): string[] {
  const options = splitNonEmpty(list, ",");
  const odd = options.find((option) => !/^\w[\w.-]*(?:=[\w.:/@%+=[\]-]*)?$/.test(option));
  if (odd !== undefined) throw inputError(`"${odd}" is not a mount option`);
  return options;
}

function optionName(option: string): string {
  return option.replace(/=.*/, "");
}

/** Keeps the last word on each setting. It also comes last, as `mount` reads from left to right. */
export function mergeOptions(options: readonly string[]): string[] {
  const settings = new Map<string, string>();
  for (const option of options) {
    const key = optionName(option).replace(/^no/, "");
    const setting = SYNONYMS.get(key) ?? key;
    settings.delete(setting);
    settings.set(setting, option);
  }
  return [...settings.values()];
}

function matching(rules: Rule<string[]>[], context: RuleContext): Rule<string[]>[] {
  const found = rules.filter((rule) => matches(rule, subjectOf(context)));
  context.decisions.push(...found.map(({ where, text, value }) => `${where}: ${text} ${value}`));
  return found;
}

function userOptions(config: Config, context: RuleContext, warnings: string[]): string[] {
  const { request, trusted } = context;
  const wanted = splitOptions(request.mountOptions ?? "");
  if (!wanted.length || request.override) return wanted;
  const rules = matching(config.allowedOptions, context);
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
 * The options to mount with.
 * @param safety `nosuid` and its like, which only attach.conf's `options` can outrank.
 */
export function mountOptionsFor(
  config: Config,
  context: RuleContext,
  mode: Mode,
  safety: string[],
): { options: string[]; warnings: string[] } {
  const warnings: string[] = [];
  const options = mergeOptions([
    ...matching(config.defaultOptions, context).flatMap(({ value }) => value),
    isReadOnlyMode(mode) ? "ro" : "rw",
    ...userOptions(config, context, warnings),
    ...safety,
    ...matching(config.forcedOptions, context).flatMap(({ value }) => value),
  ]);
  return { options, warnings };
}

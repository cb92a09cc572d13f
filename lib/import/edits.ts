import { type Edit, isIdentifier } from "../environment/edit.ts";
import { fallbackOf } from "../environment/path_list.ts";
import { valueIn } from "../locker/locker_conf.ts";
import { whyRefused } from "../locker/refused.ts";
import { hasControlCharacter } from "../os/text_file.ts";
import type { Run, ShellState } from "./bash.ts";
import { isPersonal, type VariableFilter } from "./markers.ts";
import { givesDefault, reads } from "./trace.ts";
import {
  type CallerVariable,
  inferEdits,
  type InferredEdits,
  type ValueChange,
} from "./variable.ts";

// Compares the shell's state before and after a command, and turns the differences into edits and
// lines of locker.conf. variable.ts does the work for each single variable.

/** Quotes `value` so that locker.conf reads it back unchanged, or returns `undefined`. */
export function quoteForConf(value: string): string | undefined {
  if (hasControlCharacter(value.replaceAll("\t", "")) || value.includes("\ufffd")) return undefined;
  // Take the first spelling that locker.conf's own parser, valueIn, turns back into `value`.
  return [value, `"${value}"`, `'${value}'`].find((text) => valueIn(text.trim()) === value);
}

/** Formats an edit from {@link editsFrom} as a line of locker.conf. */
export function lineFor({ action, variable, value }: Edit): string {
  return `${action} ${variable} ${quoteForConf(value)}`;
}

function firstChange(variable: string, from: string, to: string): ValueChange {
  // A script may spell out the default of an unset list, such as /etc/xdg for XDG_CONFIG_DIRS.
  // add supplies that default itself, so it counts as the old value and gets no line.
  const fallback = fallbackOf(variable);
  const hasFallback = fallback && `:${to}:`.replaceAll("/:", ":").includes(`:${fallback}:`);
  return { from: !from && hasFallback ? fallback : from, to };
}

function secondChange(variable: string, run: Run | undefined): ValueChange | undefined {
  const from = run?.before.variables.get(variable);
  const to = run?.after?.variables.get(variable);
  return to === undefined || to === from ? undefined : { from: from ?? "", to };
}

/**
 * Returns the caller's variables, with the likeliest source of a new value first. The sort keys
 * are: not shared by all users, read by the command, longer value, and USER before LOGNAME.
 * HOME is left out, because it becomes `%h`.
 */
function possibleSources(
  { before, trace }: Run,
  { counts, isShared }: VariableFilter,
): CallerVariable[] {
  return [...before.variables]
    .filter(([name, value]) => name !== "HOME" && isIdentifier(name) && counts(name) && value)
    .map(([name, value]) => {
      // The bash trace misses what a modulefile reads, so assume that it reads USER and the like.
      const isRead = isPersonal(name) || reads(trace, name);
      return { name, value, isRead, isShared: isShared(name) };
    })
    .sort((a, b) =>
      Number(a.isShared) - Number(b.isShared) || Number(b.isRead) - Number(a.isRead) ||
      b.value.length - a.value.length || Number(b.name === "USER") - Number(a.name === "USER")
    );
}

/** Returns the reason why no set, prepend or append line can express the change, if any. */
function whyNoLine(variable: string, value: string | undefined): string | undefined {
  return value === undefined ? `${variable} was unset` : whyRefused("prepend", variable);
}

/** Returns a message for each alias, function and shell setting that is new or changed. */
export function nonVariableChanges(before: ShellState, after: ShellState): string[] {
  const changed = (old: Map<string, string>, now: Map<string, string>, kind: string): string[] =>
    [...now].filter(([name, text]) => old.get(name) !== text).map(([name]) => `${name} is ${kind}`);
  return [
    ...changed(before.aliases, after.aliases, "an alias"),
    ...changed(before.functions, after.functions, "a function"),
    ...changed(before.settings, after.settings, "a setting of the shell"),
  ];
}

/**
 * Returns the edits that reproduce the `first` run of a command. The `second` run, with markers,
 * shows the action and the source of each. What cannot be reproduced is listed in `omissions`.
 */
export function editsFrom(
  first: Run,
  second: Run | undefined,
  filter: VariableFilter,
): InferredEdits {
  const { before, after = before, trace } = first;
  const context = { home: before.variables.get("HOME"), sources: possibleSources(first, filter) };
  const edits: Edit[] = [];
  const shared: string[] = [];
  const omissions = nonVariableChanges(before, after);
  const names = new Set([...after.variables.keys(), ...before.variables.keys()].sort());
  for (const variable of [...names].filter(filter.counts)) {
    const [old, value] = [before.variables.get(variable), after.variables.get(variable)];
    const marked = secondChange(variable, second);
    const obstacle = whyNoLine(variable, value);
    if (old === value && !marked && givesDefault(trace, variable)) {
      omissions.push(`${variable} kept your own value; unset it to capture its default`);
    }
    // A variable that only the second run changed may still need a line: the command may have set
    // or added what the caller had already.
    if (old === value && (!marked || obstacle)) continue;
    if (obstacle) {
      omissions.push(obstacle);
      continue;
    }
    const change = firstChange(variable, old ?? "", value ?? "");
    const found = inferEdits({ variable, first: change, second: marked, ...context });
    const writable = found.edits.filter((edit) => quoteForConf(edit.value) !== undefined);
    edits.push(...writable);
    omissions.push(...found.omissions);
    shared.push(...found.shared ?? []);
    if (writable.length < found.edits.length) {
      omissions.push(`${variable} has a value that no line can hold`);
    }
  }
  return { edits, omissions, shared };
}

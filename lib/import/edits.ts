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

/** `value` as a line must end to give it back, if there is a way. */
export function quoteForConf(value: string): string | undefined {
  if (hasControlCharacter(value.replaceAll("\t", "")) || value.includes("\ufffd")) return undefined;
  return [value, `"${value}"`, `'${value}'`].find((text) => valueIn(text.trim()) === value);
}

/** The line of locker.conf for an edit that {@link editsFrom} gave. */
export function lineFor({ action, variable, value }: Edit): string {
  return `${action} ${variable} ${quoteForConf(value)}`;
}

function firstChange(variable: string, from: string, to: string): ValueChange {
  // add starts from this too, so a script's own copy needs no line.
  const start = fallbackOf(variable);
  const hasStart = start && `:${to}:`.replaceAll("/:", ":").includes(`:${start}:`);
  return { from: !from && hasStart ? start : from, to };
}

function secondChange(variable: string, run: Run | undefined): ValueChange | undefined {
  const from = run?.before.variables.get(variable);
  const to = run?.after?.variables.get(variable);
  return to === undefined || to === from ? undefined : { from: from ?? "", to };
}

/** The caller's variables, the likeliest source first: personal, read, long, and then USER. */
function sourcesIn({ before, trace }: Run, { counts, isShared }: VariableFilter): CallerVariable[] {
  return [...before.variables]
    .filter(([name, value]) => name !== "HOME" && isIdentifier(name) && counts(name) && value)
    .map(([name, value]) => {
      // A modulefile reads variables out of the trace's sight, and mostly those that name the user.
      const isRead = isPersonal(name) || reads(trace, name);
      return { name, value, isRead, isShared: isShared(name) };
    })
    .sort((a, b) =>
      Number(a.isShared) - Number(b.isShared) || Number(b.isRead) - Number(a.isRead) ||
      b.value.length - a.value.length || Number(b.name === "USER") - Number(a.name === "USER")
    );
}

/** Why the change of a variable can have no line, whatever its kind. */
function whyNoLine(variable: string, value: string | undefined): string | undefined {
  return value === undefined ? `${variable} was unset` : whyRefused("prepend", variable);
}

/** Says which aliases, functions and settings are new or changed. */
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
 * The edits for what a command did in its `first` run. The `second`, with the variables of
 * `markersFor`, tells their kinds and sources; what it does not tell is among the omissions.
 */
export function editsFrom(
  first: Run,
  second: Run | undefined,
  viewpoint: VariableFilter,
): InferredEdits {
  const { before, after = before, trace } = first;
  const context = { home: before.variables.get("HOME"), sources: sourcesIn(first, viewpoint) };
  const edits: Edit[] = [];
  const shared: string[] = [];
  const omissions = nonVariableChanges(before, after);
  const names = new Set([...after.variables.keys(), ...before.variables.keys()].sort());
  for (const variable of [...names].filter(viewpoint.counts)) {
    const [old, value] = [before.variables.get(variable), after.variables.get(variable)];
    const marked = secondChange(variable, second);
    const obstacle = whyNoLine(variable, value);
    if (old === value && !marked && givesDefault(trace, variable)) {
      omissions.push(`${variable} kept your own value; unset it to capture its default`);
    }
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

import { isIdentifier } from "../environment/edit.ts";
import { whyRefused } from "../locker/refused.ts";
import { trimSlashes } from "../os/files.ts";
import type { Run } from "./bash.ts";
import { assigns, entersDirectory, reads } from "./trace.ts";

// A marker is another name for "/" in front of a path. So the command can still use the path, and
// one that it writes into a file stays good. Lmod tidies "." and ".." away, but not Linux's link.
const ROOT_ALIAS = Deno.build.os === "linux" ? "/proc/self/root" : "/./..";
const HOME_MARKER = ROOT_ALIAS;
/** On what we put in a variable that had no value. */
const FILLER_MARKER = ROOT_ALIAS.repeat(2);
/** On each element of a value of the caller's. */
const CALLER_MARKER = ROOT_ALIAS.repeat(3);

// What other tools keep to undo their own work, and what bash itself changes. Sites use the
// beginnings LMOD_ and MODULES_ too, so only the tools' own names are here.
const BOOKKEEPING = new RegExp(
  "^(?:_|OLDPWD|PWD|SHLVL|LOCKERS_.*|lockers_.*|LOADEDMODULES|_LMFILES_.*|MODULESHOME|" +
    "_+(?:MODULES|LMOD)_.*|(?:MODULES|LMOD)_(?:CMD|FAMILY_.*)|MODULES_(?:LM[A-Z]+|PUSHENV_.*)|" +
    "LMOD_(?:DIR|PKG|ROOT|VERSION|sys|arch|SHELL_PRGM|DEFAULT_MODULEPATH|\\w*SETTARG_.*)|" +
    ".*_mod(?:share|quar)|_ModuleTable.*|CONDA_(?:SHLVL|PROMPT_MODIFIER|PREFIX_\\d+)|" +
    "_CE_.*|_OLD_VIRTUAL_.*|SPACK_LOADED_HASHES)$",
);

/** Whether the variable names the caller, their host, or a directory of their own. */
export function isPersonal(name: string): boolean {
  return /^(?:USER|LOGNAME|HOSTNAME|XDG_\w+_(?:HOME|DIR))$/.test(name);
}

/** How to judge the variables of a command. */
export interface VariableFilter {
  /** Whether the variable is part of what the command means to do. */
  counts(name: string): boolean;
  /** Whether the caller's value is everyone's, so that a line may hold it. */
  isShared(name: string): boolean;
}

/** For a command of which nothing more is known. */
export const DEFAULT_FILTER: VariableFilter = {
  counts: (name) => !BOOKKEEPING.test(name),
  isShared: () => false,
};

/** Whether `part` is in `text`, and not just as a piece of a longer word. */
export function containsWord(text: string, part: string): boolean {
  const pieces = part ? text.split(part) : [];
  const [opensWord, closesWord] = [/^[a-z\d]/i.test(part), /[a-z\d]$/i.test(part)];
  return pieces.slice(1).some((next, index) =>
    !(opensWord && /[a-z\d]$/i.test(pieces[index] ?? "")) && !(closesWord && /^[a-z\d]/i.test(next))
  );
}

/** Whether some of `text` came from a value of the caller's. */
export function isFromCaller(text: string): boolean {
  return text.includes(CALLER_MARKER);
}

/** `text` without what came from the caller's `value`. */
export function withoutCallers(text: string, value: string): string {
  const marked = trimSlashes(markedForCaller(value));
  // The marker alone would match what came from any value.
  return marked.length > CALLER_MARKER.length ? text.replaceAll(marked, "") : text;
}

/** `text` without its markers, cut at each place where the directory `home` was put in. */
export function piecesAroundHome(text: string, home: string | undefined): string[] {
  const rest = text.replaceAll(CALLER_MARKER, "").replaceAll(FILLER_MARKER, "");
  const pieces = home ? rest.split(HOME_MARKER + home) : [rest];
  return pieces.map((piece) => piece.replaceAll(HOME_MARKER, ""));
}

/** `text` without its markers. */
export function unmarked(text: string): string {
  return text.replaceAll(ROOT_ALIAS, "");
}

function markedForCaller(value: string): string {
  return value.split(":")
    .map((element) => element && CALLER_MARKER + element.replace(/^\/?/, "/"))
    .join(":");
}

/** For a variable that had no value, and got `value`. */
function fillerFor(name: string, value: string, { before, trace }: Run): string | undefined {
  // A script that notes that it has run would stop at once.
  if (/^(?:[\d.]+|y|yes|true|on)$/i.test(value) && reads(trace, name)) return undefined;
  if (!value.startsWith("/") || !entersDirectory(trace, name)) return `${FILLER_MARKER}/${name}`;
  // It may be ${NAME:-value}, and then the script needs that directory.
  const isInHome = `${value}/`.startsWith(`${before.variables.get("HOME")}/`);
  return (isInHome ? HOME_MARKER : FILLER_MARKER) + value;
}

function markerFor(name: string, first: Run, results: string): string | undefined {
  const old = first.before.variables.get(name);
  const value = first.after?.variables.get(name);
  if (name === "HOME") return old?.startsWith("/") ? HOME_MARKER + old : undefined;
  if (!isPersonal(name) && whyRefused("prepend", name)) return undefined;
  if (!old) return value === undefined || value === old ? undefined : fillerFor(name, value, first);
  // A modulefile may take its prefix from where it lies, which is nothing of the caller's.
  if (name === "MODULEPATH") return `${old}:${FILLER_MARKER}/${name}`;
  // A marker does a path no harm. Any other value gets one only for a reason.
  const hasReason = value !== old || assigns(first.trace, name) || containsWord(results, old);
  return hasReason || old.startsWith("/") ? markedForCaller(old) : undefined;
}

/** The variables to change for a second run, which then shows where each value comes from. */
export function markersFor(first: Run): Record<string, string> {
  const { before, after = before } = first;
  const variables = [...after.variables]
    .filter(([name]) => isIdentifier(name) && DEFAULT_FILTER.counts(name));
  const results = variables.filter(([name, value]) => value !== before.variables.get(name))
    .map(([, value]) => value).join("\0");
  const markers: Record<string, string> = {};
  for (const [name] of variables) {
    const marker = markerFor(name, first, results);
    if (marker !== undefined) markers[name] = marker;
  }
  return markers;
}

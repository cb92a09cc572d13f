import { isIdentifier } from "../environment/edit.ts";
import { whyRefused } from "../locker/refused.ts";
import { trimSlashes } from "../os/files.ts";
import type { Run } from "./bash.ts";
import { assigns, entersDirectory, reads } from "./trace.ts";

// Markers show where each part of a variable's new value came from. A command is run twice: first
// as it is, and then with markers in its variables. variable.ts looks at where the markers end up.
//
// In this example, "@" stands for ROOT_ALIAS. The command is:
//
//   export CONF=$HOME/.x LIBS=${LIBS:+$LIBS:}/x/lib PATH=/x/bin:$PATH ROOT=/x WORK=/tmp/$USER
//
//         First run               Second run, with markers
//         before    after         before     after            Line of locker.conf
//   HOME  /home/al  /home/al      @/home/al  @/home/al
//   USER  al        al            @@@/al     @@@/al
//   CONF  (unset)   /home/al/.x   @@/CONF    @/home/al/.x     set CONF %h/.x
//   LIBS  (unset)   /x/lib        @@/LIBS    @@/LIBS:/x/lib   append LIBS /x/lib
//   PATH  /bin      /x/bin:/bin   @@@/bin    /x/bin:@@@/bin   prepend PATH /x/bin
//   ROOT  (unset)   /x            @@/ROOT    /x               set ROOT /x
//   WORK  (unset)   /tmp/al       @@/WORK    /tmp/@@@/al      (left out: it comes from USER)
//
// There are three markers because text from three sources must be treated in three ways:
//
//   @    The home directory. It becomes %h, so that the line is right for every user.
//   @@   A filler that we put in a variable that had no value. LIBS and ROOT look alike in the
//        first run, but only LIBS keeps its filler, which shows that it is a list.
//   @@@  Any other value of the caller's. Text that is built from such a value may be wrong for
//        other users, so it is left out, unless all users share the value.
//
// A marker must not change what a path refers to, because the command may open the path or write it
// into a file. ROOT_ALIAS is another name for "/", and so is any repetition of it. Repeating it
// thus gives three harmless markers, all of which one replaceAll removes. As a longer marker
// contains the shorter ones, code that tells them apart must look for the longest first.

// Lmod normalises "." and ".." away, but leaves Linux's symlink /proc/self/root alone.
const ROOT_ALIAS = Deno.build.os === "linux" ? "/proc/self/root" : "/./..";
const HOME_MARKER = ROOT_ALIAS;
const FILLER_MARKER = ROOT_ALIAS.repeat(2);
const CALLER_MARKER = ROOT_ALIAS.repeat(3);

// The variables that bash itself changes, and those in which tools keep state to undo their work.
// Sites also use the prefixes LMOD_ and MODULES_, so only the tools' own names are listed.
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

/** Decides which variables to capture, and which of the caller's values a line may contain. */
export interface VariableFilter {
  /** Whether a change to the variable should be captured. It is false for a tool's bookkeeping. */
  counts(name: string): boolean;
  /** Whether every user has the caller's value, so that a line of locker.conf may contain it. */
  isShared(name: string): boolean;
}

/** The filter for an arbitrary command: it ignores bookkeeping, and takes no value as shared. */
export const DEFAULT_FILTER: VariableFilter = {
  counts: (name) => !BOOKKEEPING.test(name),
  isShared: () => false,
};

/** Whether `text` has `part` as a whole word: "al" is in "/home/al", but not in "/usr/local". */
export function containsWord(text: string, part: string): boolean {
  const pieces = part ? text.split(part) : [];
  const [opensWord, closesWord] = [/^[a-z\d]/i.test(part), /[a-z\d]$/i.test(part)];
  // An occurrence counts unless a letter or digit at its edge touches another one outside it.
  return pieces.slice(1).some((next, index) =>
    !(opensWord && /[a-z\d]$/i.test(pieces[index] ?? "")) && !(closesWord && /^[a-z\d]/i.test(next))
  );
}

/** Whether `text`, from the second run, was built from one of the caller's values. */
export function isFromCaller(text: string): boolean {
  return text.includes(CALLER_MARKER);
}

/** Removes each marked copy of the caller's `value` from `text`. */
export function removeMarkedValue(text: string, value: string): string {
  const marked = trimSlashes(withCallerMarkers(value));
  // A value such as "/" leaves only the marker, which would match the caller's other values too.
  return marked.length > CALLER_MARKER.length ? text.replaceAll(marked, "") : text;
}

/** Splits `text` at each marked copy of the directory `home`, and removes all markers. */
export function piecesAroundHome(text: string, home: string | undefined): string[] {
  const rest = text.replaceAll(CALLER_MARKER, "").replaceAll(FILLER_MARKER, "");
  const pieces = home ? rest.split(HOME_MARKER + home) : [rest];
  return pieces.map((piece) => piece.replaceAll(HOME_MARKER, ""));
}

/** `text` without its markers. */
export function unmarked(text: string): string {
  return text.replaceAll(ROOT_ALIAS, "");
}

/** Marks each element of `value`, with a slash if it has none: "/a:b" becomes "@@@/a:@@@/b". */
function withCallerMarkers(value: string): string {
  return value.split(":")
    .map((element) => element && CALLER_MARKER + element.replace(/^\/?/, "/"))
    .join(":");
}

/** Returns the filler, if any, for a variable that had no value until the first run set `value`. */
function fillerFor(name: string, value: string, { before, trace }: Run): string | undefined {
  // This looks like an include guard (LOADED=1). With a filler, the script would return at once.
  if (/^(?:[\d.]+|y|yes|true|on)$/i.test(value) && reads(trace, name)) return undefined;
  if (!value.startsWith("/") || !entersDirectory(trace, name)) return `${FILLER_MARKER}/${name}`;
  // The script uses the variable as a directory. If it says ${NAME:-value}, it keeps the filler,
  // so the filler must lead to the real directory.
  const isInHome = `${value}/`.startsWith(`${before.variables.get("HOME")}/`);
  return (isInHome ? HOME_MARKER : FILLER_MARKER) + value;
}

/**
 * Returns the value of a variable for the second run, or `undefined` to leave the variable alone.
 * @param newValues All the values that the first run set, joined into one string.
 */
function secondRunValue(name: string, first: Run, newValues: string): string | undefined {
  const old = first.before.variables.get(name);
  const value = first.after?.variables.get(name);
  if (name === "HOME") return old?.startsWith("/") ? HOME_MARKER + old : undefined;
  // A variable that no locker may change, such as IFS, gets no marker. USER is an exception.
  if (!isPersonal(name) && whyRefused("prepend", name)) return undefined;
  if (!old) return value === undefined || value === old ? undefined : fillerFor(name, value, first);
  // A modulefile may compute its prefix from its own path, which must not look like the caller's.
  if (name === "MODULEPATH") return `${old}:${FILLER_MARKER}/${name}`;
  // A marker is harmless on an absolute path, but alters any other value. So other values are
  // marked only if the command assigned to the variable or seems to have copied its value.
  const isInvolved = value !== old || assigns(first.trace, name) || containsWord(newValues, old);
  return isInvolved || old.startsWith("/") ? withCallerMarkers(old) : undefined;
}

/** Returns the marked values to export before the second run, by variable name. */
export function markersFor(first: Run): Record<string, string> {
  const { before, after = before } = first;
  const variables = [...after.variables]
    .filter(([name]) => isIdentifier(name) && DEFAULT_FILTER.counts(name));
  const newValues = variables.filter(([name, value]) => value !== before.variables.get(name))
    .map(([, value]) => value).join("\0");
  const markers: Record<string, string> = {};
  for (const [name] of variables) {
    const marker = secondRunValue(name, first, newValues);
    if (marker !== undefined) markers[name] = marker;
  }
  return markers;
}

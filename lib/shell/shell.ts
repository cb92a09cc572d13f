import { HOME_MARK } from "../os/environment.ts";
import { shellCode } from "../os/shell_code.ts";
import { oneLine } from "./one_line.ts";

// The interface that each shell's code generator implements, and the data that the generators take.

/** Quotes `value` as one shell word. */
export type Quote = (value: string) => string;

/** What `add --init` puts into a shell. */
export interface InitOptions {
  /** The command that runs `add` regardless of `PATH`. The user's arguments are appended to it. */
  command: string[];
  /** Variables to export if they are unset, each with a `LOCKERS_DETECTED_` copy. */
  environment: Record<string, string>;
  /** Shell variables to set, but not export, if they are unset. */
  variables: Record<string, string>;
  /** The code is for a file that is sourced, so it must not start a process. */
  isForFile?: boolean;
}

/** What a saved file does to one variable. */
export interface SavedVariable {
  name: string;
  /** The name of the variable that stores the previous value, such as `LOCKERS_OLD_PATH`. */
  old: string;
  /** Appended to the previous value, because some shells cannot set one that ends in a newline. */
  oldEnd: string;
  /** The new value, if the variable is set outright rather than edited as a list. */
  value?: string;
  /** Elements to prepend. Any that are already in the list move to the front. */
  front: string[];
  /** Elements to append, unless they are already in the list. */
  back: string[];
  /** The colon-separated list to start from if the variable is empty or unset. */
  fallback?: string | undefined;
  /**
   * An empty or unset variable counts as one empty element, which `MANPATH` and `INFOPATH` take to
   * mean the system's own pages. Prepending `/a` then gives `/a:`.
   */
  hasSystemElement: boolean;
  /** A trailing empty element stays last, as `INFOPATH` needs: `/a:` and `/b` give `/a:/b:`. */
  endsEmpty: boolean;
}

/** The tests that must pass for a saved file to apply its edits without running `add`. */
export interface Conditions {
  /**
   * Present if a locker's directories depend on the platform. If the user set `ATHENA_SYS`, it must
   * equal `sysname`. Otherwise `os-release` must contain the lines in `release`, and the dynamic
   * loader `loader` must exist while `otherLoader` does not, which identifies the CPU.
   */
  platform: { sysname: string; release: string; loader: string; otherLoader: string } | undefined;
  /** Directories that must exist. */
  directories: string[];
  /** Paths that must belong to whoever sources the file. */
  owned: string[];
  /** Paths that must not exist. */
  absent: string[];
  /** Paths that must still resolve to `target`. */
  links: { path: string; target: string }[];
}

/**
 * The contents of a file that `add --save` writes. Values and elements may contain `HOME_MARK`.
 * What the file does when it is sourced:
 *
 * | `conditions` | Already added | `add` can start | Action                                |
 * | ------------ | ------------- | --------------- | ------------------------------------- |
 * | pass         | nothing       |                 | edits, and sets `bookkeeping`         |
 * | pass         | the same      |                 | edits                                 |
 * | pass         | anything else | no              | edits, applies `listing`, and warns   |
 * | pass         | anything else | yes             | runs `command`                        |
 * | fail         |               |                 | runs `command`                        |
 */
export interface SavedFile {
  /** If this is `undefined`, the file always runs `command`. */
  conditions: Conditions | undefined;
  variables: SavedVariable[];
  /** The `LOCKERS_` variables that record which lockers are added. */
  bookkeeping: [name: string, value: string][];
  /** The edit that appends the saved lockers to `LOCKERS_ADDED`. */
  listing: SavedVariable;
  /** The `add` command that prints code to add the same lockers. */
  command: string[];
}

/** Whether `saved` depends on the home of whoever sources it. */
export function usesHome({ variables, bookkeeping }: SavedFile): boolean {
  const edits = variables.flatMap(({ value = "", front, back }) => [value, ...front, ...back]);
  return [...edits, ...bookkeeping.flat()].join().includes(HOME_MARK);
}

/**
 * Returns a command that prints a warning and succeeds if the hard virtual memory limit
 * (`ulimit -v`) is too low for `add` to start, and fails otherwise.
 */
export function memoryLimitTest(): string[] {
  return ["/bin/sh", "-c", oneLine(shellCode("cannot_start.sh"))];
}

/**
 * Wraps `quote` so that each `HOME_MARK` becomes the shell expression `home`, such as `"$HOME"`.
 */
export function withHomeAs(home: string, quote: Quote): Quote {
  return (value) => value.split(HOME_MARK).map(quote).join(home);
}

/** Generates code for one family of shells. Methods throw if a value cannot be quoted safely. */
export interface Shell {
  /** Whether the shell keeps a path variable as a list of words rather than joined by colons. */
  hasWordLists: boolean;
  /** Whether the shell's `add` function or alias can see the exit status of the `add` program. */
  seesStatus: boolean;
  /** Sets an environment variable. */
  export(name: string, value: string): string;
  unset(name: string): string;
  /** Sets a shell variable, not exported, to a list such as the directories of `athena_path`. */
  setPath(name: string, elements: string[]): string;
  /** Writes to standard output. */
  print(lines: string[]): string;
  /** Runs `statement` if standard output is a terminal, and `otherwise` if it is not. */
  ifTerminal(statement: string, otherwise: string): string;
  /** Makes the evaluated code finish with the exit status `status`. */
  fail(status: number): string;
  /** Defines `add`. */
  init(setup: InitOptions): string;
  /** Returns the body of a saved file, which adds the lockers without a process where possible. */
  savedFileCode(saved: SavedFile): string;
}

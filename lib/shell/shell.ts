import { HOME_MARK } from "../os/environment.ts";
import { shellCode } from "../os/shell_code.ts";
import { oneLine } from "./one_line.ts";

/** Gives one word that means `value`. */
export type Quote = (value: string) => string;

/** What `add --init` puts into a shell. */
export interface InitOptions {
  /** The words that start `add` whatever `PATH` is, up to the user's own arguments. */
  command: string[];
  /** Exported where they are unset, with a note that they were detected. */
  environment: Record<string, string>;
  /** Set but not exported, where they are unset. */
  variables: Record<string, string>;
  /** The code goes into a file, where it must start no process. */
  isForFile?: boolean;
}

/** What a saved file does to one variable. */
export interface SavedVariable {
  name: string;
  /** The variable that keeps the value from before, and what follows that value there. */
  old: string;
  oldEnd: string;
  /** Its whole value, unless it is a list to edit. */
  value?: string;
  /** Elements that are put or moved in front. */
  front: string[];
  /** Elements that go at the end, unless they are there. */
  back: string[];
  /** The list, with colons, that it starts from if it is empty or unset. */
  fallback?: string | undefined;
  /** Empty or unset, it counts as one empty element. */
  hasSystemElement: boolean;
  /** An empty element at its end stays last. */
  endsEmpty: boolean;
}

/** What must hold for a saved file to make its edits itself. */
export interface Conditions {
  /**
   * If a locker was chosen by platform. An `ATHENA_SYS` that the user set must be `sysname`. Without
   * one, `os-release` must have the lines of `release`, and only the first of the loaders be there.
   */
  platform: { sysname: string; release: string; loader: string; otherLoader: string } | undefined;
  directories: string[];
  /** Paths that must belong to whoever sources the file. */
  owned: string[];
  absent: string[];
  links: { path: string; target: string }[];
}

/**
 * What `add --save` puts into a file. Its values and elements may hold `HOME_MARK`.
 *
 * | The conditions | What is added | `add` can start | The file                           |
 * | -------------- | ------------- | --------------- | ---------------------------------- |
 * | hold           | nothing       |                 | edits, and sets the bookkeeping    |
 * | hold           | the same      |                 | edits                              |
 * | hold           | anything else | no              | edits, extends the listing, warns  |
 * | hold           | anything else | yes             | runs the command                   |
 * | do not hold    |               |                 | runs the command                   |
 */
export interface SavedFile {
  /** Without them, it always runs the command. */
  conditions: Conditions | undefined;
  variables: SavedVariable[];
  /** The variables that say what is added. */
  bookkeeping: [name: string, value: string][];
  /** The edit of the one that lists it. */
  listing: SavedVariable;
  /** Prints code that does the same. */
  command: string[];
}

/** Whether `saved` depends on the home of whoever sources it. */
export function usesHome({ variables, bookkeeping }: SavedFile): boolean {
  const edits = variables.flatMap(({ value = "", front, back }) => [value, ...front, ...back]);
  return [...edits, ...bookkeeping.flat()].join().includes(HOME_MARK);
}

/** A command that succeeds, with a warning, if `add` cannot start for a limit on addresses. */
export function memoryLimitTest(): string[] {
  return ["/bin/sh", "-c", oneLine(shellCode("cannot_start.sh"))];
}

/** Makes a `quote` that also spells `HOME_MARK`, as the word `home`. */
export function withHomeAs(home: string, quote: Quote): Quote {
  return (value) => value.split(HOME_MARK).map(quote).join(home);
}

/** How to say things in one family of shells. A value that cannot be said safely throws. */
export interface Shell {
  /** Whether it keeps a path as a list of words rather than joined by colons. */
  hasWordLists: boolean;
  /** Whether its `add` sees the program's own status. */
  seesStatus: boolean;
  /** Sets an environment variable. */
  export(name: string, value: string): string;
  unset(name: string): string;
  /** Sets a shell variable to a search path. */
  setPath(name: string, elements: string[]): string;
  /** Writes to standard output. */
  print(lines: string[]): string;
  /** Runs one statement if standard output is a terminal, and else the other. */
  ifTerminal(statement: string, otherwise: string): string;
  /** Ends the code with a failure. */
  fail(status: number): string;
  /** Defines `add`. */
  init(setup: InitOptions): string;
  /** Adds what was saved, without starting a process if it can. */
  savedFileCode(saved: SavedFile): string;
}

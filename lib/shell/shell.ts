import { HOME_MARK } from "../os/environment.ts";

/** What `add --init` puts into a shell. */
export interface Setup {
  /** The words that start `add` whatever `PATH` is, up to the user's own arguments. */
  command: string[];
  /** Exported, where they are unset. */
  environment: Record<string, string>;
  /** Set but not exported, where they are unset. */
  variables: Record<string, string>;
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

/** What `add --save` puts into a file. Its values, elements and paths may hold `HOME_MARK`. */
export interface Saved {
  /** The variables hold for this platform, and as long as these directories are there. */
  sysname: string;
  directories: string[];
  /** Paths that must belong to whoever sources the file. */
  owned?: string[] | undefined;
  variables: SavedVariable[];
  /** The variables that say what is added. The first lists it. */
  bookkeeping: [name: string, value: string][];
  /** Prints code that does the same, for when those do not hold. */
  command: string[];
  needsCommand: boolean;
}

/** Whether `saved` depends on the home of whoever sources it. */
export function usesHome({ directories, owned = [], variables, bookkeeping }: Saved): boolean {
  const edits = variables.flatMap(({ value = "", front, back }) => [value, ...front, ...back]);
  return [...directories, ...owned, ...edits, ...bookkeeping.flat()].join().includes(HOME_MARK);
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
  init(setup: Setup): string;
  /** Adds what was saved, without starting a process if it can. */
  resume(saved: Saved): string;
}

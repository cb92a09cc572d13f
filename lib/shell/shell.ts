/** What `add --init` puts into a shell. */
export interface Setup {
  /** The words that start `add` whatever `PATH` is, up to the user's own arguments. */
  command: string[];
  /** Exported, where they are unset. */
  environment: Record<string, string>;
  /** Set but not exported, where they are unset. */
  variables: Record<string, string>;
}

/** How to say things in one family of shells. A value that cannot be said safely throws. */
export interface Shell {
  /** Whether it keeps a path as a list of words rather than joined by colons. */
  hasWordLists: boolean;
  /** Sets an environment variable. */
  export(name: string, value: string): string;
  /** Sets a shell variable to a search path. */
  setPath(name: string, elements: string[]): string;
  /** Defines `add`. */
  init(setup: Setup): string;
  /** Ends the code with a failure, in a shell whose `add` cannot see the program's own status. */
  fail?(status: number): string;
}

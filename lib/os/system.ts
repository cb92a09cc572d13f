import type { Environment } from "./environment.ts";
import type { Wait } from "./waiting.ts";

/** What it takes to ask the operating system for something that may be slow. */
export interface System {
  env: Environment;
  wait: Wait;
  debug(message: string): void;
  /** The result of `make`, which runs only the first time that `key` is asked for. */
  once<T>(key: string, make: () => T): T;
}

/** A {@link System} that says nothing, and starts with nothing in its memory. */
export function bareSystem(env: Environment, wait: Wait): System {
  const memory = new Map<string, unknown>();
  return {
    env,
    wait,
    debug() {},
    once<T>(key: string, make: () => T): T {
      if (!memory.has(key)) memory.set(key, make());
      return memory.get(key) as T;
    },
  };
}

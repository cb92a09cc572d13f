import { getOrCreate } from "./collections.ts";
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
  const cache = new Map<string, unknown>();
  const once = <T>(key: string, make: () => T): T => getOrCreate(cache, key, make) as T;
  return { env, wait, once, debug() {} };
}

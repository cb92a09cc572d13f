import { getOrCreate } from "./collections.ts";
import type { Environment } from "./environment.ts";
import type { Wait } from "./waiting.ts";

/** The context for operations that may be slow: environment, time limit, debug log and cache. */
export interface System {
  env: Environment;
  wait: Wait;
  debug(message: string): void;
  /** Memoizes `make`, which runs only on the first call with `key`. */
  once<T>(key: string, make: () => T): T;
}

/** Creates a {@link System} with an empty cache and no debug output. */
export function bareSystem(env: Environment, wait: Wait): System {
  const cache = new Map<string, unknown>();
  const once = <T>(key: string, make: () => T): T => getOrCreate(cache, key, make) as T;
  return { env, wait, once, debug() {} };
}

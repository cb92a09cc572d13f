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

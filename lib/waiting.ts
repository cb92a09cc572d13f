import { ExitCode, LockerError } from "./error.ts";

const NOTICE_AFTER_MS = 1000;

/** Calls `action` after a time, unless the returned function is called first. */
export function after(milliseconds: number, action: () => void): () => void {
  // `setTimeout` loads Node's layer, which takes half as long again as starting Deno.
  const signal = AbortSignal.timeout(Math.max(0, Math.ceil(milliseconds)));
  signal.addEventListener("abort", action);
  return () => signal.removeEventListener("abort", action);
}

/** Resolves after a time. */
export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => after(milliseconds, resolve));
}

/** How one wait differs from the usual. */
export interface WaitOptions {
  /** The time limit, if not attach.conf's `timeout`. */
  seconds?: number;
  /** The exit status when time runs out; 11 by default. */
  code?: ExitCode;
  /** Stops the work when time runs out. */
  cancel?: () => void;
}

/** Waits for `work`, described by `what`, for a limited time. */
export type Wait = <T>(what: string, work: Promise<T>, options?: WaitOptions) => Promise<T>;

/** Makes a {@link Wait} that tells `onSlow`, once, of each thing that takes over a second. */
export function createWait(timeoutSeconds: number, onSlow?: (what: string) => void): Wait {
  const mentioned = new Set<string>();
  return (what, work, { seconds = timeoutSeconds, code = ExitCode.unreachable, cancel } = {}) =>
    new Promise((resolve, reject) => {
      const giveUp = (): void => {
        cancel?.();
        reject(new LockerError(code, `timed out after ${seconds} s waiting for ${what}`));
      };
      const remaining = seconds * 1000 - NOTICE_AFTER_MS;
      let stop = remaining <= 0 ? after(seconds * 1000, giveUp) : after(NOTICE_AFTER_MS, () => {
        if (!mentioned.has(what)) onSlow?.(what);
        mentioned.add(what);
        if (remaining < Infinity) stop = after(remaining, giveUp);
      });
      work.then(resolve, reject).finally(() => stop());
    });
}

/** Makes a gate through which at most `slots` pieces of work run at once. */
export function createLimiter(slots: number): <T>(work: () => Promise<T>) => Promise<T> {
  const queue: (() => void)[] = [];
  return async (work) => {
    if (slots-- <= 0) await new Promise<void>((resolve) => queue.push(resolve));
    try {
      return await work();
    } finally {
      slots++;
      queue.shift()?.();
    }
  };
}

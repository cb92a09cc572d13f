import { ExitCode, LockerError } from "./error.ts";

// Timers, time limits and concurrency limits for asynchronous work.

const NOTICE_AFTER_MS = 1000;
const TICK_MS = 100;

/** Calls `action` after a time, unless the returned function is called first. */
export function after(milliseconds: number, action: () => void): () => void {
  // `setTimeout` would load Deno's Node compatibility layer, which adds 50% to the start-up time.
  const signal = AbortSignal.timeout(Math.max(0, Math.ceil(milliseconds)));
  signal.addEventListener("abort", action);
  return () => signal.removeEventListener("abort", action);
}

/** Resolves after a time. */
export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => after(milliseconds, resolve));
}

/** Overrides for a single wait. */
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

/**
 * Called on every tick. All waits share one timer, because most of them end within microseconds.
 */
const tickListeners = new Set<() => void>();
let isTicking = false;

function tick(): void {
  for (const listener of [...tickListeners]) listener();
  isTicking = tickListeners.size > 0;
  if (isTicking) after(TICK_MS, tick);
}

/**
 * Calls `onTick` with the elapsed milliseconds about every {@link TICK_MS}, until the returned
 * function is called. The shared timer may fire at once, so the first tick reports 0.
 */
function everyTick(onTick: (elapsed: number) => void): () => void {
  let elapsed = 0;
  const listener = (): void => {
    onTick(elapsed);
    elapsed += TICK_MS;
  };
  tickListeners.add(listener);
  if (!isTicking) {
    isTicking = true;
    after(TICK_MS, tick);
  }
  return () => tickListeners.delete(listener);
}

/** Runs `quick`, and also `reliable` if `quick` is stuck. Resolves when either one finishes. */
type Fallback = (
  quick: () => Promise<unknown>,
  reliable: () => Promise<unknown>,
) => Promise<unknown>;

/**
 * Creates a {@link Fallback}. A `quick` attempt counts as stuck at its second tick, after 100 to
 * 200 ms, and `reliable` then races it. While any attempt is stuck, new calls go straight to
 * `reliable`.
 */
export function createFallback(): Fallback {
  let stuckAttempts = 0;
  return (quick, reliable) => {
    if (stuckAttempts) return reliable();
    const attempt = quick();
    return new Promise((resolve) => {
      const stop = everyTick((elapsed) => {
        if (!elapsed) return;
        stop();
        stuckAttempts++;
        attempt.then(() => stuckAttempts--);
        resolve(Promise.race([attempt, reliable()]));
      });
      attempt.then(stop).then(resolve);
    });
  };
}

/**
 * Creates a {@link Wait} with a default limit of `timeout` seconds. It calls `onSlow` once for each
 * `what` that takes over a second.
 * @param timeout If this is a function, it is not called unless some wait lasts until a tick.
 */
export function createWait(
  timeout: number | (() => number),
  onSlow?: (what: string) => void,
): Wait {
  const defaultSeconds = typeof timeout === "number" ? () => timeout : timeout;
  const reportedSlow = new Set<string>();
  return (what, work, { seconds: given, code = ExitCode.unreachable, cancel } = {}) =>
    new Promise((resolve, reject) => {
      const stop = everyTick((elapsed) => {
        const seconds = given ?? defaultSeconds();
        if (elapsed >= seconds * 1000) {
          stop();
          cancel?.();
          reject(new LockerError(code, `timed out after ${seconds} s waiting for ${what}`));
        } else if (elapsed >= NOTICE_AFTER_MS && !reportedSlow.has(what)) {
          reportedSlow.add(what);
          onSlow?.(what);
        }
      });
      work.then(resolve, reject).then(stop);
    });
}

/** Creates a semaphore: the returned function runs at most `slots` pieces of work at a time. */
export function createLimiter(slots: number): <T>(work: () => Promise<T>) => Promise<T> {
  const queue: (() => void)[] = [];
  let runningOrQueued = 0;
  return async (work) => {
    runningOrQueued++;
    if (runningOrQueued > slots) await new Promise<void>((resolve) => queue.push(resolve));
    try {
      return await work();
    } finally {
      runningOrQueued--;
      queue.shift()?.();
    }
  };
}

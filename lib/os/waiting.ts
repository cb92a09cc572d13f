import { ExitCode, LockerError } from "./error.ts";

const NOTICE_AFTER_MS = 1000;
const TICK_MS = 100;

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

/** Each is told of every tick. One timer serves them all, as most waits end within microseconds. */
const watchers = new Set<() => void>();
let isTicking = false;

function tick(): void {
  for (const watcher of [...watchers]) watcher();
  isTicking = watchers.size > 0;
  if (isTicking) after(TICK_MS, tick);
}

/**
 * Calls `onTick` about every {@link TICK_MS} with the milliseconds so far, until the returned function
 * is called. The first tick may come at once, so it counts as 0.
 */
function everyTick(onTick: (elapsed: number) => void): () => void {
  let elapsed = 0;
  const watcher = (): void => {
    onTick(elapsed);
    elapsed += TICK_MS;
  };
  watchers.add(watcher);
  if (!isTicking) {
    isTicking = true;
    after(TICK_MS, tick);
  }
  return () => watchers.delete(watcher);
}

/** Waits for the `quick` way to do something, or for the `reliable` way if that is stuck. */
type Fallback = (
  quick: () => Promise<unknown>,
  reliable: () => Promise<unknown>,
) => Promise<unknown>;

/**
 * Makes a {@link Fallback}. A quick attempt is stuck after a tick or two, and the reliable one then
 * races it. While any is stuck, new work takes the reliable way at once.
 */
export function createFallback(): Fallback {
  let stuck = 0;
  return (quick, reliable) => {
    if (stuck) return reliable();
    const attempt = quick();
    return new Promise((resolve) => {
      const stop = everyTick((elapsed) => {
        if (!elapsed) return;
        stop();
        stuck++;
        attempt.then(() => stuck--);
        resolve(Promise.race([attempt, reliable()]));
      });
      attempt.then(stop).then(resolve);
    });
  };
}

/** Makes a {@link Wait} that tells `onSlow`, once, of each thing that takes over a second. */
export function createWait(
  timeout: number | (() => number),
  onSlow?: (what: string) => void,
): Wait {
  const usualSeconds = typeof timeout === "number" ? () => timeout : timeout;
  const mentioned = new Set<string>();
  return (what, work, { seconds: given, code = ExitCode.unreachable, cancel } = {}) =>
    new Promise((resolve, reject) => {
      const stop = everyTick((elapsed) => {
        const seconds = given ?? usualSeconds();
        if (elapsed >= seconds * 1000) {
          stop();
          cancel?.();
          reject(new LockerError(code, `timed out after ${seconds} s waiting for ${what}`));
        } else if (elapsed >= NOTICE_AFTER_MS && !mentioned.has(what)) {
          mentioned.add(what);
          onSlow?.(what);
        }
      });
      work.then(resolve, reject).then(stop);
    });
}

/** Makes a gate through which at most `slots` pieces of work run at once. */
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

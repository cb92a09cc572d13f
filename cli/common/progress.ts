import { writeAll } from "../../lib/os/files.ts";

const SHOWN_AFTER_MS = 1000;
const SHOWN_EVERY_MS = 200;

/** Hears how much of some work is done. */
export type OnProgress = (done: number, total: number) => void;

/** Counts on a terminal once the work has taken a second, and wipes that out at the end. */
export function progressLine(describe: (done: number, total: number) => string): OnProgress {
  if (!Deno.stderr.isTerminal()) return () => {};
  const show = (text: string): void => writeAll(Deno.stderr, `\r\x1b[K${text}`);
  let due = SHOWN_AFTER_MS;
  let isShown = false;
  return (done, total) => {
    if (done === total) {
      if (isShown) show("");
    } else if (performance.now() >= due) {
      show(describe(done, total));
      isShown = true;
      due = performance.now() + SHOWN_EVERY_MS;
    }
  };
}

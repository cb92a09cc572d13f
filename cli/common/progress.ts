import { writeAll } from "../../lib/os/files.ts";

const SHOWN_AFTER_MS = 1000;
const SHOWN_EVERY_MS = 200;

/** A callback that is told how many items are done. */
export type OnProgress = (done: number, total: number) => void;

/** Shows a counter on a terminal once the process has run for a second. Erases it at the end. */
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

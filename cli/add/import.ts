import { importModules, type ImportResult } from "../../lib/import/import.ts";
import { ExitCode } from "../../lib/os/error.ts";
import type { Site } from "../../lib/site.ts";
import { progressLine } from "../common/progress.ts";
import { printable, type Terminal } from "../common/terminal.ts";
import type { TaskResult } from "./task.ts";

// The progress messages and the report of `add --import`. lib/import/import.ts does the work.
// A "flat" locker has no needs, and instead holds the edits of the modules that its module loads.

const LOGGED_EVERY_MS = 10_000;

type OnImportProgress = (step: string, done: number, total: number) => void;

/** Shows a live counter if standard error is a terminal, and otherwise logs a line at intervals. */
function createProgressReporter(terminal: Terminal): OnImportProgress {
  let text = "";
  let due = 0;
  const show = progressLine(() => `add: ${text}`);
  return (step, done, total) => {
    text = `${step} ${done} of ${total}`;
    show(done, total);
    if (Deno.stderr.isTerminal() || performance.now() < due) return;
    terminal.log(text);
    due = performance.now() + LOGGED_EVERY_MS;
  };
}

function describeResult({ result, details }: ImportResult): string {
  if (result === "same") return result;
  return result === "reordered"
    ? `same but for the order of ${details.join(", ")}`
    : `${result}: ${details.join("; ")}`;
}

function reportLine(moduleResult: ImportResult): string {
  const flat = moduleResult.holds ? `; it is flat, and holds ${moduleResult.holds.join(", ")}` : "";
  return printable(`${moduleResult.name}: ${describeResult(moduleResult)}${flat}`);
}

/** Runs `add --import`, and returns the lines of its report and its exit status. */
export async function runImport(
  site: Site,
  { directory, names }: { directory: string; names: string[] },
  terminal: Terminal,
): Promise<TaskResult> {
  const results = await importModules(site, directory, {
    names,
    onProgress: createProgressReporter(terminal),
    onNote: (text) => terminal.log(text),
  });
  const count = (wanted: ImportResult["result"]): number =>
    results.filter(({ result }) => result === wanted).length;
  const totals = [
    `${count("same")} same`,
    `${count("reordered")} same but for order`,
    `${count("differs")} different`,
    `${count("does not load")} not loading`,
  ];
  const flat = results.filter(({ isFlat }) => isFlat).length;
  const lines = results.filter(({ result, isFlat }) => result !== "same" || isFlat).map(
    reportLine,
  );
  return {
    lines: [...lines, totals.join(", ") + (flat ? `; ${flat} flat` : "")],
    status: count("differs") || count("does not load") ? ExitCode.failure : 0,
  };
}

import { importModules, type ImportResult } from "../../lib/import/import.ts";
import { ExitCode } from "../../lib/os/error.ts";
import type { Site } from "../../lib/site.ts";
import { progressLine } from "../common/progress.ts";
import { printable, type Terminal } from "../common/terminal.ts";
import type { Answer } from "./task.ts";

const LOGGED_EVERY_MS = 10_000;

type OnImportProgress = (step: string, done: number, total: number) => void;

/** A terminal gets a line that counts, and a log a line now and then. */
function progressOn(terminal: Terminal): OnImportProgress {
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

function resultOf({ result, details }: ImportResult): string {
  if (result === "same") return result;
  return result === "reordered"
    ? `same but for the order of ${details.join(", ")}`
    : `${result}: ${details.join("; ")}`;
}

function reportLine(verdict: ImportResult): string {
  const flat = verdict.holds ? `; it is flat, and holds ${verdict.holds.join(", ")}` : "";
  return printable(`${verdict.name}: ${resultOf(verdict)}${flat}`);
}

/** `add --import`: the lines of its report, and its status. */
export async function runImport(
  site: Site,
  { directory, names }: { directory: string; names: string[] },
  terminal: Terminal,
): Promise<Answer> {
  const verdicts = await importModules(site, directory, {
    names,
    onProgress: progressOn(terminal),
    onNote: (text) => terminal.log(text),
  });
  const count = (wanted: ImportResult["result"]): number =>
    verdicts.filter(({ result }) => result === wanted).length;
  const totals = [
    `${count("same")} same`,
    `${count("reordered")} same but for order`,
    `${count("differs")} different`,
    `${count("does not load")} not loading`,
  ];
  const flat = verdicts.filter(({ isFlat }) => isFlat).length;
  const lines = verdicts.filter(({ result, isFlat }) => result !== "same" || isFlat).map(
    reportLine,
  );
  return {
    lines: [...lines, totals.join(", ") + (flat ? `; ${flat} flat` : "")],
    status: count("differs") || count("does not load") ? ExitCode.failure : 0,
  };
}

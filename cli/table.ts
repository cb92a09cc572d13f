import { printable } from "./terminal.ts";

const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\uffe0-\uffe6]/g;

/** The columns that `text` fills. The npm copy of `@std/cli` lacks the data for its own. */
function unicodeWidth(text: string): number {
  // An emoji is two code units, and two columns too.
  return text.normalize().length + (text.match(WIDE)?.length ?? 0);
}

/** Lines up `rows` under `headings` and a row of dashes. */
export function formatTable(headings: readonly string[], rows: readonly string[][]): string {
  const lines = [headings, headings.map((heading) => "-".repeat(unicodeWidth(heading))), ...rows]
    .map((cells) => cells.map(printable));
  const widths = headings.map((_, column) =>
    lines.reduce((width, cells) => Math.max(width, unicodeWidth(cells[column] ?? "")), 0)
  );
  const pad = (cell: string, column: number): string =>
    cell + " ".repeat((widths[column] ?? 0) - unicodeWidth(cell));
  return lines.map((cells) => cells.map(pad).join("  ").trimEnd()).join("\n");
}

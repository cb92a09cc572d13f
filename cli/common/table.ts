import type { Colour, Paint } from "./colour.ts";
import { printable } from "./terminal.ts";

const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\uffe0-\uffe6]/g;

/** The columns that `text` fills. The npm copy of `@std/cli` lacks the data for its own. */
function unicodeWidth(text: string): number {
  // An emoji is two code units, and two columns too.
  return text.normalize().length + (text.match(WIDE)?.length ?? 0);
}

/** The text of one cell, perhaps with a colour. */
export type Cell = string | [text: string, colour: Colour];

/** Lines up `rows` under `headings` and a row of dashes. */
export function formatTable(
  headings: readonly string[],
  rows: readonly Cell[][],
  paint: Paint = (text) => text,
): string {
  const lines = [
    headings.map((heading): Cell => [heading, "bold"]),
    headings.map((heading) => "-".repeat(unicodeWidth(heading))),
    ...rows,
  ].map((cells) =>
    cells.map((cell) => {
      const [raw, colour] = typeof cell === "string" ? [cell] : cell;
      const text = printable(raw);
      return { text: paint(text, colour), width: unicodeWidth(text) };
    })
  );
  const widths = headings.map((_, column) =>
    lines.reduce((widest, cells) => Math.max(widest, cells[column]?.width ?? 0), 0)
  );
  return lines.map((cells) =>
    cells.map(({ text, width }, column) => text + " ".repeat((widths[column] ?? 0) - width))
      .join("  ").trimEnd()
  ).join("\n");
}

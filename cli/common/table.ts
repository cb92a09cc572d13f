import { readVariable } from "../../lib/os/environment.ts";
import { ifPossible } from "../../lib/os/file_errors.ts";
import type { Colour, Paint } from "./colour.ts";
import { printable } from "./terminal.ts";

// Formats text tables, and wraps their cells to fit a terminal.

/** The East Asian characters that fill two columns. */
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\uffe0-\uffe6]/g;

/** Returns the display width of `text`. The npm copy of `@std/cli` has no working equivalent. */
function unicodeWidth(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  // An emoji is two code units, and two columns too.
  return text.normalize().length + (text.match(WIDE)?.length ?? 0);
}

/** The text of one cell, perhaps with a colour. */
export type Cell = string | [text: string, colour: Colour];

/** How a table is to fit a terminal. */
export interface TableFit {
  width: number;
  /** The headings of the columns whose words stay whole, even if the table is then too wide. */
  unbroken: string[];
}

const GAP = "  ";

// A table that is too wide shrinks in two passes. The first breaks only words that are longer than
// LONGEST_WHOLE_WORD, and the second any word that is longer than NARROWEST.
const LONGEST_WHOLE_WORD = 24;
const NARROWEST = 6;

interface CellText {
  text: string;
  colour: Colour | undefined;
}

function textOf(cell: Cell): CellText {
  const [raw, colour] = typeof cell === "string" ? [cell] : cell;
  return { text: printable(raw), colour };
}

function widest(texts: string[]): number {
  return texts.reduce((width, text) => Math.max(width, unicodeWidth(text)), 0);
}

/**
 * Returns a width for each of `columns`, so that the table fits. The widest shrinks first.
 * Each column is its heading followed by its cells.
 */
function widthsFor(columns: string[][], { width: limit, unbroken }: TableFit): number[] {
  const sizes = columns.map((texts) => ({ texts, width: widest(texts) }));
  let excess = sizes.reduce((sum, { width }) => sum + GAP.length + width, -GAP.length) - limit;
  for (const wordWidth of [LONGEST_WHOLE_WORD, NARROWEST]) {
    if (excess <= 0) break;
    const floors = sizes.map((size) => {
      const longest = widest(size.texts.flatMap((text) => text.split(" ")));
      const mayBreak = !unbroken.includes(size.texts[0] ?? "");
      return { size, least: mayBreak ? Math.min(longest, wordWidth) : longest };
    });
    for (; excess > 0; excess--) {
      const [widestColumn] = floors.filter(({ size, least }) => size.width > least)
        .sort((a, b) => b.size.width - a.size.width);
      if (!widestColumn) break;
      widestColumn.size.width--;
    }
  }
  return sizes.map(({ width }) => width);
}

/** `text` in lines of `width`, broken at a space where there is one. */
function wrap(text: string, width: number): string[] {
  if (unicodeWidth(text) <= width) return [text];
  const lines: string[] = [];
  let line = "";
  for (const character of text) {
    const isFull = unicodeWidth(line + character) > width;
    line += character;
    if (!isFull) continue;
    const space = line.lastIndexOf(" ");
    const end = space < 0 ? line.length - character.length : space;
    lines.push(line.slice(0, end));
    line = line.slice(end).trimStart();
  }
  return line ? [...lines, line] : lines;
}

function linesOf(row: CellText[], widths: number[], paint: Paint): string[] {
  const [name, ...rest] = row;
  // The first cell is a name, and is never wrapped. If it is too long, it gets a line to itself.
  if (name && unicodeWidth(name.text) > (widths[0] ?? 0)) {
    return [paint(name.text, name.colour), ...linesOf([textOf(""), ...rest], widths, paint)];
  }
  const cells = row.map(({ text, colour }, column) => {
    const width = widths[column] ?? 0;
    return { lines: wrap(text, width), colour, width };
  });
  const length = Math.max(...cells.map(({ lines }) => lines.length));
  return Array.from({ length }, (_, index) =>
    cells.map(({ lines, colour, width }) => {
      const text = lines[index] ?? "";
      return (text && paint(text, colour)) + " ".repeat(Math.max(0, width - unicodeWidth(text)));
    }).join(GAP).trimEnd());
}

/** Lines up `rows` under `headings` and a row of dashes. Cells wrap to `fit`. */
export function formatTable(
  headings: readonly string[],
  rows: readonly Cell[][],
  paint: Paint = (text) => text,
  fit: TableFit = { width: Infinity, unbroken: [] },
): string {
  const top = headings.map((heading) => textOf([heading, "bold"]));
  const body = rows.map((cells) => cells.map(textOf));
  const columns = top.map((
    { text },
    column,
  ) => [text, ...body.map((row) => row[column]?.text ?? "")]);
  const widths = widthsFor(columns, fit);
  const dashes = top.map(({ text }, column) =>
    textOf("-".repeat(Math.min(unicodeWidth(text), widths[column] ?? 0)))
  );
  return [top, dashes, ...body].flatMap((row) => linesOf(row, widths, paint)).join("\n");
}

/** Returns the terminal's width. If it has no size, as under `script`, returns `COLUMNS` or 80. */
export function terminalWidth(): number {
  return ifPossible(() => Deno.consoleSize().columns || Number(readVariable("COLUMNS"))) || 80;
}

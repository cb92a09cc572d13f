import { readEnvironment } from "../../lib/os/environment.ts";

const CODES = { bold: 1, red: 31, green: 32, yellow: 33 };

/** A way to set text off. */
export type Colour = keyof typeof CODES;

/** Sets `text` off, or leaves it as it is. */
export type Paint = (text: string, colour?: Colour) => string;

/** Colours only what goes to a terminal, and nothing under `NO_COLOR`. */
export function paintFor(stream: { isTerminal(): boolean }): Paint {
  const isWanted = stream.isTerminal() && !readEnvironment(["NO_COLOR"]).NO_COLOR;
  return (text, colour) => isWanted && colour ? `\x1b[${CODES[colour]}m${text}\x1b[0m` : text;
}

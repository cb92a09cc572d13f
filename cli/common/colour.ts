import { readEnvironment } from "../../lib/os/environment.ts";

const CODES = { bold: 1, red: 31, green: 32, yellow: 33 };

/** A terminal colour, or bold. */
export type Colour = keyof typeof CODES;

/** Wraps `text` in the ANSI codes for `colour`, or returns it unchanged if colour is off. */
export type Paint = (text: string, colour?: Colour) => string;

/** Returns a {@link Paint} that colours only if `stream` is a terminal and `NO_COLOR` is unset. */
export function paintFor(stream: { isTerminal(): boolean }): Paint {
  const isWanted = stream.isTerminal() && !readEnvironment(["NO_COLOR"]).NO_COLOR;
  return (text, colour) => isWanted && colour ? `\x1b[${CODES[colour]}m${text}\x1b[0m` : text;
}

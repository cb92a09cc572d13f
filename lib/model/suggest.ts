/** How many letters must be added, dropped, changed or swapped to turn `a` into `b`. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const isSwap = a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      current.push(Math.min(
        (previous[column] ?? 0) + 1,
        (current[column - 1] ?? 0) + 1,
        (previous[column - 1] ?? 0) + Number(a[row - 1] !== b[column - 1]),
        isSwap ? (older[column - 2] ?? 0) + 1 : Infinity,
      ));
    }
    older = previous;
    previous = current;
  }
  return previous[b.length] ?? 0;
}

/** "did you mean NAME?", if one of `names` is a slip away from `word`, or is a version of it. */
export function suggestionFor(word: string, names: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  // Any two short words are close.
  const mostSlips = Math.min(Math.floor(typed.length / 3), 2);
  let best: string | undefined;
  let fewest = mostSlips + 1;
  for (const name of names) {
    const known = name.toLowerCase();
    const isVersion = known.replace(/[-_]v?\d.*/, "") === typed;
    if (name === word || !isVersion && Math.abs(known.length - typed.length) >= fewest) continue;
    const slips = isVersion ? 0 : distance(typed, known);
    if (slips < fewest) {
      best = name;
      fewest = slips;
    }
  }
  return best && `did you mean ${best}?`;
}

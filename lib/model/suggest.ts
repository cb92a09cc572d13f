/**
 * Counts the insertions, deletions, substitutions and adjacent swaps that turn `a` into `b`. This
 * is the optimal string alignment variant of the Damerau-Levenshtein distance.
 */
function editDistance(a: string, b: string): number {
  let twoRowsBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const isSwap = a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      current.push(Math.min(
        (previous[column] ?? 0) + 1,
        (current[column - 1] ?? 0) + 1,
        (previous[column - 1] ?? 0) + Number(a[row - 1] !== b[column - 1]),
        isSwap ? (twoRowsBack[column - 2] ?? 0) + 1 : Infinity,
      ));
    }
    twoRowsBack = previous;
    previous = current;
  }
  return previous[b.length] ?? 0;
}

/**
 * Returns "did you mean NAME?" if one of `names` is close enough for `word` to be a typo of it, or
 * is `word` followed by a version, as `gcc-12` is for `gcc`.
 */
export function suggestionFor(word: string, names: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  // Short words are allowed fewer edits, because any two of them are close.
  const maxDistance = Math.min(Math.floor(typed.length / 3), 2);
  let best: string | undefined;
  let bestDistance = maxDistance + 1;
  for (const name of names) {
    const known = name.toLowerCase();
    const isVersion = known.replace(/[-_]v?\d.*/, "") === typed;
    // The distance is at least the difference in length, so most names need no comparison.
    if (name === word || !isVersion && Math.abs(known.length - typed.length) >= bestDistance) {
      continue;
    }
    const distance = isVersion ? 0 : editDistance(typed, known);
    if (distance < bestDistance) {
      best = name;
      bestDistance = distance;
    }
  }
  return best && `did you mean ${best}?`;
}

import { isNumbered, withoutV } from "../environment/label.ts";

// In rising order. Other letters, as in 1.1.1w, come after the release.
const PRE_RELEASES = [
  /^(?:dev|snapshot|nightly|ea)/,
  /^(?:alpha|a\d)/,
  /^(?:beta|b\d)/,
  /^pre/,
  /^rc/,
];

/** A number or a word of a version: its rank, and what orders it within that rank. */
type Part = [rank: number, value: bigint | string];

const END: Part = [0, ""];

function partsOf(version: string): Part[] {
  const text = withoutV(version).toLowerCase();
  return Array.from(text.matchAll(/(\d+)|[a-z]+/g), ({ 0: part, 1: digits, index }) => {
    if (digits) return [2, BigInt(digits)];
    const stage = PRE_RELEASES.findIndex((pattern) => pattern.test(text.slice(index)));
    return stage < 0 ? [1, part] : [stage - PRE_RELEASES.length, ""];
  });
}

function compare(a: bigint | string, b: bigint | string): number {
  return Number(a > b) - Number(a < b);
}

/** Orders versions from lowest to highest, with those that are not numbered first. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [partsOf(a), partsOf(b)];
  let order = Number(isNumbered(a)) - Number(isNumbered(b));
  for (let index = 0; !order && index < Math.max(left.length, right.length); index++) {
    const [rank, value] = left[index] ?? END;
    const [otherRank, other] = right[index] ?? END;
    order = rank - otherRank || compare(value, other);
  }
  return order || compare(a, b);
}

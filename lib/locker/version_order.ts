import { isNumbered, withoutV } from "../environment/label.ts";
import { getOrCreate } from "../os/collections.ts";

// Compares version names. Numbers compare numerically, and a pre-release comes before its release:
// 1.9 < 1.10rc1 < 1.10 < 1.10w.

// Pre-release words, lowest rank first. Any other suffix, as in 1.1.1w, ranks above the release.
const PRE_RELEASE_WORDS = [
  "dev devel develop development snapshot nightly ea",
  "alpha a",
  "beta b",
  "milestone m",
  "pre preview prerelease",
  "rc",
].map((words) => words.split(" "));

/** Splits `5.2-rc1` into `5.2`, `-`, `rc` and `1`. It does not match a hash, as in `5.2-a1f3`. */
const RELEASE_AND_WORD = /^([a-z]*\d+(?:\.\d+)*)([._+-]?)([a-z]+)(\d*)(?![a-z\d])/;

/** Matches the end of `1.2-old` or `1.2debug`, but not of `1.2-gold` or `latest`. */
const DEBUG_SUFFIX = /(?<![a-z])(?:debug|bak|old|orig|test)$/i;

/**
 * One token of a version. Tokens compare by rank, and then by value. The rank is negative for a
 * pre-release word, 0 past the end of the version, 1 for any other word, and 2 for a number.
 */
type VersionPart = [rank: number, value: string];

const NO_PART: VersionPart = [0, ""];
const MAX_DIGITS = 24;

/** Splits `text` into words and numbers. Numbers are zero-padded, so they compare as strings. */
function tokenize(text: string): VersionPart[] {
  // Digits sort before letters, so `word < "a"` is true of a number.
  return (text.match(/\d+|[a-z]+/g) ?? [])
    .map((word) => word < "a" ? [2, word.padStart(MAX_DIGITS, "0")] : [1, word]);
}

function parseVersion(version: string): VersionPart[] {
  const text = withoutV(version).toLowerCase();
  const [, release = "", separator = "", word = "", digits] = RELEASE_AND_WORD.exec(text) ?? [];
  const rank = PRE_RELEASE_WORDS.findIndex((words) => words.includes(word));
  // A single letter needs a number after it, and a or b must also follow the release directly:
  // 5.2a1 is an alpha, but 5.2-a100 is a build.
  const isPreReleaseWord = rank >= 0 && (word.length > 1 || digits && (word === "m" || !separator));
  if (!isPreReleaseWord) return tokenize(text);
  const rest = text.slice((release + separator + word).length);
  return [...tokenize(release), [rank - PRE_RELEASE_WORDS.length, ""], ...tokenize(rest)];
}

// Cached, because a sort compares each name many times.
const partsCache = new Map<string, VersionPart[]>();

function versionParts(version: string): VersionPart[] {
  return getOrCreate(partsCache, version, () => parseVersion(version));
}

function compare<Value>(a: Value, b: Value): number {
  return Number(a > b) - Number(a < b);
}

/** Orders versions from lowest to highest. Unnumbered names come before numbered ones. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [versionParts(a), versionParts(b)];
  let order = Number(isNumbered(a)) - Number(isNumbered(b));
  for (let index = 0; !order && index < Math.max(left.length, right.length); index++) {
    const [rank, value] = left[index] ?? NO_PART;
    const [otherRank, other] = right[index] ?? NO_PART;
    order = rank - otherRank || compare(value, other);
  }
  return order || compare(a, b);
}

/** Whether `version` ends in `debug`, `bak` or the like. */
export function hasDebugSuffix(version: string): boolean {
  return DEBUG_SUFFIX.test(version);
}

function isPreRelease(version: string): boolean {
  return versionParts(version).some(([rank]) => rank < 0);
}

function isLastResort(version: string): boolean {
  return hasDebugSuffix(version) || isPreRelease(version);
}

/**
 * Matches the build part of a version, such as `/mpich` in `1.14/mpich` or `-gcc11` in `3.9-gcc11`.
 * It starts at the first separator after a digit whose next word contains a letter. A patch level
 * such as `-u202` or `-rc1` is part of the release, and does not start a build.
 */
const BUILD_SUFFIX =
  /(?<=\d.*)[/_+-](?!(?:u|update|p|patch|sp|rc|alpha|beta)[._-]?\d+(?![a-z\d]))\d*[a-z].*/i;

/** Whether two versions are builds of one release, as `1.14/mpich` and `1.14/openmpi` are. */
export function differOnlyInBuild(a: string, b: string): boolean {
  return a !== b && a.replace(BUILD_SUFFIX, "") === b.replace(BUILD_SUFFIX, "") &&
    hasDebugSuffix(a) === hasDebugSuffix(b) && isPreRelease(a) === isPreRelease(b);
}

/** Returns the letters before the first digit: `R` for `R2024a`. */
export function lettersOf(name: string): string | undefined {
  return /^[a-z]+(?=\d)/i.exec(name)?.[0];
}

/** Orders names as {@link bestFirst} says. `R2023b` and `R2024a` are one series, highest first. */
function comparePreference(a: string, b: string): number {
  const seriesOf = (name: string): string => isNumbered(name) ? "" : lettersOf(name) ?? name;
  return compare(isNumbered(b), isNumbered(a)) || compare(isLastResort(a), isLastResort(b)) ||
    compare(seriesOf(a), seriesOf(b)) || compareVersions(b, a);
}

/** Extends a comparison of names to paths, which are compared one component at a time. */
function byLevel(order: (a: string, b: string) => number): (a: string, b: string) => number {
  return (a, b) => {
    const others = b.split("/");
    const orders = a.split("/").map((name, index) => order(name, others[index] ?? ""));
    return orders.find(Boolean) ?? a.length - b.length;
  };
}

/** Orders whole paths of versions from lowest to highest. */
export const lowestFirst: (a: string, b: string) => number = byLevel(compareVersions);

/**
 * Orders version paths by preference: numbered versions from the highest down, and then the others
 * by name. Within each of the two, pre-releases and debug builds come last.
 */
export const bestFirst: (a: string, b: string) => number = byLevel(comparePreference);

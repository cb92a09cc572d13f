import { isNumbered, withoutV } from "../environment/label.ts";
import { getOrCreate } from "../os/collections.ts";

// Each has a rank below that of a release. Other letters, as in 1.1.1w, come after the release.
const PRE_RELEASE_WORDS = [
  "dev devel develop development snapshot nightly ea",
  "alpha a",
  "beta b",
  "milestone m",
  "pre preview prerelease",
  "rc",
].map((words) => words.split(" "));

/** A release, a separator, a word, and digits that no letter follows, as one would in a hash. */
const RELEASE_AND_WORD = /^([a-z]*\d+(?:\.\d+)*)([._+-]?)([a-z]+)(\d*)(?![a-z\d])/;

const DEBUG_SUFFIX = /(?<![a-z])(?:debug|bak|old|orig|test)$/i;

/** A number or a word of a version: its rank, and what orders it within that rank. */
type VersionPart = [rank: number, value: string];

const NO_PART: VersionPart = [0, ""];
const MOST_DIGITS = 24;

function plainParts(text: string): VersionPart[] {
  return (text.match(/\d+|[a-z]+/g) ?? [])
    .map((word) => word < "a" ? [2, word.padStart(MOST_DIGITS, "0")] : [1, word]);
}

function parseVersion(version: string): VersionPart[] {
  const text = withoutV(version).toLowerCase();
  const [, release = "", gap = "", word = "", digits] = RELEASE_AND_WORD.exec(text) ?? [];
  const rank = PRE_RELEASE_WORDS.findIndex((words) => words.includes(word));
  // One letter needs a number after it. 5.2-a100 is a build, where 5.2a1 is an alpha.
  const isMark = rank >= 0 && (word.length > 1 || digits && (word === "m" || !gap));
  if (!isMark) return plainParts(text);
  const rest = text.slice((release + gap + word).length);
  return [...plainParts(release), [rank - PRE_RELEASE_WORDS.length, ""], ...plainParts(rest)];
}

// A sort asks for each name a dozen times.
const parsed = new Map<string, VersionPart[]>();

function versionParts(version: string): VersionPart[] {
  return getOrCreate(parsed, version, () => parseVersion(version));
}

function compare<Value>(a: Value, b: Value): number {
  return Number(a > b) - Number(a < b);
}

/** Orders versions from lowest to highest, with those that are not numbered first. */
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
 * The start of a version's build: a separator after the first digit, before a word with a letter.
 * A patch level such as `u202` or `rc1` is still part of the release.
 */
const BUILD =
  /(?<=\d.*)[/_+-](?!(?:u|update|p|patch|sp|rc|alpha|beta)[._-]?\d+(?![a-z\d]))\d*[a-z].*/i;

/** Whether two versions are builds of one release, as `1.14/mpich` and `1.14/openmpi` are. */
export function differOnlyInBuild(a: string, b: string): boolean {
  return a !== b && a.replace(BUILD, "") === b.replace(BUILD, "") &&
    hasDebugSuffix(a) === hasDebugSuffix(b) && isPreRelease(a) === isPreRelease(b);
}

/** The letters before the first digit of a name such as `R2024a`. */
export function lettersOf(name: string): string | undefined {
  return /^[a-z]+(?=\d)/i.exec(name)?.[0];
}

function compareNames(a: string, b: string): number {
  const seriesOf = (name: string): string => isNumbered(name) ? "" : lettersOf(name) ?? name;
  return compare(isNumbered(b), isNumbered(a)) || compare(isLastResort(a), isLastResort(b)) ||
    compare(seriesOf(a), seriesOf(b)) || compareVersions(b, a);
}

/** Applies the order of names to paths, level by level. */
function byLevel(order: (a: string, b: string) => number): (a: string, b: string) => number {
  return (a, b) => {
    const others = b.split("/");
    const orders = a.split("/").map((name, index) => order(name, others[index] ?? ""));
    return orders.find(Boolean) ?? a.length - b.length;
  };
}

/** Orders whole paths of versions from lowest to highest. */
export const lowestFirst: (a: string, b: string) => number = byLevel(compareVersions);

/** Orders them as they are tried: highest first, and then the unnumbered by name. */
export const bestFirst: (a: string, b: string) => number = byLevel(compareNames);

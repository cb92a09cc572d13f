import { MAX_DEPTH } from "../environment/belonging.ts";
import type { Edit } from "../environment/edit.ts";
import { fits, labelOf, splitLabel } from "../environment/label.ts";
import { LOCKER_CONF } from "../locker/layout.ts";
import { DEFAULT, isReserved, mayBeVersion } from "../locker/versions.ts";
import { flawInName } from "../model/request.ts";
import { LockerError, settle } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import { lineFor, spelt } from "./edits.ts";
import { holds } from "./markers.ts";
import type { Loading, Observer } from "./observer.ts";
import type { Requirement, Shown } from "./shown.ts";

/** A modulefile as a locker.conf. */
export interface Conversion {
  name: string;
  loading: Loading;
  /** Those of every module that is loaded. They only show where there is something to remove. */
  removals: Shown["removals"];
  lines: string[];
  /** What the lines cannot say. */
  omissions: string[];
}

/** Whether a locker or a version can be called `name`. */
export function suitsLocker(name: string): boolean {
  const [, first, ...deeper] = name.split("/");
  if (flawInName(name) || name.startsWith("-") || deeper.length >= MAX_DEPTH) return false;
  return first === undefined ||
    mayBeVersion(first) &&
      ![first, ...deeper].some((one) => isReserved(one) || [DEFAULT, LOCKER_CONF].includes(one));
}

/** The name under which only one version is added at a time: `gcc`, or `apps/R`. */
export function lockerNameOf(module: string): string {
  const { name, version } = splitLabel(module);
  return labelOf(name, version).name;
}

function isSameEdit(a: Edit, b: Edit): boolean {
  return a.variable === b.variable && a.value === b.value && a.action === b.action;
}

/** The edits of `loading`, less those that only the `others` have made. `text` is what it shows. */
async function ownEdits(
  observer: Observer,
  loading: Loading,
  { others, text }: { others: string[]; text: string },
): Promise<Edit[]> {
  const theirs: Edit[] = [];
  for (const other of others) {
    const alone = await observer.loading(other);
    if (!(alone instanceof LockerError)) theirs.push(...alone.edits);
  }
  const lines = text.split("\n");
  const isShown = ({ variable, value }: Edit): boolean =>
    lines.some((line) =>
      line.split(/[\s"{}:]+/).includes(value) && holds(line.replace(value, ""), variable)
    );
  return loading.edits.filter((edit) =>
    !theirs.some((other) => isSameEdit(edit, other)) || isShown(edit)
  );
}

/** The one of its names that a requirement comes to. */
function needFor({ names, kind }: Requirement, loaded: string[]): string | undefined {
  const isLoaded = (name: string): boolean =>
    loaded.some((module) => fits(splitLabel(module), { name }));
  return names.find(isLoaded) ?? (kind === "optional" ? undefined : names[0]);
}

/** The line that gives `keyword` those `names` that it can hold, and what is said of the others. */
function namesLine(keyword: string, names: string[]): Pick<Conversion, "lines" | "omissions"> {
  const { plain = [], odd = [] } = Object.groupBy(
    new Set(names),
    (name) => flawInName(name) || /^#|[\s@]/.test(name) ? "odd" : "plain",
  );
  return {
    lines: plain.length ? [`${keyword} ${plain.join(" ")}`] : [],
    omissions: odd.map((name) => `it ${keyword} ${name}, a name that no locker can have`),
  };
}

/** What each of `modules` shows, unless that hangs. */
async function shownOf(observer: Observer, modules: string[]): Promise<Map<string, Shown>> {
  const all = new Map<string, Shown>();
  for (const module of modules) {
    const shown = await settle(observer.shown(module));
    if (!(shown instanceof LockerError)) all.set(module, shown);
  }
  return all;
}

/**
 * The locker.conf of the module `name`, with its own edits alone.
 * @param relatives The lockers that are of one of its families.
 */
export async function convert(
  observer: Observer,
  name: string,
  { loading, shown, relatives }: { loading: Loading; shown: Shown; relatives: string[] },
): Promise<Conversion> {
  const own = lockerNameOf(name);
  const allShown = await shownOf(observer, loading.loaded);
  // No locker can need another version of itself, so what such a version does counts as its own.
  const { kin = [], others = [] } = Object.groupBy(
    loading.loaded,
    (module) => lockerNameOf(module) === own ? "kin" : "others",
  );
  const wanted = kin.flatMap((module) => allShown.get(module)?.requirements ?? [])
    .flatMap((requirement) => needFor(requirement, others) ?? []);
  const needs = namesLine(
    "needs",
    wanted.filter((need) => lockerNameOf(need) !== own && need !== own),
  );
  const conflicts = namesLine(
    "conflicts",
    [...shown.conflicts, ...relatives].filter((other) => !isWithin(other, own)),
  );
  const about = shown.about && spelt(shown.about);
  const edits = await ownEdits(observer, loading, { others, text: shown.text });
  return {
    name,
    loading,
    removals: [...allShown.values()].flatMap(({ removals }) => removals),
    lines: [
      ...about ? [`about ${about}`] : [],
      ...needs.lines,
      ...conflicts.lines,
      ...edits.filter(({ variable }) => variable !== "MODULEPATH").map(lineFor),
    ],
    omissions: [
      ...loading.omissions,
      ...loading.touched.includes("MODULEPATH") ? ["it changes MODULEPATH"] : [],
      ...shown.requirements.filter(({ names }) => names.length > 1)
        .map(({ names }) => `it has a prereq with alternatives (${names.join(", ")})`),
      ...needs.omissions,
      ...conflicts.omissions,
    ],
  };
}

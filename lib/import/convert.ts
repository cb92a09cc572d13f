import type { Edit } from "../environment/edit.ts";
import { fits, labelOf, splitLabel } from "../environment/label.ts";
import { MAX_DEPTH } from "../environment/locker_roots.ts";
import { LOCKER_CONF } from "../locker/layout.ts";
import { DEFAULT, isReserved, mayBeVersion } from "../locker/versions.ts";
import { whyInvalidName } from "../model/request.ts";
import { unique } from "../os/collections.ts";
import { LockerError } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import { lineFor, quoteForConf } from "./edits.ts";
import type { LoadResult, ModuleInspector } from "./inspector.ts";
import { containsWord } from "./markers.ts";
import type { Shown } from "./shown.ts";

/** One way to write a locker.conf. */
export interface Form {
  lines: string[];
  /** What the lines cannot say. */
  omissions: string[];
}

/** A modulefile as a locker.conf. */
export interface Conversion {
  name: string;
  loading: LoadResult;
  /** With its own edits alone, and its needs. */
  usual: Form;
  /** With all that loading it did. There is none if it loads no other locker. */
  flat: Form | undefined;
}

const MAX_COMMAND_LENGTH = 100;

/** Whether a locker or a version can be called `name`. */
export function suitsLocker(name: string): boolean {
  const [, ...path] = name.split("/");
  if (whyInvalidName(name) || name.startsWith("-") || path.length > MAX_DEPTH) return false;
  return path.slice(0, 1).every(mayBeVersion) && !path.slice(0, -1).includes(DEFAULT) &&
    !path.some((one) => isReserved(one) || one === LOCKER_CONF);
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
  observer: ModuleInspector,
  loading: LoadResult,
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
      line.split(/[\s"{}:]+/).includes(value) && containsWord(line.replace(value, ""), variable)
    );
  return loading.edits.filter((edit) =>
    !theirs.some((other) => isSameEdit(edit, other)) || isShown(edit)
  );
}

/** Whether a line of locker.conf can hold `name`. */
function canBeNamed(name: string): boolean {
  return !whyInvalidName(name) && !/^[#./]|\s/.test(name);
}

function namesLine(keyword: string, names: string[]): string[] {
  const plain = unique(names.filter(canBeNamed));
  return plain.length ? [`${keyword} ${plain.join(" ")}`] : [];
}

function isAmong(modules: string[], name: string): boolean {
  return modules.some((module) => fits(splitLabel(module), { name }));
}

/** What goes into a form. */
interface Parts {
  /** The modules whose commands it takes for its own. */
  members: string[];
  needs: string[];
  edits: Edit[];
  /** The lockers that are of one of a module's families. */
  relativesOf(shown: Shown): string[];
}

function formOf(
  name: string,
  loading: LoadResult,
  { members, needs, edits, relativesOf }: Parts,
): Form {
  const shown = members.flatMap((module) => loading.shown.get(module) ?? []);
  const own = loading.shown.get(name);
  const about = own?.about && quoteForConf(own.about);
  // One version takes the place of another by itself.
  const isOfOther = (other: string): boolean =>
    !loading.loaded.some((module) => isWithin(other, lockerNameOf(module)));
  const conflicts = shown.flatMap((one) =>
    [...one.conflicts, ...relativesOf(one)].filter((other) =>
      one === own
        ? !isWithin(other, lockerNameOf(name))
        : !isAmong(loading.loaded, other) && isOfOther(other)
    )
  );
  // The variant of another module has been chosen in loading it.
  const unread = shown.flatMap((one) =>
    one.unread.filter((text) => one === own || !text.startsWith("variant "))
  );
  return {
    lines: [
      ...about ? [`about ${about}`] : [],
      ...namesLine("needs", needs),
      ...namesLine("conflicts", conflicts),
      ...edits.filter(({ variable }) => variable !== "MODULEPATH").map(lineFor),
    ],
    omissions: [
      ...loading.omissions,
      ...members.filter((module) => !loading.shown.get(module)?.isComplete).map((module) =>
        `module show ${module} fails, so its conflicts may be missing`
      ),
      ...loading.touched.includes("MODULEPATH") ? ["it changes MODULEPATH"] : [],
      ...shown.flatMap(({ unloads }) => unloads).filter(isOfOther).map((other) =>
        `it unloads ${other}`
      ),
      ...conflicts.filter((other) => !canBeNamed(other)).map((other) =>
        `no locker can be called ${other}`
      ),
      ...unread.map((text) => `no line can say ${text.slice(0, MAX_COMMAND_LENGTH)}`),
    ],
  };
}

/** The locker.conf of the module `name`, in both its forms. */
export async function convert(
  observer: ModuleInspector,
  name: string,
  { loading, relativesOf }: { loading: LoadResult } & Pick<Parts, "relativesOf">,
): Promise<Conversion> {
  const { loaded, shown } = loading;
  // No locker can need another version of itself, so what such a version does counts as its own.
  const { kin = [], others = [] } = Object.groupBy(
    loaded,
    (module) => lockerNameOf(module) === lockerNameOf(name) ? "kin" : "others",
  );
  const needs = kin.flatMap((module) => shown.get(module)?.wanted ?? [])
    .filter((need) => isAmong(others, need));
  const edits = await ownEdits(observer, loading, { others, text: shown.get(name)?.text ?? "" });
  const flat = { members: loaded, needs: [], edits: loading.edits, relativesOf };
  return {
    name,
    loading,
    usual: formOf(name, loading, { members: kin, needs, edits, relativesOf }),
    flat: others.length ? formOf(name, loading, flat) : undefined,
  };
}

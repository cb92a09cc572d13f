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
import type { ModuleInfo } from "./shown.ts";

// Turns what a module does when it is loaded into the lines of a locker.conf.

/** One way to write a module's locker.conf: with `needs`, or flat. */
export interface Form {
  lines: string[];
  /** A message for each effect of the module that the lines cannot express. */
  omissions: string[];
}

/** A modulefile as a locker.conf. */
export interface Conversion {
  name: string;
  loading: LoadResult;
  /** The preferred form: the module's own edits, and `needs` for the modules that it loads. */
  withNeeds: Form;
  /** The fallback: the edits of all loaded modules, and no needs. Absent if it loads no other. */
  flat: Form | undefined;
}

const MAX_COMMAND_LENGTH = 100;

/** Whether a module's `name` is valid as the name of a locker, or as `LOCKER/VERSION`. */
export function suitsLocker(name: string): boolean {
  const [, ...path] = name.split("/");
  if (whyInvalidName(name) || name.startsWith("-") || path.length > MAX_DEPTH) return false;
  // The first directory must be able to be a version, only the last may be called "default", and
  // none may have a reserved name such as bin.
  return path.slice(0, 1).every(mayBeVersion) && !path.slice(0, -1).includes(DEFAULT) &&
    !path.some((one) => isReserved(one) || one === LOCKER_CONF);
}

/** Returns a module's name without its version: `gcc` for `gcc/12`, `apps/R` for `apps/R/4`. */
export function lockerNameOf(module: string): string {
  const { name, version } = splitLabel(module);
  return labelOf(name, version).name;
}

function isSameEdit(a: Edit, b: Edit): boolean {
  return a.variable === b.variable && a.value === b.value && a.action === b.action;
}

/**
 * Returns the edits that a module makes itself. An edit that one of the `others` also makes is
 * dropped, unless it appears in `text`, which is the output of `module show` for this module.
 */
async function ownEdits(
  inspector: ModuleInspector,
  loading: LoadResult,
  { others, text }: { others: string[]; text: string },
): Promise<Edit[]> {
  const theirs: Edit[] = [];
  for (const other of others) {
    const alone = await inspector.loading(other);
    if (!(alone instanceof LockerError)) theirs.push(...alone.edits);
  }
  const lines = text.split("\n");
  // An edit is shown if one line has both its value and, apart from that, its variable.
  const isShown = ({ variable, value }: Edit): boolean =>
    lines.some((line) =>
      line.split(/[\s"{}:]+/).includes(value) && containsWord(line.replace(value, ""), variable)
    );
  return loading.edits.filter((edit) =>
    !theirs.some((other) => isSameEdit(edit, other)) || isShown(edit)
  );
}

/** Whether `name` can be written in a `needs` or `conflicts` line. */
function canBeNamed(name: string): boolean {
  return !whyInvalidName(name) && !/^[#./]|\s/.test(name);
}

function namesLine(keyword: string, names: string[]): string[] {
  const plain = unique(names.filter(canBeNamed));
  return plain.length ? [`${keyword} ${plain.join(" ")}`] : [];
}

/** Whether `name`, such as `gcc` or `gcc/12`, matches one of `modules`. */
function isAmong(modules: string[], name: string): boolean {
  return modules.some((module) => fits(splitLabel(module), { name }));
}

/** The inputs from which a {@link Form} is built. */
interface FormInputs {
  /** The modules whose conflicts and other commands count as this locker's own. */
  members: string[];
  needs: string[];
  edits: Edit[];
  /** Returns the lockers in the module's `family`, of which only one may be loaded at a time. */
  relativesOf(shown: ModuleInfo): string[];
}

function formOf(
  name: string,
  loading: LoadResult,
  { members, needs, edits, relativesOf }: FormInputs,
): Form {
  const shown = members.flatMap((module) => loading.shown.get(module) ?? []);
  const own = loading.shown.get(name);
  const about = own?.about && quoteForConf(own.about);
  // add replaces one version of a locker with another anyway. So a conflict or an unload only
  // matters if it names a locker of which no version is loaded here.
  const isOtherLocker = (other: string): boolean =>
    !loading.loaded.some((module) => isWithin(other, lockerNameOf(module)));
  // Keep the module's own conflicts, except with its own locker. Keep those of another member only
  // if they name nothing that is loaded here.
  const conflicts = shown.flatMap((one) =>
    [...one.conflicts, ...relativesOf(one)].filter((other) =>
      one === own
        ? !isWithin(other, lockerNameOf(name))
        : !isAmong(loading.loaded, other) && isOtherLocker(other)
    )
  );
  // Another module's `variant` command is no omission, because loading it has chosen the variant.
  const unsupported = shown.flatMap((one) =>
    one.unsupported.filter((text) => one === own || !text.startsWith("variant "))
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
      ...shown.flatMap(({ unloads }) => unloads).filter(isOtherLocker).map((other) =>
        `it unloads ${other}`
      ),
      ...conflicts.filter((other) => !canBeNamed(other)).map((other) =>
        `no locker can be called ${other}`
      ),
      ...unsupported.map((text) => `no line can say ${text.slice(0, MAX_COMMAND_LENGTH)}`),
    ],
  };
}

/** Returns the locker.conf of the module `name`, in both forms. */
export async function convert(
  inspector: ModuleInspector,
  name: string,
  { loading, relativesOf }: { loading: LoadResult } & Pick<FormInputs, "relativesOf">,
): Promise<Conversion> {
  const { loaded, shown } = loading;
  // "kin" is the module itself, and any other version of its locker that it loads. A locker cannot
  // need another version of itself, so the edits and needs of all kin count as the module's own.
  const { kin = [], others = [] } = Object.groupBy(
    loaded,
    (module) => lockerNameOf(module) === lockerNameOf(name) ? "kin" : "others",
  );
  // The needs are the modules that kin ask for (`wanted`), and that did get loaded.
  const needs = kin.flatMap((module) => shown.get(module)?.wanted ?? [])
    .filter((need) => isAmong(others, need));
  const edits = await ownEdits(inspector, loading, { others, text: shown.get(name)?.text ?? "" });
  const flat = { members: loaded, needs: [], edits: loading.edits, relativesOf };
  return {
    name,
    loading,
    withNeeds: formOf(name, loading, { members: kin, needs, edits, relativesOf }),
    flat: others.length ? formOf(name, loading, flat) : undefined,
  };
}

import type { Platform } from "../arch/platform.ts";
import type { Edit } from "../environment/edit.ts";
import { isNumbered } from "../environment/label.ts";
import { isPrefix, LOCKER_CONF } from "../locker/layout.ts";
import { applyLockerConf, emptyConf } from "../locker/locker_conf.ts";
import { MAX_FILE_MEBIBYTES } from "../locker/tree.ts";
import { DEFAULT, hasVersionLayout, mayBeVersion } from "../locker/versions.ts";
import { error, type Finding, warning } from "../model/finding.ts";
import { unique } from "../os/collections.ts";
import { causeOf, inputError } from "../os/error.ts";
import { isDirectorySync, isWithin, tryStat } from "../os/files.ts";
import { checkReadable, linesIn } from "../os/text_file.ts";
import { checkTree } from "./files.ts";
import { checkPlatforms } from "./platforms.ts";
import { type PlatformRow, surveyLocker, visibleNames } from "./survey.ts";

// The static checks of `athdir --check`: a locker's layout, its locker.conf files and its symlinks.

/** Warns about a value that seems to expect shell expansion, or a relative list element. */
function warningForEdit({ action, value, where = "" }: Edit): Finding | undefined {
  // The text of a `set` may well have a `$` or `~`, so only `$NAME`, `${`, `$(` or a leading `~`
  // counts there. In a list element, any `$` or `~` counts.
  if (action === "set" ? /\$[{(A-Za-z_]|^~/.test(value) : /[$~]/.test(value)) {
    const remedy = "use %p for the locker and %h for the home directory";
    return warning(where, "$ and ~ are not expanded here", remedy);
  }
  if (action === "set" || /^(?:\/|%[ph])/.test(value)) return undefined;
  const what = `${value} is relative, so it depends on the working directory`;
  return warning(where, what, `write %p/${value}`);
}

/** Returns the findings for the locker.conf in `directory`, if there is one. */
function checkConf(directory: string): Finding[] {
  const path = `${directory}/${LOCKER_CONF}`;
  const info = tryStat(path);
  if (!info) return [];
  let lines: string[];
  try {
    checkReadable(info, MAX_FILE_MEBIBYTES);
    lines = linesIn(Deno.readFileSync(path));
  } catch (thrown) {
    const what = `cannot be read: ${causeOf(thrown)}`;
    return [error(path, what, "make it a text file that all may read")];
  }
  const conf = emptyConf();
  const remedy = "correct the line, or put # before it; until then the locker cannot be added";
  return [
    ...applyLockerConf(conf, path, lines).map(({ where, message }) =>
      error(where, message, remedy)
    ),
    ...conf.edits.flatMap((edit) => warningForEdit(edit) ?? []),
  ];
}

/** Guesses whether `add` accepts the locker at `path` without `--env`: yes, unless it is in AFS. */
export function isAcceptedByDefault(path: string): boolean {
  return !isWithin(Deno.realPathSync(path), "/afs");
}

/**
 * Returns the table of {@link surveyLocker}, and the findings for the locker and its versions.
 * @param deepVersions The paths of versions to check besides those directly below it.
 */
export function checkLocker(
  platform: Platform,
  path: string,
  deepVersions: readonly string[] = [],
): { types: string[]; shelves: PlatformRow[]; findings: Finding[] } {
  if (!isDirectorySync(path)) throw inputError(`${path} is not a directory`);
  const top = path.replace(/(?<=[^/])\/+$/, "");
  const names = visibleNames(top);
  const hasTopConf = names.includes(LOCKER_CONF);
  const versions = names.filter((name) =>
    mayBeVersion(name) && name !== DEFAULT && isDirectorySync(`${top}/${name}`) &&
    (hasTopConf && isNumbered(name) || hasVersionLayout(platform, visibleNames(`${top}/${name}`)))
  );
  const directories = unique([...versions, ...deepVersions]).map((name) => `${top}/${name}`);
  const findings = [top, ...directories].flatMap((directory) => {
    // A prefix has no platform directories to check. The root counts as one only if it is accepted.
    const asPrefix = (directory !== top || isAcceptedByDefault(top)) &&
      isPrefix(platform, visibleNames(directory), directory === top ? "top" : "inner");
    return [...asPrefix ? [] : checkPlatforms(platform, directory), ...checkConf(directory)];
  });
  return { ...surveyLocker(platform, top), findings: [...findings, ...checkTree(top, top)] };
}

import { ancestorsOf, trimSlashes } from "../os/files.ts";

// Parses, formats and matches labels. A label is NAME or NAME/VERSION, such as gcc or gcc/12.
// Both parts can have slashes: apps/R/4 is version 4 of apps/R, and hdf5/1.14/mpich is version
// 1.14/mpich of hdf5. `splitLabel` splits what a user typed, and `labelOf` gives the true split.

/** A locker's name, perhaps with a version. */
export interface Label {
  name: string;
  version?: string | undefined;
}

/** `NAME` or `NAME/VERSION`. */
export function formatLabel({ name, version }: Label): string {
  return version === undefined ? name : `${name}/${version}`;
}

/** Splits `NAME/VERSION` at the slash at `index`, which by default is the first. */
export function splitLabel(text: string, index = text.indexOf("/")): Label {
  if (index < 1) return { name: text };
  const version = trimSlashes(text.slice(index + 1));
  return { name: text.slice(0, index), version: version || undefined };
}

/** Whether `name` begins with a digit, or `v` and a digit, after any dot that hides the version. */
export function isNumbered(name: string): boolean {
  return /^\.?v?\d/.test(name);
}

/**
 * Returns the label of the version at `path` in `locker`. Leading directories that are not numbered
 * become part of the name: `R/4` in the locker `apps` is version `4` of `apps/R`. The last
 * directory is always part of the version, even if it is not numbered.
 */
export function labelOf(locker: string, path: string | undefined): Label {
  if (path === undefined) return { name: locker };
  const names = path.split("/");
  const start = names.findIndex((name, index) => isNumbered(name) || index === names.length - 1);
  return {
    name: [locker, ...names.slice(0, start)].join("/"),
    version: names.slice(start).join("/"),
  };
}

/** Returns the parents of `text`, nearest first: `apps/R/4` gives `apps/R` and `apps`. */
export function parentNames(text: string): string[] {
  return ancestorsOf(`/${text}`).map((path) => path.slice(1)).filter(Boolean);
}

/** Strips a `v` before a digit, so that `v1.2` and `1.2` compare as equal. */
export function withoutV(version: string): string {
  return version.replace(/^v(?=\d)/, "");
}

/** Whether `name` is `wanted` or continues it after a separator: `12.1` for `12`, but not `120`. */
export function hasVersionPrefix(name: string, wanted: string): boolean {
  const [whole, start] = [withoutV(name), withoutV(wanted)];
  return whole.startsWith(start) && /^(?:[._+-]|$)/.test(whole.slice(start.length));
}

/** Whether `version` matches `wanted`, level by level: `1.14/mpich` matches `1.14` and `1`. */
export function versionMatches(version: string | undefined, wanted: string | undefined): boolean {
  if (wanted === undefined) return true;
  if (version === undefined) return false;
  const names = version.split("/");
  return wanted.split("/").every((start, index) => {
    const name = names[index] ?? "";
    // An unnumbered level above the last must match exactly: python-tools/3 does not match python.
    const mayBeLonger = isNumbered(name) || index === names.length - 1;
    return mayBeLonger ? hasVersionPrefix(name, start) : name === start;
  });
}

/** Whether `wanted` is a leading part of a versioned locker's name, as `apps` is of `apps/R`. */
export function hasNamePrefix({ name, version }: Label, wanted: string): boolean {
  return version !== undefined && name.startsWith(`${wanted}/`);
}

/**
 * Whether `locker`, or one of its aliases, matches `wanted` in both name and version. For example,
 * `apps/R/4.3` fits `apps`, `apps/R` and `apps/R/4`, but not `apps/R/3`.
 */
export function fits(locker: Label & { aliases?: Label[] }, wanted: Label): boolean {
  const text = formatLabel(wanted);
  if (text === locker.name || hasNamePrefix(locker, text)) return true;
  const isVersion = text.startsWith(`${locker.name}/`) &&
    versionMatches(locker.version, text.slice(locker.name.length + 1));
  return isVersion || (locker.aliases?.some((alias) => fits(alias, wanted)) ?? false);
}

/** Whether the label that the user typed, `asked`, names a version of `locker`. */
export function isPinned(asked: Label, locker: Label): boolean {
  return formatLabel(asked).startsWith(`${locker.name}/`);
}

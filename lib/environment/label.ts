import { ancestorsOf, trimSlashes } from "../os/files.ts";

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

/** Whether `name` begins with a digit, or `v` and a digit. The dot that hides it does not count. */
export function isNumbered(name: string): boolean {
  return /^\.?v?\d/.test(name);
}

/** The version at `path` in a locker. Leading groups that are not numbered are part of its name. */
export function labelOf(locker: string, path: string | undefined): Label {
  if (path === undefined) return { name: locker };
  const names = path.split("/");
  const start = names.findIndex((name, index) => isNumbered(name) || index === names.length - 1);
  return {
    name: [locker, ...names.slice(0, start)].join("/"),
    version: names.slice(start).join("/"),
  };
}

/** The names above `text`, nearest first: `apps/R` and `apps`, for `apps/R/4`. */
export function parentNames(text: string): string[] {
  return ancestorsOf(`/${text}`).slice(0, -1).map((path) => path.slice(1));
}

/** `v1.2` and `1.2` are the same number. */
export function withoutV(version: string): string {
  return version.replace(/^v(?=\d)/, "");
}

/** Whether the directory `name` will do for `wanted`, which may be only its beginning. */
export function beginsWith(name: string, wanted: string): boolean {
  const [whole, start] = [withoutV(name), withoutV(wanted)];
  return whole.startsWith(start) && /^(?:[._+-]|$)/.test(whole.slice(start.length));
}

/** Whether `version` will do for `wanted`, which may name only its group, or its beginning. */
export function satisfies(version: string | undefined, wanted: string | undefined): boolean {
  if (wanted === undefined || version === undefined) return wanted === undefined;
  const names = version.split("/");
  return wanted.split("/").every((start, index) => {
    const name = names[index] ?? "";
    // The group python-tools is not a kind of python.
    const mayBeLonger = isNumbered(name) || index === names.length - 1;
    return mayBeLonger ? beginsWith(name, start) : name === start;
  });
}

/** Whether `wanted` names a group that is part of the name of `locker`, as `apps` is of `apps/R`. */
export function isInNamedGroup({ name, version }: Label, wanted: string): boolean {
  return version !== undefined && name.startsWith(`${wanted}/`);
}

/** Whether `locker`, under any of its names, will do for someone who asks for `wanted`. */
export function fits(locker: Label & { aliases?: Label[] }, wanted: Label): boolean {
  const text = formatLabel(wanted);
  if (text === locker.name || isInNamedGroup(locker, text)) return true;
  const isVersion = text.startsWith(`${locker.name}/`) &&
    satisfies(locker.version, text.slice(locker.name.length + 1));
  return isVersion || (locker.aliases?.some((alias) => fits(alias, wanted)) ?? false);
}

/** Whether the user's words `asked` include a version of `locker`, and not only its name. */
export function isPinned(asked: Label, locker: Label): boolean {
  return formatLabel(asked).startsWith(`${locker.name}/`);
}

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
  const version = text.slice(index + 1).replace(/\/+$/, "");
  return { name: text.slice(0, index), version: version || undefined };
}

/** Whether `name` begins with a digit, or `v` and a digit. */
export function isNumbered(name: string): boolean {
  return /^v?\d/.test(name);
}

/** `v1.2` and `1.2` are the same number. */
export function withoutV(version: string): string {
  return version.replace(/^v(?=\d)/, "");
}

/** Whether `version` will do for someone who asks for `wanted`, which may be only its beginning. */
export function satisfies(version: string | undefined, wanted: string | undefined): boolean {
  if (wanted === undefined || version === undefined) return wanted === undefined;
  const [whole, start] = [withoutV(version), withoutV(wanted)];
  return whole.startsWith(start) && /^(?:[._+-]|$)/.test(whole.slice(start.length));
}

/** Whether `locker` will do for someone who asks for `wanted`. */
export function fits(locker: Label, wanted: Label): boolean {
  const text = formatLabel(wanted);
  if (text === locker.name) return true;
  return text.startsWith(`${locker.name}/`) &&
    satisfies(locker.version, text.slice(locker.name.length + 1));
}

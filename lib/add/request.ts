import { type Label, splitLabel } from "../environment/label.ts";
import type { AddFlags } from "../environment/locker.ts";
import { isDefined } from "../lookup/local.ts";
import type { AttachRequest } from "../model/request.ts";
import type { Site } from "../site.ts";

// One argument of `add`, and how its text is interpreted.

/** One locker to add or remove. Its name may be `NAME/VERSION`. */
export interface AddRequest extends AddFlags {
  request: AttachRequest;
  /** `-r` */
  remove?: boolean | undefined;
  /** `-w`: warn if the locker has no programs, or only those of a compatible platform. */
  warn?: boolean | undefined;
  /** False for `-h`: do not subscribe to the locker's notices in Zephyr, Athena's messaging. */
  zephyr?: boolean | undefined;
}

/** Whether `request` is a directory path, such as `./bin`, and not the name of a locker. */
export function isPathname({ name, explicit }: AttachRequest): boolean {
  return !explicit && /^[./]/.test(name);
}

/**
 * Splits `NAME/VERSION` at the first slash, unless attach.conf defines a longer name that contains
 * slashes. The longest such name wins.
 */
export function parseLabel(site: Site, { name: text, explicit }: AttachRequest): Label {
  if (explicit || text.indexOf("/") < 1 || isDefined(site, text)) return { name: text };
  let slash = text.lastIndexOf("/");
  while (slash > text.indexOf("/") && !isDefined(site, text.slice(0, slash))) {
    slash = text.lastIndexOf("/", slash - 1);
  }
  return splitLabel(text, slash);
}

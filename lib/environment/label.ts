import { isDefined } from "../lookup/local.ts";
import type { AttachRequest } from "../model/request.ts";
import type { Site } from "../site.ts";

/** A locker's name, perhaps with a version. */
export interface Label {
  name: string;
  version?: string | undefined;
}

/** `NAME` or `NAME/VERSION`. */
export function formatLabel({ name, version }: Label): string {
  return version === undefined ? name : `${name}/${version}`;
}

/** Splits `NAME/VERSION`. A name with a slash that attach.conf defines is still that name. */
export function parseLabel(site: Site, { name: text, explicit }: AttachRequest): Label {
  if (explicit || text.indexOf("/") < 1 || isDefined(site, text)) return { name: text };
  const last = text.lastIndexOf("/");
  const slash = isDefined(site, text.slice(0, last)) ? last : text.indexOf("/");
  return {
    name: text.slice(0, slash),
    version: text.slice(slash + 1).replace(/\/+$/, "") || undefined,
  };
}

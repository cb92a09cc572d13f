import { catalogueItem } from "../../lib/add/catalogue.ts";
import { parseLabel } from "../../lib/add/request.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { readAdditions } from "../../lib/environment/additions.ts";
import { formatLabel } from "../../lib/environment/label.ts";
import { knownNames } from "../../lib/lookup/local.ts";
import { readVariable } from "../../lib/os/environment.ts";
import type { Site } from "../../lib/site.ts";

// Shell completion for `add`. `start` is the part of the word that the user has typed so far.

/** Returns the known lockers that begin with `start` or, after `NAME/`, that locker's versions. */
export async function knownLabels(site: Site, start: string): Promise<string[]> {
  const { name } = parseLabel(site, { name: start });
  const matchesStart = (label: string): boolean => label.startsWith(start);
  if (name === start) return (await knownNames(site)).filter(matchesStart);
  const { versions = [] } = await catalogueItem(site, detectPlatform(site.env), name);
  return versions.map((version) => `${name}/${version}`).filter(matchesStart);
}

/**
 * Returns the added lockers that begin with `start`, for completing `add -r`. Each is a bare name,
 * or `NAME/VERSION` once `start` goes past the name.
 */
export function addedNames(start: string): string[] {
  return readAdditions(readVariable).lockers
    .map((locker) => locker.name.startsWith(start) ? locker.name : formatLabel(locker))
    .filter((label) => label.startsWith(start));
}

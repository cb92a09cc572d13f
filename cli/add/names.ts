import { catalogueItem } from "../../lib/add/catalogue.ts";
import { parseLabel } from "../../lib/add/request.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { readAdditions } from "../../lib/environment/additions.ts";
import { formatLabel } from "../../lib/environment/label.ts";
import { knownNames } from "../../lib/lookup/local.ts";
import { readVariable } from "../../lib/os/environment.ts";
import type { Site } from "../../lib/site.ts";

// What completion offers for a word that begins with `start`: names, or after a slash versions.

/** Those that can be added. */
export async function knownLabels(site: Site, start: string): Promise<string[]> {
  const { name } = parseLabel(site, { name: start });
  const startsSo = (label: string): boolean => label.startsWith(start);
  if (name === start) return (await knownNames(site)).filter(startsSo);
  const { versions = [] } = await catalogueItem(site, detectPlatform(site.env), name);
  return versions.map((version) => `${name}/${version}`).filter(startsSo);
}

/** Those that are added. */
export function addedNames(start: string): string[] {
  return readAdditions(readVariable).lockers
    .map((locker) => locker.name.startsWith(start) ? locker.name : formatLabel(locker))
    .filter((label) => label.startsWith(start));
}

import type { Platform } from "../arch/platform.ts";
import { formatLabel, labelOf } from "../environment/label.ts";
import { lockersIn } from "../environment/locker.ts";
import { ForOtherPlatforms } from "../locker/layout.ts";
import type { Site } from "../site.ts";
import { add } from "./add.ts";
import { catalogueItem } from "./catalogue.ts";
import { parseLabel } from "./request.ts";

/** What came of adding one version, or one name, to an empty environment. */
export type Trial =
  & { label: string }
  & ({ kind: "sound" | "for other platforms" } | { kind: "fails" | "adds nothing"; why: string });

async function tryAdding(site: Site, platform: Platform, label: string): Promise<Trial> {
  const { found, reports } = await add(site, platform, [label], {
    read: () => undefined,
    dryRun: true,
  });
  const { error } = reports.find(({ error }) => error) ?? {};
  if (error instanceof ForOtherPlatforms) return { label, kind: "for other platforms" };
  if (error) return { label, kind: "fails", why: error.message };
  const lockers = lockersIn(found);
  if (lockers.some(({ support }) => support !== "none")) return { label, kind: "sound" };
  const why = lockers[0]?.hint ?? `it has nothing for ${platform.sysname}`;
  return { label, kind: "adds nothing", why };
}

/** Tries each version of `name`, and then the name itself, which only counts if it fails. */
export async function* trialsOf(
  site: Site,
  platform: Platform,
  name: string,
): AsyncGenerator<Trial, void> {
  const { name: locker } = parseLabel(site, { name });
  const { versions = [] } = await catalogueItem(site, platform, locker, { withHidden: true });
  const labels = versions.map((path) => labelOf(locker, path))
    .filter((label) => formatLabel(label).startsWith(`${name}/`));
  if (!labels.length) return yield await tryAdding(site, platform, name);
  for (const label of labels) yield await tryAdding(site, platform, formatLabel(label));
  // A leading group is part of the name, so it is apps/R that must have a usual version, and not apps.
  for (const shorter of new Set(labels.map((label) => label.name))) {
    const trial = await tryAdding(site, platform, shorter.length > name.length ? shorter : name);
    if (trial.kind === "fails") yield trial;
  }
}

import type { Platform } from "../arch/platform.ts";
import { formatLabel, labelOf } from "../environment/label.ts";
import { type Locker, lockersIn } from "../environment/locker.ts";
import { ForOtherPlatforms } from "../locker/layout.ts";
import { NoDefault } from "../locker/version_choice.ts";
import { LockerError, settle } from "../os/error.ts";
import { isDirectory } from "../os/file_server.ts";
import type { Site } from "../site.ts";
import { addWith } from "./add.ts";
import { describeLocker } from "./catalogue.ts";
import { DRY_RUN, Finder } from "./finder.ts";
import { parseLabel } from "./request.ts";

// Implements `add --check`: a dry run of adding each version of a locker to an empty environment.

/** The result of adding one version, or one name, to an empty environment. */
export type CheckResult =
  & { label: string }
  & (
    | { kind: "sound" | "for other platforms" }
    | { kind: "adds nothing"; why: string }
    /** `isHarmless` means that the user only has to name one of several builds. */
    | { kind: "fails"; why: string; isHarmless?: boolean }
  );

/**
 * Returns the directories that `locker` puts on `PATH`, but only if all of them are missing. Those
 * that are relative, or depend on the user's home directory, are left out.
 */
async function missingPathDirectories(
  site: Site,
  { edits, tops }: Locker,
): Promise<string[]> {
  // In a dry run, the symlink through which a locker is used may not exist yet.
  const [top = "/"] = tops;
  if (!await settle(isDirectory(site, top))) return [];
  const paths = edits
    .filter(({ variable, value, fromHome }) => variable === "PATH" && value[0] === "/" && !fromHome)
    .map(({ value }) => value);
  for (const path of paths) if (await settle(isDirectory(site, path))) return [];
  return paths;
}

async function checkByAdding(finder: Finder, label: string): Promise<CheckResult> {
  const { found, reports } = await addWith(finder, [label], { read: () => undefined });
  const { error } = reports.find(({ error }) => error) ?? {};
  if (error instanceof ForOtherPlatforms) return { label, kind: "for other platforms" };
  if (error) {
    // The error of a need is wrapped, and is the `cause`. A folder with a parent is a group.
    const cause = error.cause ?? error;
    const isHarmless = cause instanceof NoDefault && cause.folder.parent !== undefined;
    return { label, kind: "fails", why: error.message, isHarmless };
  }

  const lockers = lockersIn(found);
  const [first] = lockers;
  if (lockers.every(({ support }) => support === "none")) {
    const why = first?.hint ?? `it has nothing for ${finder.platform.sysname}`;
    return { label, kind: "adds nothing", why };
  }
  const missing = first && lockers.length === 1
    ? await missingPathDirectories(finder.site, first)
    : [];
  if (!missing.length) return { label, kind: "sound" };
  return {
    label,
    kind: "adds nothing",
    why: `none of its directories on PATH exists: ${missing.join(", ")}`,
  };
}

/**
 * Yields a result for each version of `name`, or for `name` itself if it has none. After the
 * versions, it tries their names without a version, and yields only the failures.
 */
export async function* checkEachVersion(
  site: Site,
  platform: Platform,
  name: string,
): AsyncGenerator<CheckResult, void> {
  const { name: locker } = parseLabel(site, { name });
  const item = await settle(describeLocker(site, platform, locker, { withHidden: true }));
  if (item instanceof LockerError) return yield { label: name, kind: "fails", why: item.message };
  const finder = new Finder(site, platform, DRY_RUN);
  const labels = (item.versions ?? []).map((path) => labelOf(locker, path))
    .filter((label) => formatLabel(label).startsWith(`${name}/`));
  if (!labels.length) return yield await checkByAdding(finder, name);
  for (const label of labels) yield await checkByAdding(finder, formatLabel(label));
  // The name of apps/R/4 is apps/R, so apps/R must have a default version, but apps need not.
  // If the user gave something longer, such as hdf5/1.14, that is tried instead.
  for (const bareName of new Set(labels.map((label) => label.name))) {
    const result = await checkByAdding(finder, bareName.length > name.length ? bareName : name);
    if (result.kind === "fails") yield result;
  }
}

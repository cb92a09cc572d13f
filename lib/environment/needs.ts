import { fits, formatLabel, hasNamePrefix, type Label } from "./label.ts";
import { type Added, isMul, type Report } from "./locker.ts";

// Matches needs to added lockers, finds the lockers that nothing needs any more, and warns about
// needs that are not met.

/** Lockers by their names. */
export type ByName = ReadonlyMap<string, Added>;

/** Indexes `lockers` by name. If two have the same name, the later wins. */
export function byName(lockers: readonly Added[]): Map<string, Added> {
  return new Map(lockers.map((locker) => [locker.name, locker]));
}

/**
 * Whether `need` is for some version of `locker`, though perhaps not this one. The need either
 * begins with the locker's name, as `gcc` and `gcc/11` do for `gcc/12`, or is a leading part of
 * that name, as `apps` is for `apps/R/4`.
 */
export function isVersionOf(locker: Label, need: Label): boolean {
  const text = formatLabel(need);
  return `${text}/`.startsWith(`${locker.name}/`) || hasNamePrefix(locker, text);
}

/** Returns the locker that meets `need`. The locker with the need's own name is tried first. */
export function findProvider(lockers: ByName, need: Label): Added | undefined {
  const likely = lockers.get(need.name);
  if (likely && fits(likely, need)) return likely;
  return lockers.values().find((locker) => fits(locker, need));
}

/**
 * Returns the needs of `locker` that none of `lockers` meets. For a `MUL` it returns none: its
 * `needs` lists its members, and a missing member is not an unmet need.
 */
export function unmetNeeds(locker: Added, lockers: ByName): Label[] {
  return isMul(locker) ? [] : locker.needs.filter((need) => !findProvider(lockers, need));
}

/** Whether `other` is the label of `locker`, or one of its aliases. */
export function isSameVersion(locker: Label & { aliases?: Label[] }, other: Label): boolean {
  return [locker, ...locker.aliases ?? []].map(formatLabel).includes(formatLabel(other));
}

/**
 * Returns the names of the orphans: lockers that were added only as a need or `MUL` member, and
 * that no locker named by the user still needs, directly or indirectly.
 * @param coming Lockers that are about to be added. They and their needs are not orphans.
 */
export function orphansAmong(lockers: ByName, coming: readonly Added[] = []): Set<string> {
  const reachable = new Set([...[...lockers.values()].filter(({ named }) => named), ...coming]);
  const unreached = new Set(lockers.values()).difference(reachable);
  // This is the mark phase of mark-and-sweep. The loop also visits the lockers that it adds.
  for (const { needs } of reachable) {
    // Once every locker has been reached, the remaining needs are skipped to save time.
    for (const need of unreached.size ? needs : []) {
      // A bare name keeps the locker of that name, if there is one. Any other need keeps all the
      // lockers that it could be for, even if their version does not meet it.
      const namesake = need.version === undefined && lockers.get(need.name);
      for (
        const locker of namesake
          ? [namesake]
          : [...unreached].filter((one) => isVersionOf(one, need))
      ) {
        reachable.add(locker);
        unreached.delete(locker);
      }
    }
  }
  return new Set([...unreached].map(({ name }) => name));
}

/** The added lockers before and after a command. */
export interface LockerDiff {
  before: ByName;
  after: ByName;
  /** The names of the lockers that the command added. */
  fresh: ReadonlySet<string>;
  /** The names of the lockers that were asked for directly, and so may have changed version. */
  requested: ReadonlySet<string>;
  /** Whether to warn about every unmet need, and not only the needs that the command broke. */
  reportsAll: boolean;
}

/**
 * Returns the first warning that applies to this `need` of `holder`, if any:
 *
 * 1. The user switched the locker that met the need to another version, even one that meets it too.
 * 2. The need is not met, and the command removed its locker.
 * 3. The need is not met for any other reason, and `reportsAll` is set.
 */
function unmetNeedWarning(holder: Added, need: Label, diff: LockerDiff): Report | undefined {
  const { before, after, fresh, requested, reportsAll } = diff;
  const warning = (about: Label, text: string): Report => (
    { name: formatLabel(about), warnings: [text] }
  );
  const oldProvider = fresh.has(holder.name) ? undefined : findProvider(before, need);
  const successor = oldProvider && after.get(oldProvider.name);
  const holderNeeds = `${formatLabel(holder)} needs`;
  if (
    oldProvider && successor && requested.has(oldProvider.name) &&
    !isSameVersion(successor, oldProvider)
  ) {
    return warning(
      successor,
      `${holderNeeds} ${formatLabel(need)}, and had ${formatLabel(oldProvider)}`,
    );
  }
  if (findProvider(after, need)) return undefined;
  const gone = oldProvider ?? before.get(need.name);
  if (gone && !after.has(gone.name)) return warning(gone, `${holderNeeds} it`);
  return reportsAll
    ? warning(holder, `it needs ${formatLabel(need)}, which is not added`)
    : undefined;
}

/** Returns a warning for each need whose locker is missing, or has changed version. */
export function unmetNeedWarnings(diff: LockerDiff): Report[] {
  return [...diff.after.values()].filter((locker) => !isMul(locker))
    .flatMap((holder) =>
      holder.needs.flatMap((need) => unmetNeedWarning(holder, need, diff) ?? [])
    );
}

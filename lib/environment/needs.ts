import { fits, formatLabel, isInNamedGroup, type Label } from "./label.ts";
import { type Added, isMul, type Report } from "./locker.ts";

/** Lockers by their names. */
export type ByName = ReadonlyMap<string, Added>;

/** `lockers` by their names. Of two with one name, the later counts. */
export function byName(lockers: readonly Added[]): Map<string, Added> {
  return new Map(lockers.map((locker) => [locker.name, locker]));
}

/** Whether `need` is for some version of `locker`. */
export function isNeedOf(locker: Label, need: Label): boolean {
  const text = formatLabel(need);
  return `${text}/`.startsWith(`${locker.name}/`) || isInNamedGroup(locker, text);
}

/** The one of `lockers` that meets `need`. As a rule it is the one of that name. */
export function findProvider(lockers: ByName, need: Label): Added | undefined {
  const likely = lockers.get(need.name);
  if (likely && fits(likely, need)) return likely;
  return lockers.values().find((locker) => fits(locker, need));
}

/** The needs of `locker` that none of `lockers` meets. A `MUL` needs nothing. */
export function unmetNeeds(locker: Added, lockers: ByName): Label[] {
  return isMul(locker) ? [] : locker.needs.filter((need) => !findProvider(lockers, need));
}

/** Whether `other` is `locker`, under the same name for its directory or another. */
export function isSameVersion(locker: Label & { aliases?: Label[] }, other: Label): boolean {
  return [locker, ...locker.aliases ?? []].map(formatLabel).includes(formatLabel(other));
}

/**
 * The names of those that came only as a need or a member, and that nothing holds any longer.
 * @param coming Lockers that are being added, and hold what they need already.
 */
export function orphansAmong(lockers: ByName, coming: readonly Added[] = []): Set<string> {
  const held = new Set([...[...lockers.values()].filter(({ named }) => named), ...coming]);
  const loose = new Set(lockers.values()).difference(held);
  for (const { needs } of held) {
    for (const need of loose.size ? needs : []) {
      const plain = need.version === undefined && lockers.get(need.name);
      for (const locker of plain ? [plain] : [...loose].filter((one) => isNeedOf(one, need))) {
        held.add(locker);
        loose.delete(locker);
      }
    }
  }
  return new Set([...loose].map(({ name }) => name));
}

/** What a command has done, as far as the needs of other lockers are concerned. */
export interface LockerDiff {
  before: ByName;
  after: ByName;
  /** The names of the lockers that it has added. */
  fresh: ReadonlySet<string>;
  /** Those that it has given another version at the user's wish. */
  switched: ReadonlySet<string>;
  /** Whether to speak of needs that were not met before it, too. */
  reportsAll: boolean;
}

function unmetNeedWarning(holder: Added, need: Label, upheaval: LockerDiff): Report | undefined {
  const { before, after, fresh, switched, reportsAll } = upheaval;
  const warning = (about: Label, text: string): Report => (
    { name: formatLabel(about), warnings: [text] }
  );
  const had = fresh.has(holder.name) ? undefined : findProvider(before, need);
  const successor = had && after.get(had.name);
  const wish = `${formatLabel(holder)} needs`;
  if (had && successor && switched.has(had.name) && !isSameVersion(successor, had)) {
    return warning(successor, `${wish} ${formatLabel(need)}, and had ${formatLabel(had)}`);
  }
  if (findProvider(after, need)) return undefined;
  const gone = had ?? before.get(need.name);
  if (gone && !after.has(gone.name)) return warning(gone, `${wish} it`);
  return reportsAll
    ? warning(holder, `it needs ${formatLabel(need)}, which is not added`)
    : undefined;
}

/** A warning for each need whose locker has gone, or has been switched. */
export function unmetNeedWarnings(upheaval: LockerDiff): Report[] {
  return [...upheaval.after.values()].filter((locker) => !isMul(locker))
    .flatMap((holder) =>
      holder.needs.flatMap((need) => unmetNeedWarning(holder, need, upheaval) ?? [])
    );
}

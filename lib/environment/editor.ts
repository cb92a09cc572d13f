import type { Platform } from "../arch/platform.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import { readAdditions } from "./additions.ts";
import type { Edit, OwnedEdit, ReadVariable } from "./edit.ts";
import { fits, formatLabel, type Label, satisfies } from "./label.ts";
import type { Added, Failure, Locker, Report } from "./locker.ts";
import { areInConflict, clash, isNeedOf, needing, orphansAmong } from "./needs.ts";
import { homesOf, inSearchPath, sweep, type Traces } from "./sweep.ts";
import { Variables } from "./variables.ts";

/** A locker to take out. */
export interface Removal {
  remove: Label;
  /** Where it may have been added without a trace in the additions. */
  mountpoints: string[];
  /** Where it may have been used without its link. */
  sources: string[];
}

/** What the steps depend on, besides the environment. */
export interface EditorOptions {
  platform: Platform;
  /** The directories of the search path. */
  searchPath: readonly string[];
  /** What each `needs` stands for, by its text. */
  needed: ReadonlyMap<string, Locker | Failure>;
  /** Nothing that is in a list already is moved. */
  keepPlace?: boolean | undefined;
  /** Throws if the locker that has just been added must go again. */
  check?: (editor: Editor) => void;
}

const MAY_REMAIN = "its record has been cut or lost, so other variables that it set may remain";

/** What is remembered of `locker`, which was added as `before`: nothing that it was given is lost. */
function merged(locker: Locker, before: Added | undefined): Added {
  const same = before?.version === locker.version ? before : undefined;
  return {
    ...locker,
    named: Boolean(locker.named || before?.named),
    pinned: Boolean(locker.pinned || same?.pinned),
    front: Boolean(locker.front || same?.front),
    libraries: Boolean(locker.libraries || same?.libraries),
    accept: Boolean(locker.accept || same?.accept),
    isPartial: Boolean(same?.isPartial),
    tops: same ? [...new Set([...same.tops, ...locker.tops])] : locker.tops,
  };
}

function withoutMoving(edit: Edit): Edit {
  return edit.action === "prepend" ? { ...edit, action: "offer" } : edit;
}

/**
 * Adds and removes lockers in a copy of an environment, minding needs and conflicts. A `chain` is
 * the lockers that are being added and wait for a need, the one that the user named first.
 */
export class Editor {
  readonly reports: Report[] = [];
  readonly variables: Variables;
  lockers: Map<string, Added>;
  /** The lockers whose edits this command has made. */
  #done = new Set<string>();

  constructor(read: ReadVariable, readonly options: EditorOptions) {
    const { lockers, edits } = readAdditions(read);
    this.lockers = new Map(lockers.map((locker) => [locker.name, locker]));
    this.variables = new Variables(read, edits, (edit) => this.#isInsideOwner(edit));
    for (const locker of lockers) locker.isPartial ||= this.variables.cutOwners.has(locker.name);
  }

  #isInsideOwner({ owner, value }: OwnedEdit): boolean {
    return this.lockers.get(owner)?.tops.some((top) => isWithin(value, top)) ?? false;
  }

  /** Undoes the lines that `locker` has lost since it was added, unless it is now asked for less. */
  #undoStale(locker: Locker, before: Added, chain: Locker[]): void {
    const { name, edits, isPackage, libraries, accept, sysname } = locker;
    const asksForLess = before.libraries && !libraries || before.accept && !accept;
    const hasMoved = before.sysname && before.sysname !== sysname;
    if (!hasMoved && (chain.length || !isPackage || asksForLess)) return;
    this.variables.undo(({ owner, variable, value }) =>
      owner === name && !edits.some((edit) => edit.variable === variable && edit.value === value)
    );
  }

  #drop(names: ReadonlySet<string>): void {
    if (names.size) this.variables.undo(({ owner }) => names.has(owner));
    for (const name of names) {
      this.lockers.delete(name);
      this.#done.delete(name);
    }
  }

  /** Drops what came only as a need or a member, and that nothing holds any longer. */
  dropOrphans(): void {
    this.#drop(orphansAmong(this.lockers));
  }

  #checkConflicts(locker: Added, chain: Locker[]): void {
    for (const other of this.lockers.values()) {
      if (!areInConflict(locker, other)) continue;
      const isNeededToo = chain.length > 0 && !other.named && this.#done.has(other.name);
      const which = isNeededToo ? "needed too" : `added; add -r ${other.name} takes that out`;
      throw clash(`${formatLabel(locker)} conflicts with ${formatLabel(other)}, which is ${which}`);
    }
  }

  /** Throws if the user or another locker holds on to `present`, whose place `found` would take. */
  #checkReplaceable(present: Added, found: Locker, need: Label, chain: Locker[]): void {
    // What is being added says what it needs now, whatever it needed before.
    const lockers = new Map(this.lockers);
    for (const locker of chain) lockers.set(locker.name, locker);
    // No label tells that a version is the default, so the need itself is known by its text.
    const isUnmet = (other: Label): boolean =>
      isNeedOf(found, other) && !fits(found, other) && formatLabel(other) !== formatLabel(need);
    const holder = needing(lockers.values(), found).find(({ needs }) => needs.some(isUnmet));
    if (!holder && !present.pinned) return;
    const wish = `${formatLabel(chain.at(-1) ?? need)} needs ${formatLabel(need)}`;
    const reason = holder ? `${formatLabel(holder)} needs` : "you added";
    throw clash(`${wish}, but ${reason} ${formatLabel(present)}`);
  }

  /** The added locker that meets `need`. As a rule it is the one called `name`. */
  #fitting(need: Label, name: string): Added | undefined {
    const likely = this.lockers.get(name);
    if (likely && fits(likely, need)) return likely;
    return this.lockers.values().find((locker) => fits(locker, need));
  }

  #meet(need: Label, chain: Locker[]): void {
    const found = this.options.needed.get(formatLabel(need));
    const locker = found && "error" in found ? undefined : found;
    const name = locker?.name ?? need.name;
    const way = (): string => [...chain, need].map(formatLabel).join(" > ");
    if (chain.some((waiting) => waiting.name === name)) {
      throw new LockerError(ExitCode.badName, `its needs form a loop (${way()})`);
    }
    const present = this.#fitting(need, name) ?? this.lockers.get(name);
    const isSame = locker && present && formatLabel(locker) === formatLabel(present);
    // The very version that is there is added once more, in case a profile has reset PATH.
    if (present && fits(present, need) && (!isSame || this.#done.has(name))) return;
    if (found && "error" in found) {
      throw new LockerError(found.error.code, `${way()}: ${found.error.message}`);
    }
    if (!locker) return;
    if (present && !isSame) this.#checkReplaceable(present, locker, need, chain);
    this.#add(locker, chain);
  }

  #addMembers(set: Locker, chain: Locker[]): void {
    for (const member of set.members ?? []) {
      // The other members of a MUL that the user named are added all the same.
      if (!chain.length) this.addWhole(member);
      else if ("error" in member) throw member.error;
      else if (!this.#done.has(member.name)) this.#add(member, [...chain, set]);
    }
  }

  /** Takes out the version `old` for the last of `chain`, and says so in the `report` of that. */
  #makeWay(old: Added, chain: Locker[], report: Report): void {
    const { platform, searchPath } = this.options;
    const locker = chain.at(-1) ?? old;
    const notices = [report.notice, `takes the place of ${formatLabel(old)}`];
    report.notice = notices.filter(Boolean).join(", and ");
    if (old.isPartial) report.warnings.push(`${formatLabel(old)}: ${MAY_REMAIN}`);
    const isAlias = locker.aliases?.some((alias) => formatLabel(alias) === formatLabel(old));
    for (const other of chain.length > 1 || isAlias ? [] : needing(this.lockers.values(), old)) {
      const need = formatLabel(other.needs.find((need) => isNeedOf(old, need)) ?? old);
      report.warnings.push(`${formatLabel(other)} needs ${need}, and had ${formatLabel(old)}`);
    }

    // What only the old one needed must not stand in the way of the new one.
    const loose = orphansAmong(this.lockers);
    this.#drop(new Set([old.name]));
    this.#drop(orphansAmong(this.lockers, chain).difference(loose));
    const homes = [old, locker].flatMap(homesOf).map((home) => ({ home }));
    const packages = [...homes, ...inSearchPath(searchPath, { name: old.name })];
    sweep(this.variables, platform, { tops: old.tops, packages });
  }

  #add(locker: Locker, chain: Locker[]): void {
    const { name, warnings, remark, notice, isSaved } = locker;
    const report: Report = { name: formatLabel(locker), warnings: [...warnings], remark, notice };
    const before = this.lockers.get(name);
    const same = before?.version === locker.version ? before : undefined;
    if (before && !same) this.#makeWay(before, [...chain, locker], report);

    if (locker.members) this.#addMembers(locker, chain);
    else if (!isSaved) { for (const need of locker.needs) this.#meet(need, [...chain, locker]); }
    this.#checkConflicts(locker, chain);

    if (same) this.#undoStale(locker, same, chain);
    this.#done.add(name);
    this.lockers.set(name, merged(locker, before));
    // A need that was there already only gets back what has been lost.
    const isRepair = same !== undefined && chain.length > 0;
    report.edits = isRepair || this.options.keepPlace
      ? locker.edits.map(withoutMoving)
      : locker.edits;
    for (const edit of report.edits) {
      if (isRepair) this.variables.repair({ ...edit, owner: name });
      else this.variables.edit({ ...edit, owner: name });
      this.variables.checkLength(edit.variable);
    }
    this.reports.push(report);
  }

  /** Adds a locker with all that it needs, or else nothing. */
  addWhole(found: Locker | Failure): void {
    if ("error" in found) {
      this.reports.push(found);
      return;
    }
    // The values never change, so copies are cheap.
    const lockers = new Map(this.lockers);
    const histories = new Map(this.variables.histories);
    const done = new Set(this.#done);
    const reported = this.reports.length;
    try {
      this.#add(found, []);
      this.options.check?.(this);
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      this.lockers = lockers;
      this.variables.histories = histories;
      this.#done = done;
      this.reports.splice(reported, Infinity, { name: formatLabel(found), error, warnings: [] });
    }
  }

  /** The added lockers that `removal` means. It warns if only another version is added. */
  #meantBy({ remove: label, mountpoints }: Removal): Added[] {
    const lockers = [...this.lockers.values()];
    const text = formatLabel(label);
    const fitting = lockers.filter((locker) =>
      fits(locker, label) || text === `${locker.name}/default`
    );
    if (fitting.length) return fitting;
    const other = lockers.find((locker) => isNeedOf(locker, label));
    if (other) {
      this.reports.push({
        name: text,
        warnings: [`it is not added, but ${formatLabel(other)} is`],
      });
    }
    // It may have been added under another of its names.
    return lockers.filter(({ tops, version }) =>
      satisfies(version, label.version) &&
      mountpoints.some((name) => tops.includes(formatLabel({ name, version })))
    );
  }

  #tracesOf({ remove: label, mountpoints, sources }: Removal, meant: Added[]): Traces {
    const hasVersions = [label, ...meant].some(({ version }) => version !== undefined);
    const homes = hasVersions ? [...sources, ...mountpoints] : sources;
    const namesVersion = ({ name }: Added): boolean => formatLabel(label).length > name.length;
    return {
      tops: [
        ...label.version === undefined ? mountpoints : [],
        ...meant.flatMap(({ tops }) => tops),
      ],
      packages: [
        ...inSearchPath(this.options.searchPath, label),
        ...homes.map((home) => ({ home, wanted: label.version })),
        ...meant.flatMap((locker) => namesVersion(locker) ? locker.tops : homesOf(locker))
          .map((home) => ({ home })),
      ],
    };
  }

  /** Takes out the lockers of `removals`, together, so that none warns of another. */
  remove(removals: Removal[]): void {
    const gone = new Set<Added>();
    const traces: Traces[] = [];
    for (const removal of removals) {
      const meant = this.#meantBy(removal);
      for (const locker of meant) gone.add(locker);
      traces.push(this.#tracesOf(removal, meant));
    }
    this.#drop(new Set([...gone].map(({ name }) => name)));
    this.dropOrphans();
    for (const locker of gone) {
      const holders = needing(this.lockers.values(), locker);
      const warnings = holders.map((other) => `${formatLabel(other)} needs it`);
      if (locker.isPartial) warnings.push(MAY_REMAIN);
      this.reports.push({ name: formatLabel(locker), warnings });
    }
    sweep(this.variables, this.options.platform, {
      tops: traces.flatMap(({ tops }) => tops),
      packages: traces.flatMap(({ packages }) => packages),
    });
  }
}

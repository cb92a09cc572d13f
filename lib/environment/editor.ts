import type { Platform } from "../arch/platform.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import type { Found, Locker } from "./locker.ts";
import { Histories } from "./variables.ts";
import { formatLabel, type Label } from "./label.ts";
import type { Edit } from "../locker/locker_conf.ts";
import { SEARCH_VARIABLES } from "./path_list.ts";
import { belongsTo } from "../add/recognise.ts";
import { type Added, readRecord, type ReadVariable } from "./added.ts";
import { satisfies } from "../locker/versions.ts";

/** A locker to take out. */
export interface Removal {
  remove: Label;
  /** Where it may have been added without a record. */
  mountpoints: string[];
}

/** What there is to say of one locker. */
export interface Report {
  name: string;
  error?: LockerError;
  warnings: string[];
  /** That it took the place of another version. */
  notice?: string;
  /** A warning that names the locker itself. */
  remark?: string | undefined;
  /** What it did. */
  edits?: Edit[];
}

/** What the steps depend on, besides the environment. */
export interface Circumstances {
  platform: Platform;
  /** What each `needs` stands for, by its text. */
  needed: ReadonlyMap<string, Found>;
  /** Nothing that is in a list already is moved. */
  keepPlace?: boolean | undefined;
}

function fits(locker: Label, { name, version }: Label): boolean {
  return locker.name === name && satisfies(locker.version, version);
}

function clash(message: string): LockerError {
  return new LockerError(ExitCode.notAllowed, message);
}

/** Adds and removes lockers in a copy of an environment, minding needs and conflicts. */
export class Editor {
  readonly reports: Report[] = [];
  readonly histories: Histories;
  lockers: Map<string, Added>;
  /** The lockers whose edits this command has made. */
  #done = new Set<string>();

  constructor(read: ReadVariable, readonly circumstances: Circumstances) {
    const { lockers, edits } = readRecord(read);
    this.lockers = new Map(lockers.map((locker) => [locker.name, locker]));
    this.histories = new Histories(
      read,
      edits,
      ({ owner, value }) =>
        this.lockers.get(owner)?.tops.some((top) => isWithin(value, top)) ?? false,
    );
  }

  /** Undoes the lines that `locker` has lost since it was added, unless it is now asked for less. */
  #undoStale({ name, edits, isPackage, libraries, accept }: Locker, before: Added): void {
    if (!isPackage || before.libraries && !libraries || before.accept && !accept) return;
    this.histories.undo(({ owner, variable, value }) =>
      owner === name && !edits.some((edit) => edit.variable === variable && edit.value === value)
    );
  }

  #drop(names: ReadonlySet<string>): void {
    this.histories.undo(({ owner }) => names.has(owner));
    for (const name of names) this.lockers.delete(name), this.#done.delete(name);
  }

  /** Drops what came only as a need or a member, and that nothing holds any longer. */
  dropOrphans(): void {
    const { lockers } = this;
    const held = new Set(
      [...lockers.values()].filter(({ named }) => named).map(({ name }) => name),
    );
    for (const name of held) lockers.get(name)?.needs.forEach((need) => held.add(need.name));
    const orphans = [...lockers.keys()].filter((name) => !held.has(name));
    if (orphans.length) this.#drop(new Set(orphans));
  }

  #needing({ name }: Label, chain: Added[] = []): Added[] {
    // What is being added says what it needs now, whatever it needed before.
    const lockers = new Map([
      ...this.lockers,
      ...chain.map((one) => [one.name, one] as const),
    ]);
    return [...lockers.values()].filter(({ isSet, needs }) =>
      !isSet && needs.some((need) => need.name === name)
    );
  }

  #checkConflicts(locker: Added, isNeed: boolean): void {
    const names = ({ conflicts }: Added, other: Added): boolean =>
      conflicts.some((label) => fits(other, label));
    for (const other of this.lockers.values()) {
      if (other.name === locker.name || !names(locker, other) && !names(other, locker)) continue;
      const which = isNeed && !other.named && this.#done.has(other.name)
        ? "needed too"
        : `added; add -r ${other.name} takes that out`;
      throw clash(`${formatLabel(locker)} conflicts with ${formatLabel(other)}, which is ${which}`);
    }
  }

  #meet(need: Label, chain: Locker[]): void {
    const way = (): string => [...chain, need].map(formatLabel).join(" > ");
    if (chain.some(({ name }) => name === need.name)) {
      throw new LockerError(ExitCode.badName, `its needs form a loop (${way()})`);
    }
    const present = this.lockers.get(need.name);
    const found = this.circumstances.needed.get(formatLabel(need));
    if (present && fits(present, need)) {
      const isOther = !found || "error" in found || found.version !== present.version;
      if (isOther || this.#done.has(need.name)) return;
    }
    if (!found) return;
    if ("error" in found) {
      throw new LockerError(found.error.code, `${way()}: ${found.error.message}`);
    }
    if (present && present.version !== found.version) {
      const holder = this.#needing(need, chain).find(({ needs }) =>
        needs.some((other) => other.name === need.name && !fits(found, other))
      );
      if (holder || present.pinned) {
        const other = holder ? `${formatLabel(holder)} needs` : "you added";
        throw clash(
          `${formatLabel(chain.at(-1) ?? need)} needs ${formatLabel(need)}, but ${other} ${
            formatLabel(present)
          }`,
        );
      }
    }
    this.#add(found, chain);
  }

  #add(locker: Locker, chain: Locker[]): void {
    const { name, version, members } = locker;
    const before = this.lockers.get(name);
    const same = before?.version === version ? before : undefined;
    const report: Report = {
      name: formatLabel(locker),
      warnings: [...locker.warnings],
      remark: locker.remark,
    };
    if (before && !same) {
      report.notice = `takes the place of ${formatLabel(before)}`;
      for (const other of chain.length ? [] : this.#needing(before)) {
        const need = formatLabel(other.needs.find((need) => need.name === name) ?? before);
        report.warnings.push(`${formatLabel(other)} needs ${need}, and had ${formatLabel(before)}`);
      }
      this.#drop(new Set([name]));
    }
    if (!members) locker.needs.forEach((need) => this.#meet(need, [...chain, locker]));
    for (const member of members ?? []) {
      // The other members of a MUL that the user named are added all the same.
      if (!chain.length) this.addWhole(member);
      else if ("error" in member) throw member.error;
      else if (!this.#done.has(member.name)) this.#add(member, [...chain, locker]);
    }
    this.#checkConflicts(locker, chain.length > 0);
    if (same && !chain.length) this.#undoStale(locker, same);
    const either = (flag: "named" | "pinned" | "front" | "libraries" | "accept"): boolean =>
      Boolean(locker[flag] || same?.[flag]);
    this.#done.add(name);
    this.lockers.set(name, {
      ...locker,
      named: Boolean(locker.named || before?.named),
      pinned: either("pinned"),
      front: either("front"),
      libraries: either("libraries"),
      accept: either("accept"),
      tops: [...new Set([...same?.tops ?? [], ...locker.tops])],
    });
    // A need that was there already only gets back what has been lost.
    const isRepair = same !== undefined && chain.length > 0;
    report.edits = locker.edits.map((edit) =>
      edit.action === "prepend" && (isRepair || this.circumstances.keepPlace)
        ? { ...edit, action: "offer" }
        : edit
    );
    for (const edit of report.edits) this.histories.edit({ ...edit, owner: name }, isRepair);
    this.reports.push(report);
  }

  /** Adds a locker with all that it needs, or else nothing. */
  addWhole(found: Found): void {
    if ("error" in found) return void this.reports.push(found);
    // The values never change, so copies are cheap.
    const saved = [
      new Map(this.lockers),
      new Map(this.histories.all),
      new Set(this.#done),
    ] as const;
    const reported = this.reports.length;
    try {
      this.#add(found, []);
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      [this.lockers, this.histories.all, this.#done] = saved;
      this.reports.splice(reported, Infinity, { name: formatLabel(found), error, warnings: [] });
    }
  }

  /** Takes out the lockers of `removals`, together, so that none warns of another. */
  remove(removals: Removal[]): void {
    const { lockers } = this;
    const [gone, mountpoints] = [new Map<string, Added>(), new Set<string>()];
    for (const { remove: label, mountpoints: places } of removals) {
      const added = lockers.get(label.name);
      if (added && !fits(added, label) && label.version !== "default") {
        this.reports.push({
          name: formatLabel(label),
          warnings: [`it is not added, but ${formatLabel(added)} is`],
        });
        continue;
      }
      // It may have been added under another of its names.
      const meant = added
        ? [added]
        : [...lockers.values()].filter(({ tops, version }) =>
          satisfies(version, label.version) &&
          places.some((place) => tops.includes(formatLabel({ name: place, version })))
        );
      for (const locker of meant) gone.set(locker.name, locker);
      for (const place of [...places, ...meant.flatMap(({ tops }) => tops)]) mountpoints.add(place);
    }
    this.#drop(new Set(gone.keys()));
    this.dropOrphans();
    for (const locker of gone.values()) {
      const warnings = this.#needing(locker).map((other) => `${formatLabel(other)} needs it`);
      this.reports.push({ name: formatLabel(locker), warnings });
    }
    // Without a record, or under another sysname, a directory is known by its name.
    for (const variable of SEARCH_VARIABLES) {
      const belongs = belongsTo(this.circumstances.platform, [...mountpoints], variable);
      this.histories.editOutright(
        variable,
        ({ edits }) => ({
          remove: (element) => belongs(element) && !edits.some(({ value }) => value === element),
        }),
      );
    }
  }
}

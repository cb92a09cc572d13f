import type { Platform } from "../arch/platform.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { isWithin } from "../os/files.ts";
import type { Found, Locker } from "./found.ts";
import { type History, type IsOwn, OLD, OLD_END, withEdit, withoutEdits } from "./history.ts";
import { formatLabel, type Label } from "./label.ts";
import type { Edit } from "./locker_conf.ts";
import { editList, type PathEdit, SEARCH_VARIABLES } from "./path_list.ts";
import { belongsTo } from "./recognise.ts";
import { type Added, type OwnedEdit, readRecord, type ReadVariable } from "./record.ts";
import { satisfies } from "./versions.ts";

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

/** All that a failed locker must leave as it was. The values never change, so a copy is cheap. */
interface State {
  lockers: Map<string, Added>;
  histories: Map<string, History>;
  /** The lockers whose edits this command has made. */
  done: Set<string>;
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
  readonly unreadable = new Map<string, LockerError>();
  state: State;

  constructor(readonly read: ReadVariable, readonly circumstances: Circumstances) {
    const { lockers, edits } = readRecord(read);
    this.state = {
      lockers: new Map(lockers.map((locker) => [locker.name, locker])),
      histories: new Map(),
      done: new Set(),
    };
    for (const [variable, own] of Map.groupBy(edits, ({ variable }) => variable)) {
      this.#change(
        variable,
        ({ value }) => ({
          old: read(OLD + variable)?.slice(0, -OLD_END.length),
          edits: own,
          value,
        }),
      );
    }
  }

  #change(variable: string, change: (history: History) => History): void {
    const { histories } = this.state;
    try {
      const known = histories.get(variable);
      const value = known ? known.value : this.read(variable);
      histories.set(
        variable,
        change(known?.edits.length ? known : { old: value, edits: [], value }),
      );
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      this.unreadable.set(variable, error);
    }
  }

  #isOwn: IsOwn = ({ owner, value }) =>
    this.state.lockers.get(owner)?.tops.some((top) => isWithin(value, top)) ?? false;

  #undo(goes: (edit: OwnedEdit) => boolean): void {
    const { histories } = this.state;
    for (const [variable, history] of histories) {
      histories.set(variable, withoutEdits(history, goes, this.#isOwn));
    }
  }

  /** Undoes the lines that `locker` has lost since it was added, unless it is now asked for less. */
  #undoStale({ name, edits, isPackage, libraries, accept }: Locker, before: Added): void {
    if (!isPackage || before.libraries && !libraries || before.accept && !accept) return;
    this.#undo(({ owner, variable, value }) =>
      owner === name && !edits.some((edit) => edit.variable === variable && edit.value === value)
    );
  }

  #drop(names: ReadonlySet<string>): void {
    const { lockers, done } = this.state;
    this.#undo(({ owner }) => names.has(owner));
    for (const name of names) lockers.delete(name), done.delete(name);
  }

  /** Drops what came only as a need or a member, and that nothing holds any longer. */
  dropOrphans(): void {
    const { lockers } = this.state;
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
      ...this.state.lockers,
      ...chain.map((one) => [one.name, one] as const),
    ]);
    return [...lockers.values()].filter(({ isSet, needs }) =>
      !isSet && needs.some((need) => need.name === name)
    );
  }

  #checkConflicts(locker: Added, isNeed: boolean): void {
    const names = ({ conflicts }: Added, other: Added): boolean =>
      conflicts.some((label) => fits(other, label));
    for (const other of this.state.lockers.values()) {
      if (other.name === locker.name || !names(locker, other) && !names(other, locker)) continue;
      const which = isNeed && !other.named && this.state.done.has(other.name)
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
    const present = this.state.lockers.get(need.name);
    const found = this.circumstances.needed.get(formatLabel(need));
    if (present && fits(present, need)) {
      const isOther = !found || "error" in found || found.version !== present.version;
      if (isOther || this.state.done.has(need.name)) return;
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
    const before = this.state.lockers.get(name);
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
      else if (!this.state.done.has(member.name)) this.#add(member, [...chain, locker]);
    }
    this.#checkConflicts(locker, chain.length > 0);
    if (same && !chain.length) this.#undoStale(locker, same);
    const either = (flag: "named" | "pinned" | "front" | "libraries" | "accept"): boolean =>
      Boolean(locker[flag] || same?.[flag]);
    this.state.done.add(name);
    this.state.lockers.set(name, {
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
    for (const edit of report.edits) {
      this.#change(
        edit.variable,
        (history) =>
          isRepair && edit.action === "set" && history.value !== undefined
            ? history
            : withEdit(history, { ...edit, owner: name }, this.#isOwn),
      );
    }
    this.reports.push(report);
  }

  /** Adds a locker with all that it needs, or else nothing. */
  addWhole(found: Found): void {
    if ("error" in found) return void this.reports.push(found);
    const { lockers, histories, done } = this.state;
    const [saved, reported] = [{
      lockers: new Map(lockers),
      histories: new Map(histories),
      done: new Set(done),
    }, this.reports.length];
    try {
      this.#add(found, []);
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      this.state = saved;
      this.reports.splice(reported, Infinity, { name: formatLabel(found), error, warnings: [] });
    }
  }

  /** Takes out the lockers of `removals`, together, so that none warns of another. */
  remove(removals: Removal[]): void {
    const { lockers } = this.state;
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
      this.editOutright(
        variable,
        ({ edits }) => ({
          remove: (element) => belongs(element) && !edits.some(({ value }) => value === element),
        }),
      );
    }
  }

  /** Makes an edit that no locker owns. */
  editOutright(variable: string, editFor: (history: History) => PathEdit): void {
    this.#change(variable, (history) => {
      const value = editList(variable, history.value, editFor(history));
      return value === (history.value ?? "")
        ? history
        : { old: history.old, edits: history.edits, value };
    });
  }
}

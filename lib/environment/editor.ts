import type { Platform } from "../arch/platform.ts";
import { unique } from "../os/collections.ts";
import { isWithin } from "../os/files.ts";
import type { Additions } from "./additions_text.ts";
import type { Edit, OwnedEdit, ReadVariable } from "./edit.ts";
import { fits, formatLabel, type Label, satisfies } from "./label.ts";
import { type Added, type Flag, FLAGS, type Locker, type Report } from "./locker.ts";
import type { LockerRoots, VersionRoot } from "./locker_roots.ts";
import { byName, isNeedOf, orphansAmong } from "./needs.ts";
import { removeByDirectory, rootsInSearchPath, versionParents } from "./remove_by_directory.ts";
import { Variables } from "./variables.ts";

/** A locker to put in. Its needs have steps of their own. */
export interface Addition {
  kind: "add";
  locker: Locker;
  role: "name" | "need" | "follower";
  /** It is added in this version already, and only gets back what it has lost. */
  isRefresh?: boolean | undefined;
  /** As in {@link Added}. */
  named: boolean | undefined;
  pinned: boolean | undefined;
  /** Why it takes the place of another version, if the user has not asked for that. */
  reason?: string;
}

/** A locker to take out. */
export interface Removal {
  kind: "remove";
  label: Label;
  /** Where it may have been added without a trace in the additions. */
  mountpoints: string[];
  /** Where it may have been used without its link. */
  sources: string[];
}

/** What the steps depend on, besides the variables. */
export interface EditorOptions {
  /** What is added before them. */
  before: Additions;
  platform: Platform;
  /** The directories of the search path. */
  searchPath: readonly string[];
  /** Nothing that is in a list already is moved. */
  keepPlace?: boolean | undefined;
}

const MAY_REMAIN = "its record has been cut or lost, so other variables that it set may remain";

/** What the environment remembers of `addition`, merged with what it had of that locker `before`. */
function toAdded(addition: Addition, before: Added | undefined): Added {
  const { name, version, needs, conflicts, sysname, foundAt, options, aliases, tops } =
    addition.locker;
  const same = before?.version === version ? before : undefined;
  // The alias NAME/default comes from a need and not from the files, so reading those again loses it.
  const defaults = same?.aliases?.filter((alias) => formatLabel(alias).endsWith("/default")) ?? [];
  const added: Added = {
    ...{ name, version, needs, conflicts, sysname, foundAt, options },
    aliases: [...new Map([...aliases, ...defaults].map((one) => [formatLabel(one), one])).values()],
    tops: unique([...same?.tops ?? [], ...tops]),
  };
  const fresh: Partial<Record<Flag, unknown>> = { ...addition.locker, ...addition };
  const earlier = { locker: before, version: same, reading: undefined };
  for (const [flag, , scope] of FLAGS) added[flag] = Boolean(fresh[flag] || earlier[scope]?.[flag]);
  return added;
}

function ownedBy(owner: string, edits: Edit[]): OwnedEdit[] {
  return edits.map((edit) => ({ ...edit, owner }));
}

function withoutMoving(edit: Edit): Edit {
  return edit.action === "prepend" ? { ...edit, action: "offer" } : edit;
}

/**
 * Whether a locker that is added again loses the edits that it no longer has.
 *
 * | It is                                          | They      |
 * | ---------------------------------------------- | --------- |
 * | now on a machine of another kind               | go        |
 * | only needed, or asked for without -l or --env  | stay      |
 * | no prefix or version, and has no locker.conf   | stay      |
 * | anything else                                  | go        |
 */
function losesOldEdits({ locker, role }: Addition, before: Added): boolean {
  if (before.sysname && before.sysname !== locker.sysname) return true;
  const asksForLess = before.libraries && !locker.libraries || before.accept && !locker.accept;
  return role !== "need" && !asksForLess && locker.isPackage;
}

/** Adds and removes lockers in a copy of an environment. Which ones has been decided already. */
export class Editor {
  readonly reports: Report[] = [];
  readonly variables: Variables;
  readonly lockers: Map<string, Added>;
  /** The replaced versions whose edits have been undone already. */
  readonly #replaced = new Set<Added>();

  constructor(read: ReadVariable, readonly options: EditorOptions) {
    const { lockers, edits } = options.before;
    this.lockers = byName(lockers);
    this.variables = new Variables(read, edits, (edit) => this.#isInsideOwner(edit));
    for (const locker of lockers.filter(({ name }) => this.variables.truncatedOwners.has(name))) {
      this.lockers.set(locker.name, { ...locker, isPartial: true });
    }
  }

  #isInsideOwner({ owner, value }: OwnedEdit): boolean {
    return this.lockers.get(owner)?.tops.some((top) => isWithin(value, top)) ?? false;
  }

  /** Undoes the edits that `lockers` once made, and no longer do. */
  #undoOutdated(lockers: Locker[]): void {
    if (!lockers.length) return;
    const keyOf = ({ owner, variable, value }: OwnedEdit): string =>
      `${owner} ${variable}=${value}`;
    const owners = new Set(lockers.map(({ name }) => name));
    const kept = new Set(lockers.flatMap(({ name, edits }) => ownedBy(name, edits)).map(keyOf));
    this.variables.undo((edit) => owners.has(edit.owner) && !kept.has(keyOf(edit)));
  }

  #drop(names: ReadonlySet<string>): void {
    if (names.size) this.variables.undo(({ owner }) => names.has(owner));
    for (const name of names) this.lockers.delete(name);
  }

  /** Drops what came only as a need or a member, and that nothing holds any longer. */
  dropOrphans(): void {
    this.#drop(orphansAmong(this.lockers));
  }

  /** Undoes the versions that `additions` replace. It is far quicker to do that together. */
  #undoReplaced(additions: readonly Addition[]): void {
    const { platform, searchPath } = this.options;
    const names = new Set<string>();
    const tops: string[] = [];
    const packages: VersionRoot[] = [];
    for (const { locker } of additions) {
      const old = this.lockers.get(locker.name);
      if (!old || old.version === locker.version || this.#replaced.has(old)) continue;
      this.#replaced.add(old);
      names.add(old.name);
      tops.push(...old.tops);
      packages.push(...[old, locker].flatMap(versionParents).map((path) => ({ path })));
      packages.push(...rootsInSearchPath(searchPath, { name: old.name }));
    }
    if (!names.size) return;
    this.variables.undo(({ owner }) => names.has(owner));
    removeByDirectory(this.variables, platform, { tops, packages });
  }

  /** Records `addition`, and reports on it. Returns what was recorded of that version, if anything. */
  #record(addition: Addition): Added | undefined {
    const { locker, locker: { name, warnings, remark, edits }, reason } = addition;
    const report: Report = { name: formatLabel(locker), warnings: [...warnings], remark, edits };
    const before = this.lockers.get(name);
    const isAgain = before !== undefined && before.version === locker.version;
    if (before && !isAgain) {
      report.notice = `takes the place of ${formatLabel(before)}${reason ? `, ${reason}` : ""}`;
      if (before.isPartial) report.warnings.push(`${formatLabel(before)}: ${MAY_REMAIN}`);
      this.#undoReplaced([addition]);
      this.lockers.delete(name);
    }
    this.lockers.set(name, toAdded(addition, before));
    this.reports.push(report);
    return isAgain ? before : undefined;
  }

  #edit(owner: string, edits: Edit[]): void {
    this.variables.edit(ownedBy(owner, this.options.keepPlace ? edits.map(withoutMoving) : edits));
  }

  /** The edits that `-f` now puts in front, which `locker` once put at the back. */
  #movedToFront({ name, edits }: Locker): Edit[] {
    const wasAppended = ({ variable, value }: Edit): boolean =>
      this.variables.histories.get(variable)?.edits
        .findLast((edit) => edit.owner === name && edit.value === value)?.action === "append";
    return edits.filter((edit) => edit.action === "prepend" && wasAppended(edit));
  }

  /**
   * Puts in the lockers of `additions`, in order.
   * @param check Is called once the edits of a locker have been made.
   */
  add(additions: readonly Addition[], check: (locker: Locker) => void): void {
    this.#undoReplaced(additions);
    const refreshed: Locker[] = [];
    const outdated: Locker[] = [];
    for (const addition of additions) {
      const { locker } = addition;
      const before = this.#record(addition);
      const losing = before && losesOldEdits(addition, before) ? [locker] : [];
      if (before && addition.isRefresh) {
        if (locker.front && !before.front) this.#edit(locker.name, this.#movedToFront(locker));
        refreshed.push(locker);
        outdated.push(...losing);
        continue;
      }
      this.#undoOutdated(losing);
      this.#edit(locker.name, locker.edits);
      check(locker);
    }

    // A new element takes its position from the outdated one, so that goes only afterwards.
    const staying = refreshed.filter(({ name, version }) =>
      this.lockers.get(name)?.version === version
    );
    const edits = staying.flatMap(({ name, edits }) => ownedBy(name, edits));
    this.variables.refresh(edits, [...this.lockers.keys()]);
    this.#undoOutdated(outdated.filter((locker) => staying.includes(locker)));
    staying.forEach(check);
  }

  /** The added lockers that `removal` means. It warns if only another version is added. */
  #lockersMatching({ label, mountpoints }: Removal): Added[] {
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

  #rootsOf({ label, mountpoints, sources }: Removal, meant: Added[]): LockerRoots {
    const hasVersions = [label, ...meant].some(({ version }) => version !== undefined);
    const homes = hasVersions ? [...sources, ...mountpoints] : sources;
    const namesVersion = ({ name }: Added): boolean => formatLabel(label).length > name.length;
    return {
      tops: [
        ...label.version === undefined ? mountpoints : [],
        ...meant.flatMap(({ tops }) => tops),
      ],
      packages: [
        ...rootsInSearchPath(this.options.searchPath, label),
        ...homes.map((path) => ({ path, wanted: label.version })),
        ...meant.flatMap((locker) => namesVersion(locker) ? locker.tops : versionParents(locker))
          .map((path) => ({ path })),
      ],
    };
  }

  /** Takes out the lockers of `removals`. It is far quicker to do that together. */
  remove(removals: Removal[]): void {
    const gone = new Set<Added>();
    const traces: LockerRoots[] = [];
    for (const removal of removals) {
      const meant = this.#lockersMatching(removal);
      for (const locker of meant) gone.add(locker);
      traces.push(this.#rootsOf(removal, meant));
    }
    this.#drop(new Set([...gone].map(({ name }) => name)));
    this.dropOrphans();
    for (const locker of gone) {
      const warnings = locker.isPartial ? [MAY_REMAIN] : [];
      this.reports.push({ name: formatLabel(locker), warnings });
    }
    removeByDirectory(this.variables, this.options.platform, {
      tops: traces.flatMap(({ tops }) => tops),
      packages: traces.flatMap(({ packages }) => packages),
    });
  }
}

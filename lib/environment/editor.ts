import type { Platform } from "../arch/platform.ts";
import { unique } from "../os/collections.ts";
import { isWithin } from "../os/files.ts";
import type { Additions } from "./additions_text.ts";
import type { Edit, OwnedEdit, ReadVariable } from "./edit.ts";
import { fits, formatLabel, type Label, versionMatches } from "./label.ts";
import { type Added, type Flag, FLAGS, type Locker, type Report } from "./locker.ts";
import type { LockerRoots, VersionRoot } from "./locker_roots.ts";
import { byName, isVersionOf, orphansAmong } from "./needs.ts";
import { removeByDirectory, rootsInSearchPath, versionParents } from "./remove_by_directory.ts";
import { Variables } from "./variables.ts";

/** The step that adds a locker. Its needs are added by separate steps. */
export interface Addition {
  kind: "add";
  locker: Locker;
  /** A `follower` is a build that replaces another build to match a new compiler or MPI. */
  role: "name" | "need" | "follower";
  /** This version is already added, so only what the variables have lost is restored. */
  isRefresh?: boolean | undefined;
  /** `named` and `pinned` mean the same as in {@link Added}. */
  named: boolean | undefined;
  pinned: boolean | undefined;
  /** Why the locker replaces another version, if the user did not ask for that. */
  reason?: string;
}

/** The step that removes a locker. */
export interface Removal {
  kind: "remove";
  label: Label;
  /**
   * Mountpoints through which the locker may have been added, though the record does not say so.
   */
  mountpoints: string[];
  /** Source directories in which the locker may have been used in place, without its symlink. */
  sources: string[];
}

/** The editor's inputs, besides the variables. */
export interface EditorOptions {
  /** The added lockers and their edits before the command. */
  before: Additions;
  platform: Platform;
  /** The directories of the search path. */
  searchPath: readonly string[];
  /** Do not move an element that is already in a list. `add --path` sets this. */
  keepPlace?: boolean | undefined;
}

const MAY_REMAIN = "its record has been cut or lost, so other variables that it set may remain";

/** Returns what to record for `addition`, merged with the locker's earlier entry `before`. */
function toAdded(addition: Addition, before: Added | undefined): Added {
  const { name, version, needs, conflicts, sysname, foundAt, options, aliases, tops } =
    addition.locker;
  const same = before?.version === version ? before : undefined;
  // Keep any NAME/default alias. It comes from a need, so rereading the files does not find it.
  const defaults = same?.aliases?.filter((alias) => formatLabel(alias).endsWith("/default")) ?? [];
  const added: Added = {
    ...{ name, version, needs, conflicts, sysname, foundAt, options },
    aliases: [...new Map([...aliases, ...defaults].map((one) => [formatLabel(one), one])).values()],
    tops: unique([...same?.tops ?? [], ...tops]),
  };
  const newFlags: Partial<Record<Flag, unknown>> = { ...addition.locker, ...addition };
  // A flag that was set before stays set if its scope (see FLAGS) has not ended.
  const earlierByScope = { locker: before, version: same, reading: undefined };
  for (const [flag, , scope] of FLAGS) {
    added[flag] = Boolean(newFlags[flag] || earlierByScope[scope]?.[flag]);
  }
  return added;
}

function ownedBy(owner: string, edits: Edit[]): OwnedEdit[] {
  return edits.map((edit) => ({ ...edit, owner }));
}

function withoutMoving(edit: Edit): Edit {
  return edit.action === "prepend" ? { ...edit, action: "offer" } : edit;
}

/**
 * Whether adding the same version again undoes the recorded edits that it no longer makes.
 * The first row that matches decides.
 *
 * | The locker                                     | Old edits |
 * | ---------------------------------------------- | --------- |
 * | was last read for another platform             | undone    |
 * | is only a need, or now lacks its -l or --env   | kept      |
 * | has no prefix, version or locker.conf          | kept      |
 * | anything else                                  | undone    |
 */
function losesOldEdits({ locker, role }: Addition, before: Added): boolean {
  if (before.sysname && before.sysname !== locker.sysname) return true;
  const asksForLess = before.libraries && !locker.libraries || before.accept && !locker.accept;
  return role !== "need" && !asksForLess && locker.isPackage;
}

/** Adds and removes lockers in a copy of an environment. The caller has chosen the versions. */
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

  /** Undoes the recorded edits of `lockers` that they no longer make. */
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

  /**
   * Removes the lockers that were added only as a need or `MUL` member and are no longer needed.
   */
  dropOrphans(): void {
    this.#drop(orphansAmong(this.lockers));
  }

  /**
   * Undoes the edits of the versions that `additions` replace, in one batch for speed. It also
   * removes the directories of any version of those lockers that the record does not mention.
   */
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

  /** Records and reports `addition`. Returns the earlier entry if it is for the same version. */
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

  /**
   * Returns the edits that `--front` makes prepends, and that the locker made earlier as appends.
   */
  #movedToFront({ name, edits }: Locker): Edit[] {
    const wasAppended = ({ variable, value }: Edit): boolean =>
      this.variables.histories.get(variable)?.edits
        .findLast((edit) => edit.owner === name && edit.value === value)?.action === "append";
    return edits.filter((edit) => edit.action === "prepend" && wasAppended(edit));
  }

  /**
   * Adds the lockers of `additions`, in order. Those that are only refreshed are done together at
   * the end, unless a later addition has replaced their version.
   * @param check Called after each locker's edits have been made.
   */
  add(additions: readonly Addition[], check: (locker: Locker) => void): void {
    this.#undoReplaced(additions);
    const refreshed: Locker[] = [];
    const outdated: Locker[] = [];
    for (const addition of additions) {
      const { locker } = addition;
      const before = this.#record(addition);
      const toUndo = before && losesOldEdits(addition, before) ? [locker] : [];
      if (before && addition.isRefresh) {
        if (locker.front && !before.front) this.#edit(locker.name, this.#movedToFront(locker));
        refreshed.push(locker);
        outdated.push(...toUndo);
        continue;
      }
      this.#undoOutdated(toUndo);
      this.#edit(locker.name, locker.edits);
      check(locker);
    }

    // Refresh first and undo second, because a new element takes its position from the outdated
    // one.
    const staying = refreshed.filter(({ name, version }) =>
      this.lockers.get(name)?.version === version
    );
    const edits = staying.flatMap(({ name, edits }) => ownedBy(name, edits));
    this.variables.refresh(edits, [...this.lockers.keys()]);
    this.#undoOutdated(outdated.filter((locker) => staying.includes(locker)));
    staying.forEach(check);
  }

  /** Returns the added lockers that `removal` matches. Warns if only another version is added. */
  #lockersMatching({ label, mountpoints }: Removal): Added[] {
    const lockers = [...this.lockers.values()];
    const text = formatLabel(label);
    // NAME/default matches whichever version is added.
    const fitting = lockers.filter((locker) =>
      fits(locker, label) || text === `${locker.name}/default`
    );
    if (fitting.length) return fitting;
    const other = lockers.find((locker) => isVersionOf(locker, label));
    if (other) {
      this.reports.push({
        name: text,
        warnings: [`it is not added, but ${formatLabel(other)} is`],
      });
    }
    // The locker may have been added under another name, so look for MOUNTPOINT/VERSION in `tops`.
    return lockers.filter(({ tops, version }) =>
      versionMatches(version, label.version) &&
      mountpoints.some((name) => tops.includes(formatLabel({ name, version })))
    );
  }

  /** Returns the directories in which to look for the removed locker's path elements. */
  #rootsOf({ label, mountpoints, sources }: Removal, matched: Added[]): LockerRoots {
    const hasVersions = [label, ...matched].some(({ version }) => version !== undefined);
    // A plain `bin` counts below a source, but below a mountpoint only if a version is involved.
    const versionRoots = hasVersions ? [...sources, ...mountpoints] : sources;
    // `add -r gcc/12` searches only that version's directory, and `add -r gcc` every version's.
    const namesVersion = ({ name }: Added): boolean => formatLabel(label).length > name.length;
    return {
      tops: [
        ...label.version === undefined ? mountpoints : [],
        ...matched.flatMap(({ tops }) => tops),
      ],
      packages: [
        ...rootsInSearchPath(this.options.searchPath, label),
        ...versionRoots.map((path) => ({ path, wanted: label.version })),
        ...matched.flatMap((locker) => namesVersion(locker) ? locker.tops : versionParents(locker))
          .map((path) => ({ path })),
      ],
    };
  }

  /** Removes the lockers of `removals`, in one batch for speed. */
  remove(removals: Removal[]): void {
    const removed = new Set<Added>();
    const roots: LockerRoots[] = [];
    for (const removal of removals) {
      const matched = this.#lockersMatching(removal);
      for (const locker of matched) removed.add(locker);
      roots.push(this.#rootsOf(removal, matched));
    }
    this.#drop(new Set([...removed].map(({ name }) => name)));
    this.dropOrphans();
    for (const locker of removed) {
      const warnings = locker.isPartial ? [MAY_REMAIN] : [];
      this.reports.push({ name: formatLabel(locker), warnings });
    }
    removeByDirectory(this.variables, this.options.platform, {
      tops: roots.flatMap(({ tops }) => tops),
      packages: roots.flatMap(({ packages }) => packages),
    });
  }
}

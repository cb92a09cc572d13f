import { basename, dirname } from "@std/path";
import type { Entry } from "../model/entry.ts";
import type { Mode } from "../model/filesystem.ts";
import { causeOf, ExitCode, isSystemError, LockerError } from "../os/error.ts";
import { errnoOf, ifAccessible, ifExists, ifPossible } from "../os/file_errors.ts";
import { namesIn, readSymlink, tryLstat, tryRemove } from "../os/files.ts";
import type { Wait } from "../os/waiting.ts";
import { escapeName, formatEntry, parseEntry } from "./format.ts";
import { Lock } from "./lock.ts";

// Reads and writes an attachtab, which is a directory with these subdirectories:
//
// - `mountpoint/`: one file for each entry. The file's name is the entry's key.
// - `locker/`: the name links, which are symlinks from a locker's name to its entry.
// - `directory/`: an empty file for each directory that `attach` created.
// - `.new/`: drafts, which are temporary files that are written and then renamed into place.
// - `.locks/`: the lock and journal of each entry that is being changed.
// - `.modes/`: symlinks whose targets hold the entries' `OriginalFields`.

// `.locks` is private, because any user who could open a lock could block the whole machine.
const FOLDER_MODES = {
  mountpoint: 0o755,
  locker: 0o755,
  directory: 0o755,
  ".new": 0o700,
  ".locks": 0o700,
};
const DAY_MS = 24 * 60 * 60 * 1000;

let lastStamp = 0;

/** Returns a strictly increasing mtime. The kernel's clock is too coarse to order the entries. */
function nextStamp(): number {
  lastStamp = Math.max(Date.now(), lastStamp + 1);
  return lastStamp;
}

/**
 * A record's original values for the fields that its entry may override. `type` and `source` are
 * present if attach.conf's `local-dir` had a copy of the locker, whether or not the copy was used.
 */
export interface OriginalFields {
  mode: Mode;
  type?: string;
  source?: string;
}

/** The directory that records what is attached, in Athena's format. */
export class Attachtab {
  #hasFolders = false;
  /** The entries that {@link named} has returned since this process last took a lock to write. */
  upToDate = new WeakSet<Entry>();
  /** The keys of entries that lost their name link to another entry, for the caller to clean up. */
  readonly displaced: string[] = [];

  /** @param shared Other users read it, so its modes must not depend on the caller's umask. */
  constructor(readonly path: string, readonly shared: boolean) {}

  /** The path of a file in one of the table's folders. */
  file(folder: keyof typeof FOLDER_MODES, name: string): string {
    return `${this.path}/${folder}/${name}`;
  }

  #read(path: string, key: string): Entry | undefined {
    // A directory in place of an entry's file counts as a damaged entry.
    const text = ifAccessible(() =>
      Deno.statSync(path).isDirectory ? "" : Deno.readTextFileSync(path)
    );
    return text === undefined ? undefined : parseEntry(text, key);
  }

  /** The entry in the file `key`, unless that is missing or damaged. */
  at(key: string): Entry | undefined {
    return this.#read(this.file("mountpoint", key), key);
  }

  #keyLinkedBy(name: string): string | undefined {
    const target = readSymlink(this.file("locker", escapeName(name)));
    return target && basename(target);
  }

  /** Returns the entry called `name`, by following its name link. No other entry is read. */
  named(name: string): Entry | undefined {
    // The key is filled in afterwards. That of a `MUL` cannot be derived from a mountpoint.
    const entry = this.#read(this.file("locker", escapeName(name)), "");
    if (entry?.name !== name) return undefined;
    const key = entry.type === "MUL" ? this.#keyLinkedBy(name) : escapeName(entry.mountpoint);
    entry.key = key ?? escapeName(name);
    this.upToDate.add(entry);
    return entry;
  }

  /** Returns every valid entry, and the paths of the damaged ones. */
  all(): { entries: Entry[]; damaged: string[] } {
    const entries: Entry[] = [];
    const damaged: string[] = [];
    for (const key of namesIn(`${this.path}/mountpoint`).filter((key) => !key.startsWith("."))) {
      // A bad entry is checked twice, as another process may just have removed or written it.
      const entry = this.at(key);
      if (entry) entries.push(entry);
      else if (this.attachedAt(key) !== undefined && !this.at(key)) {
        damaged.push(this.file("mountpoint", key));
      }
    }
    return { entries, damaged };
  }

  /** Returns when the entry `key` was first written or last renewed, in epoch milliseconds. */
  attachedAt(key: string): number | undefined {
    return tryLstat(this.file("mountpoint", key))?.mtime?.getTime();
  }

  /** Whether the entry `key` exists and was first written, or last renewed, over a day ago. */
  isOld(key: string): boolean {
    return Date.now() - (this.attachedAt(key) ?? Infinity) > DAY_MS;
  }

  /** Resets the age of the entry `key` if it is old. Call this once a lookup has confirmed it. */
  renew(key: string): void {
    if (this.isOld(key)) ifPossible(() => this.#setModeAndTime(this.file("mountpoint", key)));
  }

  /** Runs `action`, and converts a system error to {@link Unwritable}. */
  explainErrors<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (!isSystemError(error)) throw error;
      const remedy = this.shared ? "" : "; ATTACH_ROOT can name another place for it";
      throw new Unwritable(
        ExitCode.failure,
        `cannot write to the attachtab ${this.path}: ${causeOf(error)}${remedy}`,
      );
    }
  }

  #makeFolder(path: string, mode: number): void {
    if (ifExists(() => Deno.statSync(path))) return;
    this.#makeFolder(dirname(path), 0o755);
    Deno.mkdirSync(path, { recursive: true, mode });
    if (this.shared) Deno.chmodSync(path, mode);
  }

  #openLock(key: string): Lock {
    for (const [folder, mode] of this.#hasFolders ? [] : Object.entries(FOLDER_MODES)) {
      this.#makeFolder(`${this.path}/${folder}`, mode);
    }
    this.#hasFolders = true;
    this.upToDate = new WeakSet();
    return new Lock(this.file(".locks", key));
  }

  /** Runs `work` while holding the lock of `key`. Does nothing if another process holds it. */
  async ifUnlocked(key: string, work: (lock: Lock) => Promise<void>): Promise<void> {
    const lock = this.#openLock(key);
    try {
      if (lock.tryAcquire() && lock.claim()) await work(lock);
    } finally {
      lock.close();
    }
  }

  /** Runs `work` while holding the lock of `key`, waiting first if another process holds it. */
  async withLock<T>(key: string, wait: Wait, work: (lock: Lock) => T | Promise<T>): Promise<T> {
    // Start again whenever `claim` finds that the previous holder has removed the lock file.
    while (true) {
      const lock = this.explainErrors(() => this.#openLock(key));
      try {
        if (!this.explainErrors(() => lock.tryAcquire())) {
          await wait("another attach or detach to finish", lock.acquire(), {
            code: ExitCode.inUse,
          });
        }
        if (this.explainErrors(() => lock.claim())) return await work(lock);
      } finally {
        lock.close();
      }
    }
  }

  /** The keys whose lock is held, or was held by a process that has been killed. */
  lockFileKeys(): string[] {
    return ifPossible(() => namesIn(`${this.path}/.locks`)) ?? [];
  }

  #setModeAndTime(path: string, stamp = nextStamp()): void {
    if (this.shared) Deno.chmodSync(path, 0o644);
    Deno.utimeSync(path, new Date(stamp), new Date(stamp));
  }

  /** Points the name link at `entry` if the entry is `named`, replacing any existing name link. */
  linkName({ name, named, key }: Entry): void {
    if (!named) return;
    const link = this.file("locker", escapeName(name));
    try {
      return Deno.symlinkSync(`../mountpoint/${key}`, link);
    } catch (error) {
      if (errnoOf(error) !== "EEXIST") throw error;
    }
    const linked = this.#keyLinkedBy(name);
    if (linked === key) return;
    if (linked) this.displaced.push(linked);
    const draft = this.file(".new", key);
    Deno.symlinkSync(`../mountpoint/${key}`, draft);
    Deno.renameSync(draft, link);
  }

  /**
   * Commits `entry` by renaming the lock file into place, which also frees the lock. The lock's
   * journal must contain exactly the formatted entry.
   */
  commit(entry: Entry, lock: Lock): void {
    this.explainErrors(() => {
      this.#setModeAndTime(lock.path);
      this.linkName(entry);
      lock.moveTo(this.file("mountpoint", entry.key));
    });
  }

  /** Writes `entry` atomically, and keeps its `attachedAt` time. The caller must hold its lock. */
  save(entry: Entry): void {
    this.explainErrors(() => {
      const draft = this.file(".new", entry.key);
      try {
        Deno.writeTextFileSync(draft, formatEntry(entry));
        this.#setModeAndTime(draft, this.attachedAt(entry.key));
        Deno.renameSync(draft, this.file("mountpoint", entry.key));
      } catch (error) {
        this.discardDraft(entry.key);
        throw error;
      }
      this.linkName(entry);
    });
  }

  /** Returns the record's original values, if an option or a local copy overrode them. */
  originalOf({ key }: Entry): OriginalFields | undefined {
    const stored = readSymlink(`${this.path}/.modes/${key}`);
    // The target is a mode alone, or for example "w AFS /afs/lab.example/sw/editor".
    const [, mode, type, source] = /^([rwnm])(?: (\S+) (.+))?$/.exec(stored ?? "") ?? [];
    if (!mode) return undefined;
    return type && source ? { mode: mode as Mode, type, source } : { mode: mode as Mode };
  }

  /** Stores or clears what {@link originalOf} returns for `key`. The caller must hold its lock. */
  setOriginal(key: string, fields: OriginalFields | undefined): void {
    tryRemove(`${this.path}/.modes/${key}`);
    if (!fields) return;
    const stored = [fields.mode, fields.type, fields.source].filter(Boolean).join(" ");
    this.#makeFolder(`${this.path}/.modes`, 0o755);
    Deno.symlinkSync(stored, `${this.path}/.modes/${key}`);
  }

  /** Removes the draft that an interrupted write of `key` left behind. */
  discardDraft(key: string): void {
    tryRemove(this.file(".new", key));
  }

  /** Removes `entry`. The caller must hold its lock. */
  remove({ name, key }: Entry): void {
    this.explainErrors(() => {
      // The name link may point to another entry by now.
      if (this.#keyLinkedBy(name) === key) Deno.removeSync(this.file("locker", escapeName(name)));
      this.setOriginal(key, undefined);
      ifExists(() => Deno.removeSync(this.file("mountpoint", key)));
    });
  }
}

/** The attachtab cannot be changed, or the mountpoint cannot be made. */
export class Unwritable extends LockerError {}

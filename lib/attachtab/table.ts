import { basename, dirname } from "@std/path";
import type { Entry } from "../model/entry.ts";
import type { Mode } from "../model/filesystem.ts";
import { causeOf, ExitCode, isSystemError, LockerError } from "../os/error.ts";
import { errnoOf, ifAccessible, ifExists, ifPossible } from "../os/file_errors.ts";
import { namesIn, readSymlink, tryLstat, tryRemove } from "../os/files.ts";
import type { Wait } from "../os/waiting.ts";
import { escapeName, formatEntry, parseEntry } from "./format.ts";
import { Lock } from "./lock.ts";

// Nobody else may open a lock, or any user could hold up the whole machine.
const FOLDER_MODES = {
  mountpoint: 0o755,
  locker: 0o755,
  directory: 0o755,
  ".new": 0o700,
  ".locks": 0o700,
};
const DAY_MS = 24 * 60 * 60 * 1000;

let lastStamp = 0;

/** File times are too coarse to order one command's entries, so each is set by hand. */
function nextStamp(): number {
  lastStamp = Math.max(Date.now(), lastStamp + 1);
  return lastStamp;
}

/** Part of a record. It has a type and a source if `local-dir` had a copy, used or not. */
export interface OverriddenFields {
  mode: Mode;
  type?: string;
  source?: string;
}

/** The directory that records what is attached, in Athena's format. */
export class Attachtab {
  #hasFolders = false;
  /** The keys of entries whose name link has been turned to another entry. */
  readonly displaced: string[] = [];

  /** @param shared Other users read it, so its modes must not depend on the caller's umask. */
  constructor(readonly path: string, readonly shared: boolean) {}

  /** The path of a file in one of the table's folders. */
  file(folder: keyof typeof FOLDER_MODES, name: string): string {
    return `${this.path}/${folder}/${name}`;
  }

  #read(path: string, key: string): Entry | undefined {
    // Whatever else stands in the place of an entry counts as a damaged one.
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

  /** The entry that has a name link. No other entry is read. */
  named(name: string): Entry | undefined {
    const entry = this.#read(this.file("locker", escapeName(name)), "");
    if (entry?.name !== name) return undefined;
    const key = entry.type === "MUL" ? this.#keyLinkedBy(name) : escapeName(entry.mountpoint);
    return { ...entry, key: key ?? escapeName(name) };
  }

  /** Every sound entry, and the paths of the damaged ones. */
  all(): { entries: Entry[]; damaged: string[] } {
    const entries: Entry[] = [];
    const damaged: string[] = [];
    for (const key of namesIn(`${this.path}/mountpoint`).filter((key) => !key.startsWith("."))) {
      const entry = this.at(key);
      if (entry) entries.push(entry);
      else if (this.attachedAt(key) !== undefined && !this.at(key)) {
        damaged.push(this.file("mountpoint", key));
      }
    }
    return { entries, damaged };
  }

  /** When the entry `key` was first written, in milliseconds. */
  attachedAt(key: string): number | undefined {
    return tryLstat(this.file("mountpoint", key))?.mtime?.getTime();
  }

  /** Whether the entry `key` was written, or last renewed, over a day ago. */
  isOld(key: string): boolean {
    return Date.now() - (this.attachedAt(key) ?? Infinity) > DAY_MS;
  }

  /** Notes that the old entry `key` has been found to hold still. */
  renew(key: string): void {
    if (this.isOld(key)) ifPossible(() => this.#finish(this.file("mountpoint", key)));
  }

  /** Runs `action`, and puts a failure to write in words that name the cause. */
  writing<T>(action: () => T): T {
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
    return new Lock(this.file(".locks", key));
  }

  /** Runs `work` with the lock of `key`, unless another process has that. */
  async ifUnlocked(key: string, work: (lock: Lock) => Promise<void>): Promise<void> {
    const lock = this.#openLock(key);
    try {
      if (lock.tryAcquire() && lock.claim()) await work(lock);
    } finally {
      lock.close();
    }
  }

  /** Runs `work` with the lock of `key`, after waiting for any other process that has it. */
  async withLock<T>(key: string, wait: Wait, work: (lock: Lock) => T | Promise<T>): Promise<T> {
    while (true) {
      const lock = this.writing(() => this.#openLock(key));
      try {
        if (!this.writing(() => lock.tryAcquire())) {
          await wait("another attach or detach to finish", lock.acquire(), {
            code: ExitCode.inUse,
          });
        }
        if (this.writing(() => lock.claim())) return await work(lock);
      } finally {
        lock.close();
      }
    }
  }

  /** The keys whose lock is held, or was held by a process that has been killed. */
  lockedKeys(): string[] {
    return ifPossible(() => namesIn(`${this.path}/.locks`)) ?? [];
  }

  /** Gives an entry's file its mode and its time. */
  #finish(path: string, stamp = nextStamp()): void {
    if (this.shared) Deno.chmodSync(path, 0o644);
    Deno.utimeSync(path, new Date(stamp), new Date(stamp));
  }

  /** Makes the name link of `entry`, if it should have one. */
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

  /** Removes the name link of `entry`, unless it has come to lead elsewhere. */
  unlinkName({ name, key }: Entry): void {
    if (this.#keyLinkedBy(name) === key) Deno.removeSync(this.file("locker", escapeName(name)));
  }

  /** Turns the note in `lock`, which must be `entry`, into that entry. This ends the lock. */
  commit(entry: Entry, lock: Lock): void {
    this.writing(() => {
      this.#finish(lock.path);
      this.linkName(entry);
      lock.moveTo(this.file("mountpoint", entry.key));
    });
  }

  /** Writes `entry`, whose lock the caller holds, in one step. */
  save(entry: Entry): void {
    this.writing(() => {
      const draft = this.file(".new", entry.key);
      try {
        Deno.writeTextFileSync(draft, formatEntry(entry));
        this.#finish(draft, this.attachedAt(entry.key));
        Deno.renameSync(draft, this.file("mountpoint", entry.key));
      } catch (error) {
        this.discardDraft(entry.key);
        throw error;
      }
      this.linkName(entry);
    });
  }

  /** What the record of `entry` said, where a user's option or a local copy made the entry differ. */
  overridesOf({ key }: Entry): OverriddenFields | undefined {
    const note = readSymlink(`${this.path}/.modes/${key}`);
    const [, mode, type, source] = /^([rwnm])(?: (\S+) (.+))?$/.exec(note ?? "") ?? [];
    if (!mode) return undefined;
    return type && source ? { mode: mode as Mode, type, source } : { mode: mode as Mode };
  }

  /** Sets what {@link overridesOf} gives for the entry `key`, whose lock the caller holds. */
  setOverrides(key: string, origin: OverriddenFields | undefined): void {
    tryRemove(`${this.path}/.modes/${key}`);
    if (!origin) return;
    const note = [origin.mode, origin.type, origin.source].filter(Boolean).join(" ");
    this.#makeFolder(`${this.path}/.modes`, 0o755);
    Deno.symlinkSync(note, `${this.path}/.modes/${key}`);
  }

  /** Removes what an unfinished write of `key` left. */
  discardDraft(key: string): void {
    tryRemove(this.file(".new", key));
  }

  /** Removes `entry`, whose lock the caller holds. */
  remove(entry: Entry): void {
    this.writing(() => {
      this.unlinkName(entry);
      this.setOverrides(entry.key, undefined);
      ifExists(() => Deno.removeSync(this.file("mountpoint", entry.key)));
    });
  }
}

/** The attachtab cannot be changed, or the mountpoint cannot be made. */
export class Unwritable extends LockerError {}

import { ifExists } from "../os/file_errors.ts";
import { tryRemove, writeAll } from "../os/files.ts";

/**
 * An exclusive lock on a file, which the kernel releases if the process dies. The file doubles as a
 * journal. It is removed on release, so it remains only if its holder was killed, and then tells
 * the next holder what to recover.
 */
export class Lock {
  readonly #file: Deno.FsFile;
  /** Whether `close` should remove the file: we hold the lock, and have not moved the file. */
  #ownsFile = false;
  #hasJournal = false;
  /** The journal that a killed holder left in the file. `claim` sets it. */
  journal = "";

  /** Opens the file, and does not lock it yet. */
  constructor(readonly path: string) {
    this.#file = Deno.openSync(path, { write: true, create: true, mode: 0o644 });
  }

  /** Tries to lock the file without waiting. Always false before Deno 2.7, which cannot try. */
  tryAcquire(): boolean {
    return this.#file.tryLockSync?.(true) ?? false;
  }

  /** Waits until this process has the lock. The `true` here and above asks for an exclusive one. */
  acquire(): Promise<void> {
    return this.#file.lock(true);
  }

  /**
   * Call after locking, to take over the file and read its journal. Returns false if the previous
   * holder removed or moved the file after we opened it, in which case the lock protects nothing.
   */
  claim(): boolean {
    const { ino, size } = this.#file.statSync();
    if (ifExists(() => Deno.statSync(this.path))?.ino !== ino) return false;
    this.#hasJournal = size > 0;
    this.journal = size ? Deno.readTextFileSync(this.path) : "";
    this.#ownsFile = true;
    return true;
  }

  /** Replaces the journal with `text`, which the next holder reads if this process is killed. */
  writeJournal(text: string): void {
    if (this.#hasJournal) {
      this.#file.truncateSync(0);
      this.#file.seekSync(0, Deno.SeekMode.Start);
    }
    this.#hasJournal = true;
    writeAll(this.#file, text);
  }

  /** Renames the file to `path`, which publishes the journal and frees the lock in one step. */
  moveTo(path: string): void {
    Deno.renameSync(this.path, path);
    this.#ownsFile = false;
  }

  /** Releases the lock, or abandons the attempt to get it. */
  close(): void {
    if (this.#ownsFile) tryRemove(this.path);
    this.#file.close();
  }
}

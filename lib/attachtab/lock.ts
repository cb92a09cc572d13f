import { ifExists } from "../os/file_errors.ts";
import { tryRemove, writeAll } from "../os/files.ts";

/**
 * An exclusive lock on a file, which the kernel frees if the process dies. The file exists only
 * while it is held, or after its holder was killed; what the holder noted in it is then still there.
 */
export class Lock {
  readonly #file: Deno.FsFile;
  /** The file is ours to remove: it is locked, and has not been moved. */
  #isOurs = false;
  #hasJournal = false;
  /** What a killed holder left in the file. */
  journal = "";

  /** Opens the file, and does not lock it yet. */
  constructor(readonly path: string) {
    this.#file = Deno.openSync(path, { write: true, create: true, mode: 0o644 });
  }

  /** Locks the file if that takes no waiting. Deno before 2.7 cannot try, and so must always wait. */
  tryAcquire(): boolean {
    return this.#file.tryLockSync?.(true) ?? false;
  }

  /** Waits until the file is locked. */
  acquire(): Promise<void> {
    return this.#file.lock(true);
  }

  /** Makes the locked file ours, unless the last holder removed it after we had opened it. */
  claim(): boolean {
    const { ino, size } = this.#file.statSync();
    if (ifExists(() => Deno.statSync(this.path))?.ino !== ino) return false;
    this.#hasJournal = size > 0;
    this.journal = size ? Deno.readTextFileSync(this.path) : "";
    this.#isOurs = true;
    return true;
  }

  /** Notes `text` for whoever takes the lock next, should this process be killed. */
  writeJournal(text: string): void {
    if (this.#hasJournal) {
      this.#file.truncateSync(0);
      this.#file.seekSync(0, Deno.SeekMode.Start);
    }
    this.#hasJournal = true;
    writeAll(this.#file, text);
  }

  /** Moves the note to `path` and gives up the lock, in one step. */
  moveTo(path: string): void {
    Deno.renameSync(this.path, path);
    this.#isOurs = false;
  }

  /** Gives up the lock, or the attempt to get it. */
  close(): void {
    if (this.#isOurs) tryRemove(this.path);
    this.#file.close();
  }
}

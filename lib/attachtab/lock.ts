import { ifPossible, unlessMissing, writeAll } from "../os/files.ts";

/**
 * An exclusive lock on a file, which the kernel frees if the process dies. The file exists only
 * while it is held, or after its holder was killed; what the holder noted in it is then still there.
 */
export class Lock implements Disposable {
  readonly #file: Deno.FsFile;
  #moved = false;
  #hasNote: boolean;
  /** What a killed holder left in the file. */
  readonly leftover: string;

  private constructor(readonly path: string, file: Deno.FsFile, size: number) {
    this.#file = file;
    this.#hasNote = size > 0;
    this.leftover = size ? Deno.readTextFileSync(path) : "";
  }

  /** Takes the lock, unless another process has it. */
  static tryAcquire(path: string): Lock | undefined {
    const file = Deno.openSync(path, { write: true, create: true, mode: 0o644 });
    let lock: Lock | undefined;
    try {
      if (!file.tryLockSync(true)) return undefined;
      // The last holder may have removed the file between our opening and locking it.
      const { ino, size } = file.statSync();
      if (unlessMissing(() => Deno.statSync(path))?.ino === ino) lock = new Lock(path, file, size);
      return lock;
    } finally {
      if (!lock) file.close();
    }
  }

  /** Notes `text` for whoever takes the lock next, should this process be killed. */
  note(text: string): void {
    if (this.#hasNote) {
      this.#file.truncateSync(0);
      this.#file.seekSync(0, Deno.SeekMode.Start);
    }
    this.#hasNote = true;
    writeAll(this.#file, text);
  }

  /** Moves the note to `path` and gives up the lock, in one step. */
  moveTo(path: string): void {
    Deno.renameSync(this.path, path);
    this.#moved = true;
  }

  [Symbol.dispose](): void {
    if (!this.#moved) ifPossible(() => Deno.removeSync(this.path));
    this.#file.close();
  }
}

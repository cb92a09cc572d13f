import { getOrCreate } from "../os/collections.ts";
import { causeOf, generalError, LockerError, noSourceError, SystemFailure } from "../os/error.ts";
import { errnoOf, isMissing, isPermissionDenied } from "../os/file_errors.ts";
import {
  askServer,
  type DirectoryEntries,
  readDirectory,
  readDirectorySync,
  stat,
} from "../os/file_server.ts";
import { readSymlink } from "../os/files.ts";
import type { System } from "../os/system.ts";
import { checkReadable, linesIn } from "../os/text_file.ts";

/** The size limit for a file that is read from a locker. */
export const MAX_FILE_MEBIBYTES = 1;

/** A directory's entries, or `null` if the caller may not list it, and perhaps not enter it. */
type Listing = Map<string, Deno.DirEntry> | null;

/** How a tree is read. */
export interface IoOptions {
  /**
   * Use blocking I/O, with no time limit, for entries that are not symlinks. This is several times
   * faster, but a dead server that is mounted inside the tree can hang the command.
   */
  mayBlock?: boolean;
}

/** A directory that may be on a file server. It is read lazily, with caching and a time limit. */
export class Tree {
  /** The names of the entries, or `undefined` if the caller may not list the directory. */
  readonly names: string[] | undefined;
  /** The names of the entries that are not regular files, and so may be or lead to directories. */
  readonly directories: string[] = [];
  /** The names of the symlinks. */
  readonly links: string[] = [];
  readonly #listing: Listing;
  readonly #files = new Map<string, Promise<string[] | undefined>>();
  readonly #children = new Map<string, Promise<Tree | undefined>>();

  private constructor(
    readonly system: System,
    readonly path: string,
    entries: Exclude<DirectoryEntries, undefined>,
    readonly io: IoOptions,
  ) {
    this.#listing = entries && new Map(entries.map((entry) => [entry.name, entry]));
    this.names = entries?.map(({ name }) => name);
    for (const { name, isFile, isSymlink } of entries ?? []) {
      if (!isFile) this.directories.push(name);
      if (isSymlink) this.links.push(name);
    }
  }

  /** Opens the directory at `path`. Returns `undefined` if there is none. */
  static async open(system: System, path: string, io: IoOptions = {}): Promise<Tree | undefined> {
    const entries = await readDirectory(system, path);
    return entries === undefined ? undefined : new Tree(system, path, entries, io);
  }

  /** Like {@link open}, but throws if there is no directory. `where` prefixes the error message. */
  static async require(system: System, path: string, where?: string): Promise<Tree> {
    const tree = await Tree.open(system, path);
    if (tree) return tree;
    const message = `${path} leads to no directory`;
    throw noSourceError(where ? `${where}: ${message}` : message);
  }

  /** Returns false only if the directory has been listed and does not contain `name`. */
  mayHold(name: string): boolean {
    return this.#listing?.has(name) ?? true;
  }

  /** Whether blocking I/O is allowed on the entry `name`, or with no name, on this directory. */
  #mayBlockOn(name: string | undefined): boolean {
    const isPlain = name === undefined || this.#listing?.get(name)?.isSymlink === false;
    return isPlain && (this.io.mayBlock ?? false);
  }

  async #open(name: string): Promise<Tree | undefined> {
    if (!this.mayHold(name)) return undefined;
    const { system, io } = this;
    const path = `${this.path}/${name}`;
    // The entry may lead to another server, as a symlink or a mountpoint. `Tree.open` has a time
    // limit for that. `readDirectorySync` has none, and is used only where `mayBlock` allows it.
    if (!this.#mayBlockOn(name)) return await Tree.open(system, path, io);
    const entries = readDirectorySync(path);
    return entries === undefined ? undefined : new Tree(system, path, entries, io);
  }

  /** The subdirectory `name`, if there is one. */
  child(name: string): Promise<Tree | undefined> {
    return getOrCreate(this.#children, name, () => this.#open(name));
  }

  /** Whether the relative `path` leads to a directory. */
  async has(path: string): Promise<boolean> {
    const slash = path.indexOf("/");
    const name = slash < 0 ? path : path.slice(0, slash);
    if (!this.mayHold(name)) return false;
    if (slash < 0 && this.#listing?.get(name)?.isDirectory) return true;
    const child = await this.child(name);
    return child !== undefined && (slash < 0 || await child.has(path.slice(slash + 1)));
  }

  /** Whether the caller has search permission on this directory, or on its subdirectory `path`. */
  async mayEnter(path?: string): Promise<boolean> {
    // lstat of any name inside, here "-", fails with EACCES if search permission is missing.
    const inside = [this.path, path, "-"].filter(Boolean).join("/");
    try {
      if (this.#mayBlockOn(path)) Deno.lstatSync(inside);
      else await askServer(this.system, inside, () => Deno.lstat(inside));
    } catch (error) {
      if (isPermissionDenied(error)) return false;
      if (!isMissing(error)) throw error;
    }
    return true;
  }

  /** Whether the caller may neither list nor enter the directory. */
  async isForbidden(): Promise<boolean> {
    return !this.#listing && !await this.mayEnter();
  }

  /** Returns the target of the symlink `name`, or `undefined` if `name` is not a symlink. */
  symlinkAt(name: string): string | undefined {
    if (this.#listing && !this.#listing.get(name)?.isSymlink) return undefined;
    return readSymlink(`${this.path}/${name}`);
  }

  /** Returns the lines of the text file `name`, or `undefined` if there is no such file. */
  linesOf(name: string): Promise<string[] | undefined> {
    return getOrCreate(this.#files, name, () => this.#read(name));
  }

  async #read(name: string): Promise<string[] | undefined> {
    if (!this.mayHold(name)) return undefined;
    const path = `${this.path}/${name}`;
    try {
      // A regular file is on the server that just listed it, so a blocking stat is safe. A symlink
      // may lead to another server.
      const info = this.#listing?.get(name)?.isFile
        ? Deno.statSync(path)
        : await stat(this.system, path);
      checkReadable(info, MAX_FILE_MEBIBYTES);
      if (this.#mayBlockOn(name)) return linesIn(Deno.readFileSync(path));
      return linesIn(await askServer(this.system, path, () => Deno.readFile(path)));
    } catch (error) {
      if (error instanceof LockerError) throw error;
      // If the directory cannot be listed, the file is not known to exist, so treat it as absent.
      if (!this.#listing && (isMissing(error) || isPermissionDenied(error))) return undefined;
      const message = `${path}: cannot be read: ${causeOf(error)}`;
      // A dangling symlink, a denied permission or bad content is the locker's fault. Any other
      // errno, such as EIO, counts as the system's, so that callers do not try another version.
      if (errnoOf(error) && !isMissing(error) && !isPermissionDenied(error)) {
        throw new SystemFailure(message);
      }
      throw generalError(message);
    }
  }
}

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

/** The limit on a file that is read from a locker. */
export const MAX_FILE_MEBIBYTES = 1;

/** The entries of a directory; `null` if it can be entered but not read. */
type Listing = Map<string, Deno.DirEntry> | null;

/** How a tree is read. */
export interface IoOptions {
  /**
   * What lies plainly inside it is read without the time limit, which is several times as quick.
   * A server that is mounted inside may then hang the command.
   */
  mayBlock?: boolean;
}

/** A directory on a file server, read no further than is asked, and under the time limit. */
export class Tree {
  /** What it holds; `undefined` if the caller may not read that. */
  readonly names: string[] | undefined;
  /** Those of its names that are, or may lead to, directories. */
  readonly directories: string[] = [];
  /** Those of its names that are links. */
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

  /** The directory at `path`, if there is one. */
  static async open(system: System, path: string, io: IoOptions = {}): Promise<Tree | undefined> {
    const entries = await readDirectory(system, path);
    return entries === undefined ? undefined : new Tree(system, path, entries, io);
  }

  /** As {@link open}, but it throws if there is none. `where` names the line that asks for it. */
  static async require(system: System, path: string, where?: string): Promise<Tree> {
    const tree = await Tree.open(system, path);
    if (tree) return tree;
    const message = `${path} leads to no directory`;
    throw noSourceError(where ? `${where}: ${message}` : message);
  }

  /** False if it is known not to hold `name`. */
  mayHold(name: string): boolean {
    return this.#listing?.has(name) ?? true;
  }

  /** Whether a look at `name`, or without one at the directory itself, may be a blocking call. */
  #mayBlockOn(name: string | undefined): boolean {
    const isPlain = name === undefined || this.#listing?.get(name)?.isSymlink === false;
    return isPlain && (this.io.mayBlock ?? false);
  }

  async #open(name: string): Promise<Tree | undefined> {
    if (!this.mayHold(name)) return undefined;
    const { system, io } = this;
    const path = `${this.path}/${name}`;
    // It may be a link to another server, or have one mounted on it.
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

  /** Whether the caller may reach what is in it, or in its directory `path`. */
  async mayEnter(path?: string): Promise<boolean> {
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

  /** Whether the caller may neither read nor enter it. */
  async isClosed(): Promise<boolean> {
    return !this.#listing && !await this.mayEnter();
  }

  /** The text of the link `name`, if it is one. */
  linkAt(name: string): string | undefined {
    if (this.#listing && !this.#listing.get(name)?.isSymlink) return undefined;
    return readSymlink(`${this.path}/${name}`);
  }

  /** The lines of the text file `name`, if it is there. */
  linesOf(name: string): Promise<string[] | undefined> {
    return getOrCreate(this.#files, name, () => this.#read(name));
  }

  async #read(name: string): Promise<string[] | undefined> {
    if (!this.mayHold(name)) return undefined;
    const path = `${this.path}/${name}`;
    try {
      // A plain file is on the server that has just listed it. A link may lead to another.
      const info = this.#listing?.get(name)?.isFile
        ? Deno.statSync(path)
        : await stat(this.system, path);
      checkReadable(info, MAX_FILE_MEBIBYTES);
      if (this.#mayBlockOn(name)) return linesIn(Deno.readFileSync(path));
      return linesIn(await askServer(this.system, path, () => Deno.readFile(path)));
    } catch (error) {
      if (error instanceof LockerError) throw error;
      // Where the directory cannot be read, there is no telling that the file is there.
      if (!this.#listing && (isMissing(error) || isPermissionDenied(error))) return undefined;
      const message = `${path}: cannot be read: ${causeOf(error)}`;
      if (errnoOf(error) && !isMissing(error) && !isPermissionDenied(error)) {
        throw new SystemFailure(message);
      }
      throw generalError(message);
    }
  }
}

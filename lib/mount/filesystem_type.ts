import type { Config } from "../config/config.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import type { Site } from "../site.ts";

// The interface that each type of filesystem implements. types.ts has the table of types.

/** The AFS tokens or Kerberos ticket that a filesystem needs before it can be used. */
export interface Credential {
  /** Equal for filesystems that share the credential. */
  id: string;
  /** The command that obtains or checks the credential. */
  command: string[];
  /** The Debian package that provides the command, for the error message if it is missing. */
  from: string;
  /** The command's exit status that means "no Kerberos ticket". */
  noTicket: number;
  /** The command that discards the credential. Absent if it is never discarded. */
  discard?: string[];
}

/** What a type needs to know to attach a filesystem. */
export interface MountSpec {
  request: AttachRequest;
  /** Has the real mountpoint, and the local copy as its source if one is used. */
  filesystem: Filesystem;
  owner: number;
  /** The options for `mount -o`. */
  options: string[];
  /** A user who is not trusted chose the source or the mountpoint. */
  chosen: boolean;
}

/** One action of an attach. */
export interface Step {
  /** The command that `run` executes, or a shell equivalent. A dry run prints it. */
  command: string[];
  run(): Promise<void>;
}

/** Everything that differs between types of filesystem. */
export interface FilesystemType {
  /** The names of the fields between a record's type and its mode, such as `PATH` and `HOST`. */
  fields: string[];
  /** True if this type is mounted, which needs root. False if it is attached by a symlink. */
  mounts: boolean;
  /** Whether the kernel reads it as a disk, and so must trust its content. */
  isDisk?: boolean;
  /** The source that a record's fields name. Throws if they are malformed. */
  parse(fields: string[]): string;
  /** The source that `attach -e` names, and its default mountpoint. */
  parseExplicit(name: string, config: Config): { source: string; mountpoint?: string };
  /** Whether the mountpoint leads to the source now. */
  isInPlace(site: Site, filesystem: Filesystem): Promise<boolean>;
  /** Throws if the source is known to be missing or unreachable. Changes nothing. */
  checkSource(site: Site, filesystem: Filesystem, options?: readonly string[]): Promise<void>;
  /** Returns the steps that attach the filesystem to a vacant mountpoint. */
  steps(site: Site, plan: MountSpec): Step[];
  /** Undoes a complete or partial attach of `entry`, and leaves anything else alone. */
  detach(site: Site, entry: Entry): Promise<void>;
  /**
   * Returns the autofs map entry, for types that autofs can serve. Throws if the server is down.
   */
  mapEntry?(site: Site, mounting: MountSpec): Promise<{ options: string[]; location: string }>;
  /** The credential that a user of the filesystem needs, if any. */
  credential?(
    config: Config,
    filesystem: Filesystem,
    options: readonly string[],
  ): Credential | undefined;
  /** The host name of the filesystem's server, for types that have one. */
  hostOf?(filesystem: Filesystem): string;
  /** The Zephyr instances (topics) on which notices about the filesystem are sent. */
  instances?(site: Site, filesystem: Filesystem): string[] | Promise<string[]>;
}

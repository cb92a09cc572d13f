import type { Config } from "../config/config.ts";
import type { Entry } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import type { Site } from "../site.ts";

/** What must be obtained before a filesystem can be used. */
export interface Credential {
  /** Equal for filesystems that share the credential. */
  id: string;
  /** The program that obtains or checks it. */
  command: string[];
  /** The package that has the program. */
  from: string;
  /** The exit status of the program that means "no Kerberos ticket". */
  noTicket: number;
  /** The program that throws it away, if that is ever done. */
  discard?: string[];
}

/** What a type needs to know to attach a filesystem. */
export interface Mounting {
  request: AttachRequest;
  /** With its real mountpoint, and with a local copy in place of its source. */
  filesystem: Filesystem;
  owner: number;
  /** For `mount`. */
  options: string[];
  /** A user who is not trusted chose the source or the mountpoint. */
  chosen: boolean;
}

/** One action of an attach. */
export interface Step {
  /** The command that it runs, or one that would do the same. */
  command: string[];
  run(): Promise<void>;
}

/** Everything that differs between types of filesystem. */
export interface FilesystemType {
  /** The fields of a record that stand between its type and its mode. */
  fields: string[];
  /** Whether it is mounted on a directory, which takes root, rather than linked. */
  mounts: boolean;
  /** Whether the kernel reads it as a disk, and so must trust its content. */
  isDisk?: boolean;
  /** The source that a record's fields name. Throws if they are malformed. */
  parse(fields: string[]): string;
  /** The source that `attach -e` names, and its default mountpoint. */
  parseExplicit(name: string, config: Config): { source: string; mountpoint?: string };
  /** Whether the mountpoint leads to the source now. */
  isInPlace(site: Site, filesystem: Filesystem): Promise<boolean>;
  /** Throws if the source is known not to be there. It changes nothing. */
  checkSource(site: Site, filesystem: Filesystem, options?: readonly string[]): Promise<void>;
  /** What attaches it to a vacant mountpoint. */
  steps(site: Site, plan: Mounting): Step[];
  /** Takes away whatever of an attach is there, and nothing else. */
  detach(site: Site, entry: Entry): Promise<void>;
  /** How autofs can bring it, if it can. Throws if its server is known not to be there. */
  mapEntry?(site: Site, mounting: Mounting): Promise<{ options: string[]; location: string }>;
  /** What its user must have, if anything. */
  credential?(
    config: Config,
    filesystem: Filesystem,
    options: readonly string[],
  ): Credential | undefined;
  /** The name of its server, if it has one. */
  hostOf?(filesystem: Filesystem): string;
  /** The Zephyr instances on which notices about it are sent. */
  instances?(site: Site, filesystem: Filesystem): string[] | Promise<string[]>;
}

import type { Definition } from "../model/record.ts";
import type { Rule } from "./rule.ts";

/** `filesystem` lines by name. */
export type Definitions = Map<string, Definition[]>;

/** The settings of attach.conf. keywords.ts maps its keywords to these fields. */
export interface Config {
  verbose: boolean;
  debug: boolean;
  /** Only the users who attached a filesystem may detach it. */
  ownercheck: boolean;
  /** `detach` leaves a symlink or mount that existed before `attach`. */
  keepMount: boolean;
  /** The default mountpoint of `HOST:/` ends in `/root`. */
  nfsRootHack: boolean;
  useKrb4: boolean;
  /** Untrusted users may use `-e` and `NAME@DOMAIN`. */
  explicit: boolean;
  /** Untrusted users may use `-m`. */
  explicitMountpoint: boolean;
  /** Where explicit NFS filesystems go by default. `afsMountDir` is the same for AFS. */
  nfsMountDir: string;
  afsMountDir: string;
  attachtab: string;
  /** The directory of symlinks to local copies of lockers. */
  localDir: string;
  mtab: string;
  /** The program that gets AFS tokens. */
  aklog: string;
  fsck: string;
  /** The time limit for each step, in seconds. */
  timeout: number;
  /** The names or uids of the users who may use restricted options. */
  trusted: string[];
  allow: Rule<boolean>[];
  setuid: Rule<boolean>[];
  mountpoint: Rule<boolean>[];
  /** The lockers that these rules match are accepted. */
  environment: Rule<boolean>[];
  defaultOptions: Rule<string[]>[];
  forcedOptions: Rule<string[]>[];
  allowedOptions: Rule<string[]>[];
  filesystems: Definitions;
  /** The directories of `locker-path` lines. */
  lockerPath: Definition[];
}

/** Returns the settings of an empty attach.conf. */
export function defaultConfig(): Config {
  return {
    verbose: true,
    debug: false,
    ownercheck: false,
    keepMount: false,
    nfsRootHack: true,
    useKrb4: false,
    explicit: true,
    explicitMountpoint: true,
    nfsMountDir: "/",
    afsMountDir: "/mit",
    attachtab: "/var/run/attachtab",
    localDir: "/var/athena/local-validated",
    mtab: "/etc/mtab",
    aklog: "aklog",
    fsck: "fsck",
    timeout: 20,
    trusted: [],
    allow: [],
    setuid: [],
    mountpoint: [],
    environment: [],
    defaultOptions: [],
    forcedOptions: [],
    allowedOptions: [],
    filesystems: new Map(),
    lockerPath: [],
  };
}

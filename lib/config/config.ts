import type { Definition } from "../model/record.ts";
import type { Rule } from "./rule.ts";

/** `filesystem` lines by name. */
export type Definitions = Map<string, Definition[]>;

/** The settings of attach.conf. */
export interface Config {
  verbose: boolean;
  debug: boolean;
  ownercheck: boolean;
  keepMount: boolean;
  nfsRootHack: boolean;
  useKrb4: boolean;
  explicit: boolean;
  explicitMountpoint: boolean;
  nfsMountDir: string;
  afsMountDir: string;
  attachtab: string;
  localDir: string;
  mtab: string;
  aklog: string;
  fsck: string;
  timeout: number;
  trusted: string[];
  allow: Rule<boolean>[];
  setuid: Rule<boolean>[];
  mountpoint: Rule<boolean>[];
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

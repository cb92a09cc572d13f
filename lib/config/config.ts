import { absolutePath, type Environment } from "../environment.ts";
import { ExitCode, LockerError } from "../error.ts";
import { ifPossible } from "../files.ts";
import { readLines } from "../text_file.ts";
import { applyLine } from "./keywords.ts";
import type { Rule } from "./rule.ts";

/** Where attach.conf is, unless `ATTACH_CONF` says otherwise. */
const DEFAULT_CONFIG_PATH = "/etc/athena/attach.conf";

/** The text of one filesystem record, and where it was found. */
export interface Definition {
  text: string;
  where: string;
}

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
  defaultOptions: Rule<string[]>[];
  forcedOptions: Rule<string[]>[];
  allowedOptions: Rule<string[]>[];
  filesystems: Definitions;
}

function defaults(): Config {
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
    defaultOptions: [],
    forcedOptions: [],
    allowedOptions: [],
    filesystems: new Map(),
  };
}

/** Something wrong with one line of a file. */
export interface Problem {
  /** `FILE:LINE`. */
  where: string;
  message: string;
}

/** Reads the lines of an attach.conf. A user's `personal` file may only define filesystems. */
export function parseConfig(
  path: string,
  lines: readonly string[],
  personal = false,
): { config: Config; problems: Problem[] } {
  const config = defaults();
  const problems: Problem[] = [];
  lines.forEach((line, index) => {
    const where = `${path}:${index + 1}`;
    try {
      applyLine(config, line, where, personal);
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      problems.push({ where, message: error.message });
    }
  });
  return { config, problems };
}

/** The lines of the attach.conf at `path`. Only the default file may be missing. */
export function readConfigLines(path: string): string[] {
  const lines = readLines(path);
  if (lines || path === DEFAULT_CONFIG_PATH) return lines ?? [];
  throw new LockerError(ExitCode.usage, `${path}: cannot be read: No such file or directory`);
}

/** The machine's attach.conf. */
export function configPath(env: Environment): string {
  return env.ATTACH_CONF ? absolutePath(env, env.ATTACH_CONF) : DEFAULT_CONFIG_PATH;
}

/** The user's own attach.conf, if there is one within reach. */
export function personalConfigPath(env: Environment): string | undefined {
  const directory = env.XDG_CONFIG_HOME?.startsWith("/")
    ? env.XDG_CONFIG_HOME
    : env.HOME && `${env.HOME}/.config`;
  const path = `${directory}/lockers/attach.conf`;
  return directory && ifPossible(() => Deno.statSync(path)) ? path : undefined;
}

/** Reads an attach.conf, and throws for its first bad line. */
export function loadConfig(path: string, personal = false): Config {
  const { config, problems: [problem] } = parseConfig(path, readConfigLines(path), personal);
  if (problem) throw new LockerError(ExitCode.usage, `${problem.where}: ${problem.message}`);
  return config;
}

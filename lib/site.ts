import { Attachtab } from "./attachtab/table.ts";
import {
  type Config,
  configPath,
  type Definitions,
  loadConfig,
  personalConfigPath,
} from "./config/config.ts";
import { absolutePath, type Environment, readEnvironment } from "./environment.ts";
import { canonical } from "./files.ts";
import { readLocalUsers } from "./users.ts";
import { createWait, type Wait } from "./waiting.ts";

/** The personal root of a user who has no home directory. */
export const NO_HOME = "/nonexistent";

/** How a program that uses the library takes part. */
export interface SiteOptions {
  /** In place of the process's environment. */
  env?: Environment;
  /** Hears what has been awaited for over a second. */
  onSlow?: ((what: string) => void) | undefined;
  /** Hears of each step, if `debug` is set here or in attach.conf. */
  onDebug?: (message: string) => void;
  debug?: boolean | undefined;
  /** Gets the password of an RVD pack, or `undefined` if there is nobody to ask. */
  askPassword?: (prompt: string) => Promise<string | undefined>;
  /** The path of the privileged helper, through which a user attaches on the real mountpoints. */
  helper?: string | undefined;
  /** The process exits when this work is done, so a shell may be started ahead of need. */
  shortLived?: boolean;
  /** For the helper itself: the uid of the user that root acts for. */
  helperFor?: number;
}

/** Where a caller's mountpoints go. */
export interface Root {
  /** The directory that stands for `/`; empty for the real one. */
  root: string;
  /** The root is only for mountpoints that the caller cannot have at their real place. */
  personal: boolean;
}

/**
 * A machine as one caller sees it. It remembers lookups and authentication, so it suits one
 * command's worth of work: open another for the next.
 */
export interface Site extends Root {
  env: Environment;
  config: Config;
  /** The `filesystem` lines of the caller's own attach.conf. */
  ownFilesystems: Definitions;
  uid: number;
  /** Whether root does the work. */
  privileged: boolean;
  /** Set on both sides of the helper, where an untrusted user is allowed less. */
  role?: "helper" | "helper client";
  helper: string | undefined;
  shortLived: boolean;
  askPassword: SiteOptions["askPassword"];
  /** The attachtab that the caller changes. */
  table: Attachtab;
  /** The machine's attachtab, when that is another one. */
  machineTable: Attachtab | undefined;
  /** In a rehearsal, the links that earlier requests would have made, and where they really lead. */
  rehearsedLinks?: Map<string, string>;
  wait: Wait;
  debug(message: string): void;
  /** The result of `make`, which runs only the first time that `key` is asked for. */
  once<T>(key: string, make: () => T): T;
}

/** Where the mountpoints of the user `uid` go. */
export function findRoot(env: Environment, uid = Deno.uid()): Root {
  if (env.ATTACH_ROOT) {
    const root = canonical(absolutePath(env, env.ATTACH_ROOT));
    return { root: root === "/" ? "" : root, personal: false };
  }
  if (uid === 0) return { root: "", personal: false };
  const absolute = (path?: string): string | undefined => path?.startsWith("/") ? path : undefined;
  const home = (): string | undefined =>
    absolute(env.HOME) ?? absolute(readLocalUsers().find((user) => user.uid === uid)?.home);
  const state = absolute(env.XDG_STATE_HOME) ?? home()?.concat("/.local/state");
  return { root: state ? canonical(`${state}/lockers`) : NO_HOME, personal: true };
}

/** Reads attach.conf and works out what the caller may use. */
export function openSite(options: SiteOptions = {}): Site {
  const { env = readEnvironment() } = options;
  const realUid = Deno.uid() ?? -1;
  const privileged = realUid === 0;
  const config = loadConfig(configPath(env));
  const ownPath = personalConfigPath(env);
  const { root, personal } = findRoot(env, realUid);
  const memory = new Map<string, unknown>();
  return {
    env,
    config,
    ownFilesystems: ownPath ? loadConfig(ownPath, true).filesystems : new Map(),
    uid: options.helperFor ?? realUid,
    privileged,
    ...options.helperFor !== undefined && { role: "helper" },
    helper: personal ? options.helper : undefined,
    shortLived: options.shortLived ?? false,
    askPassword: options.askPassword,
    root,
    personal,
    table: new Attachtab(personal ? `${root}/attachtab` : root + config.attachtab, privileged),
    machineTable: personal ? new Attachtab(config.attachtab, true) : undefined,
    wait: createWait(config.timeout, options.onSlow),
    debug: (options.debug || config.debug) && options.onDebug || (() => {}),
    once<T>(key: string, make: () => T): T {
      if (!memory.has(key)) memory.set(key, make());
      return memory.get(key) as T;
    },
  };
}

/** Whether the caller makes the machine's own links, which a reboot parts from their entries. */
export function keepsNotes({ privileged, root, role }: Site): boolean {
  return privileged && !root && role !== "helper client";
}

/** A user's site as the helper will see it, for working out beforehand what that will do. */
export function asHelperSees(site: Site): Site {
  const table = site.machineTable ?? site.table;
  return {
    ...site,
    role: "helper client",
    privileged: true,
    root: "",
    personal: false,
    table,
    machineTable: undefined,
  };
}

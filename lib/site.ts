import { canOtherUserReplace } from "./attachtab/links.ts";
import { Attachtab } from "./attachtab/table.ts";
import { findRoot, POLICIES, type Policy, policyFor, type Root } from "./caller.ts";
import { type Config, defaultConfig, type Definitions } from "./config/config.ts";
import { configPath, loadConfig, personalConfigPath } from "./config/read.ts";
import type { Entry } from "./model/entry.ts";
import { type Environment, readEnvironment } from "./os/environment.ts";
import { inputError } from "./os/error.ts";
import { bareSystem, type System } from "./os/system.ts";
import { uidOfUser } from "./os/users.ts";
import { createWait } from "./os/waiting.ts";

/** How a program that uses the library takes part. */
export interface SiteOptions {
  /** In place of the process's environment. */
  env?: Environment;
  /** Hears what has been awaited for over a second. */
  onSlow?: ((what: string) => void) | undefined;
  /** Hears of what went wrong but failed nothing, such as a stalled directory of the search path. */
  onWarning?: (message: string) => void;
  /** Hears of each step, if `debug` is set here or in attach.conf. */
  onDebug?: (message: string) => void;
  debug?: boolean | undefined;
  /** Gets the password of an RVD pack, or `undefined` if there is nobody to ask. */
  askPassword?: (prompt: string) => Promise<string | undefined>;
  /** The path of the privileged helper, through which a user attaches on the real mountpoints. */
  helper?: string | undefined;
  /** The process exits when this work is done, which makes no difference. */
  shortLived?: boolean;
  /** For the helper itself: the uid of the user that root acts for. */
  helperFor?: number;
}

/**
 * A machine as one caller sees it. It remembers lookups and authentication, so it suits one
 * command's worth of work: open another for the next.
 */
export interface Site extends Root, System {
  policy: Policy;
  warn(message: string): void;
  config: Config;
  /** The `filesystem` lines of the caller's own attach.conf. */
  ownFilesystems: Definitions;
  /** The directories of its `locker-path` lines. */
  ownLockerPath: Config["lockerPath"];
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
  /** In a dry run, what earlier requests would have attached, by mountpoint. See lib/mount/state.ts. */
  simulated?: Map<string, { entry: Entry; linkTarget: string | undefined }>;
}

/** Reads attach.conf and works out what the caller may use. */
export function openSite(options: SiteOptions = {}): Site {
  const { env = readEnvironment() } = options;
  const realUid = Deno.uid() ?? -1;
  const privileged = realUid === 0;
  const config = loadConfig(configPath(env));
  const ownPath = personalConfigPath(env);
  const own = ownPath ? loadConfig(ownPath, { personal: true }) : defaultConfig();
  config.environment.push(...own.environment);
  const place = findRoot(env, realUid);
  const { root, personal } = place;
  const isHelper = options.helperFor !== undefined;
  const onDebug = options.debug || config.debug ? options.onDebug : undefined;
  return {
    ...bareSystem(env, createWait(config.timeout, options.onSlow)),
    policy: policyFor(realUid, place, { isHelper }),
    config,
    ownFilesystems: own.filesystems,
    ownLockerPath: own.lockerPath,
    uid: options.helperFor ?? realUid,
    privileged,
    ...isHelper && { role: "helper" },
    helper: personal ? options.helper : undefined,
    shortLived: options.shortLived ?? false,
    askPassword: options.askPassword,
    ...place,
    table: new Attachtab(personal ? `${root}/attachtab` : root + config.attachtab, privileged),
    machineTable: personal ? new Attachtab(config.attachtab, true) : undefined,
    debug: onDebug ?? (() => {}),
    warn: options.onWarning ?? (() => {}),
  };
}

/** A user's site as the helper will see it, for working out beforehand what that will do. */
export function asHelperSees(site: Site): Site {
  const table = site.machineTable ?? site.table;
  return {
    ...site,
    policy: POLICIES.beforeHelper,
    role: "helper client",
    privileged: true,
    root: "",
    personal: false,
    table,
    machineTable: undefined,
  };
}

/** Whether another user can swap what the caller finds at `mountpoint`. */
export function isControlledByOtherUser(site: Site, mountpoint: string): boolean {
  return site.policy.sharesMountpoints &&
    canOtherUserReplace(site.machineTable ?? site.table, mountpoint, site.uid);
}

/** The uid on whose behalf a command acts: that of `-U`, or else the caller's. */
export async function actingUid(site: Site, user: string | undefined): Promise<number> {
  const uid = user === undefined ? site.uid : await uidOfUser(site, user);
  if (uid === undefined) throw inputError(`there is no user called ${user}`);
  return uid;
}

/** Whether the caller is root or on attach.conf's `trusted` list. */
export async function isTrusted(site: Site): Promise<boolean> {
  if (site.uid === 0) return true;
  const uids = await Promise.all(site.config.trusted.map((user) => uidOfUser(site, user)));
  return uids.includes(site.uid);
}

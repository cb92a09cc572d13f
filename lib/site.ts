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

// Builds the `Site`, the context that most of the library takes as its first argument.

/** The options and callbacks of {@link openSite}. */
export interface SiteOptions {
  /** The variables to use instead of the process's environment. */
  env?: Environment;
  /** Called with a description of anything that has been awaited for over a second. */
  onSlow?: ((what: string) => void) | undefined;
  /** Called for problems that are not fatal, such as a stalled directory in the search path. */
  onWarning?: (message: string) => void;
  /** Called for each step, if `debug` is set here or in attach.conf. */
  onDebug?: (message: string) => void;
  debug?: boolean | undefined;
  /** Asks for the password of an RVD pack. Resolves to `undefined` if there is nobody to ask. */
  askPassword?: (prompt: string) => Promise<string | undefined>;
  /** The path of the privileged helper, through which a user attaches on the real mountpoints. */
  helper?: string | undefined;
  /** Says that the process exits after this work. It has no effect. */
  shortLived?: boolean;
  /** For the helper itself: the uid of the user that root acts for. */
  helperFor?: number;
}

/**
 * The configuration, attachtabs and permissions that apply to one caller. A site caches lookups and
 * authentication, so open a new one for each command.
 */
export interface Site extends Root, System {
  policy: Policy;
  warn(message: string): void;
  config: Config;
  /** The `filesystem` lines of the caller's own attach.conf. */
  ownFilesystems: Definitions;
  /** The directories of the `locker-path` lines in the caller's own attach.conf. */
  ownLockerPath: Config["lockerPath"];
  /** The caller's uid. In the helper, this is the user that root acts for. */
  uid: number;
  /** Whether the work is done as root. */
  privileged: boolean;
  /** Set in the helper and in the process that calls it, where untrusted users are restricted. */
  role?: "helper" | "helper client";
  helper: string | undefined;
  shortLived: boolean;
  askPassword: SiteOptions["askPassword"];
  /** The attachtab that the caller changes. */
  table: Attachtab;
  /** The machine's attachtab, if `table` is a user's personal one. */
  machineTable: Attachtab | undefined;
  /** What a dry run has pretended to attach so far, by mountpoint. See lib/mount/state.ts. */
  simulated?: Map<string, { entry: Entry; linkTarget: string | undefined }>;
}

/** Reads attach.conf and works out what the caller may use. */
export function openSite(options: SiteOptions = {}): Site {
  const { env = readEnvironment() } = options;
  const realUid = Deno.uid() ?? -1;
  const privileged = realUid === 0;
  const config = loadConfig(configPath(env));
  const personalPath = personalConfigPath(env);
  const personalConfig = personalPath
    ? loadConfig(personalPath, { personal: true })
    : defaultConfig();
  // A user's own `environment` rules also count in deciding which lockers are accepted.
  config.environment.push(...personalConfig.environment);
  const rootInfo = findRoot(env, realUid);
  const { root, personal } = rootInfo;
  const isHelper = options.helperFor !== undefined;
  const onDebug = options.debug || config.debug ? options.onDebug : undefined;
  return {
    ...bareSystem(env, createWait(config.timeout, options.onSlow)),
    policy: policyFor(realUid, rootInfo, { isHelper }),
    config,
    ownFilesystems: personalConfig.filesystems,
    ownLockerPath: personalConfig.lockerPath,
    uid: options.helperFor ?? realUid,
    privileged,
    ...isHelper && { role: "helper" },
    helper: personal ? options.helper : undefined,
    shortLived: options.shortLived ?? false,
    askPassword: options.askPassword,
    ...rootInfo,
    // The second argument says whether the attachtab is shared between users.
    table: new Attachtab(personal ? `${root}/attachtab` : root + config.attachtab, privileged),
    machineTable: personal ? new Attachtab(config.attachtab, true) : undefined,
    debug: onDebug ?? (() => {}),
    warn: options.onWarning ?? (() => {}),
  };
}

/** Returns a user's site as the helper will see it, for predicting what the helper will do. */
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

/** Whether another user can replace the symlink or mount at `mountpoint`. */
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

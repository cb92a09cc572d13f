import { join } from "@std/path";
import { absolutePath, type Environment } from "./os/environment.ts";
import { canonical, isWithin, tryStat } from "./os/files.ts";
import { readLocalUsers } from "./os/users.ts";

/** What the work may do and see. It follows from who is asking, and is settled here alone. */
export interface Policy {
  /** It can mount, and make any mountpoint. */
  mounts: boolean;
  /** Root does it for a user, who is allowed less unless trusted. */
  guarded: boolean;
  /** It may look at a path that the user named. Root would tell of what the user cannot see. */
  seesUsersPaths: boolean;
  /** It can see whatever root could mount. */
  seesDisks: boolean;
  /** Its mountpoints are those of the whole machine, where other users have a hand. */
  sharesMountpoints: boolean;
  /** Its links outlast its attachtab at a reboot, and so are noted elsewhere too. */
  registersLinks: boolean;
  /** It fails if it cannot write to its attachtab, even for what is in place. */
  needsAttachtab: boolean;
  /** No reboot empties its attachtab, so Hesiod is asked again about old entries. */
  renewsEntries: boolean;
}

const ROOT_POLICY: Policy = {
  mounts: true,
  guarded: false,
  seesUsersPaths: true,
  seesDisks: true,
  sharesMountpoints: true,
  registersLinks: true,
  needsAttachtab: true,
  renewsEntries: false,
};

/** Each way of running. */
export const POLICIES = {
  root: ROOT_POLICY,
  user: {
    ...ROOT_POLICY,
    mounts: false,
    registersLinks: false,
    needsAttachtab: false,
    renewsEntries: true,
  },
  helper: { ...ROOT_POLICY, guarded: true, seesUsersPaths: false },
  /** A user who works out beforehand what the helper will do. */
  beforeHelper: { ...ROOT_POLICY, guarded: true, seesDisks: false },
} satisfies Record<string, Policy>;

/** The policy of a process whose own uid is `uid`. */
export function policyFor(
  uid: number,
  { root, personal }: Root,
  { isHelper }: { isHelper: boolean },
): Policy {
  if (personal) return POLICIES.user;
  const apart = root ? { sharesMountpoints: false, notesLinks: false } : {};
  return { ...POLICIES[isHelper ? "helper" : "root"], mounts: uid === 0, ...apart };
}

/** The personal root of a user who has no home directory. */
export const NO_HOME = "/nonexistent";

/** Where a caller's mountpoints go. */
export interface Root {
  /** The directory that stands for `/`; empty for the real one. */
  root: string;
  /** The root is only for mountpoints that the caller cannot have at their real place. */
  personal: boolean;
  /** Where `/mit` really is, which may be elsewhere if it is a link. */
  mit: string;
  /** autofs has `/mit`. Nobody can make or remove anything there, and to look at a name brings it. */
  automounted?: boolean;
}

function ifAbsolute(path: string | undefined): string | undefined {
  return path?.startsWith("/") ? path : undefined;
}

/** The home directory of the user `uid`, if there is one. */
export function homeOf(env: Environment, uid?: number | null): string | undefined {
  return ifAbsolute(env.HOME) ??
    ifAbsolute(readLocalUsers().find((user) => user.uid === (uid ?? Deno.uid()))?.home);
}

/** Asking findmnt would cost every command a process. No filesystem that holds files looks like this. */
function isAutofs(directory: string): boolean {
  const info = tryStat(directory);
  return info?.size === 0 && info.blocks === 0 && info.blksize === 1024;
}

/** Whether it is for autofs to bring `mountpoint`, and to take it away. */
export function isAutomounted({ mit, automounted = false }: Root, mountpoint: string): boolean {
  return automounted && isWithin(mountpoint, mit);
}

/** Where the mountpoints of the user `uid` go. */
export function findRoot(env: Environment, uid = Deno.uid()): Root {
  if (env.ATTACH_ROOT) {
    const root = canonical(absolutePath(env, env.ATTACH_ROOT));
    return { root: root === "/" ? "" : root, personal: false, mit: canonical(join(root, "mit")) };
  }
  const mit = canonical("/mit");
  const automounted = isAutofs(mit);
  if (uid === 0) return { root: "", personal: false, mit, automounted };
  const state = ifAbsolute(env.XDG_STATE_HOME) ?? homeOf(env, uid)?.concat("/.local/state");
  return {
    root: state ? canonical(`${state}/lockers`) : NO_HOME,
    personal: true,
    mit,
    automounted,
  };
}

/** A real mountpoint as rules and `-m` speak of it: without the root. */
export function withoutRoot({ root, mit }: Root, mountpoint: string): string {
  if (isWithin(mountpoint, mit)) return `/mit${mountpoint.slice(mit.length)}`;
  return root && isWithin(mountpoint, root) ? mountpoint.slice(root.length) : mountpoint;
}

/** The real paths at which the caller may have `mountpoint`. */
export function realPathsOf({ root, personal, mit }: Root, mountpoint: string): string[] {
  const places = new Set([root + mountpoint]);
  if (personal) places.add(mountpoint);
  if (isWithin(mountpoint, "/mit")) places.add(mit + mountpoint.slice("/mit".length));
  return [...places];
}

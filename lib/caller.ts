import { join } from "@std/path";
import { absolutePath, type Environment } from "./os/environment.ts";
import { canonical, isWithin, tryStat } from "./os/files.ts";
import { readLocalUsers } from "./os/users.ts";

// Decides what depends on who runs the command: the superuser, a user, or the sudo helper. `Policy`
// says what the process may do. `Root` is not the superuser, but the directory that mountpoints go
// under: none, `ATTACH_ROOT`, or a personal root.

/** What the process may do and see. Other code tests these flags instead of who the caller is. */
export interface Policy {
  /** The process can mount filesystems and create any mountpoint. */
  mounts: boolean;
  /** The superuser acts for a user, so the restrictions on untrusted users apply. */
  actsForUser: boolean;
  /**
   * The process may check a path that the user gave. False in the helper, where the result could
   * reveal files that the user cannot see.
   */
  seesUsersPaths: boolean;
  /**
   * The process checks the source of a mount itself, as even a user does. False only before a call
   * of the helper, which can see devices and images that the user cannot, and checks them instead.
   */
  seesDisks: boolean;
  /** The mountpoints are the machine's real ones, which other users may also attach on. */
  sharesMountpoints: boolean;
  /** Symlinks are also recorded in the registry (attachtab/links.ts), which survives a reboot. */
  registersLinks: boolean;
  /**
   * An unwritable attachtab is always an error. If this is false, a mount or symlink that is
   * already in place may be used without being recorded.
   */
  needsAttachtab: boolean;
  /**
   * Entries that are over a day old are looked up in Hesiod again. A user's attachtab needs this,
   * because it survives reboots, whereas the machine's attachtab does not.
   */
  renewsEntries: boolean;
}

const SUPERUSER_POLICY: Policy = {
  mounts: true,
  actsForUser: false,
  seesUsersPaths: true,
  seesDisks: true,
  sharesMountpoints: true,
  registersLinks: true,
  needsAttachtab: true,
  renewsEntries: false,
};

/** The policy for each kind of caller. */
export const POLICIES = {
  root: SUPERUSER_POLICY,
  user: {
    ...SUPERUSER_POLICY,
    mounts: false,
    registersLinks: false,
    needsAttachtab: false,
    renewsEntries: true,
  },
  helper: { ...SUPERUSER_POLICY, actsForUser: true, seesUsersPaths: false },
  /** For a user's process while it predicts what the helper will do. */
  beforeHelper: { ...SUPERUSER_POLICY, actsForUser: true, seesDisks: false },
} satisfies Record<string, Policy>;

/** The policy of a process whose own uid is `uid`. */
export function policyFor(
  uid: number,
  { root, personal }: Root,
  { isHelper }: { isHelper: boolean },
): Policy {
  if (personal) return POLICIES.user;
  // A `root` that is not personal is `ATTACH_ROOT`. Under it, even a user gets the superuser's
  // policy, apart from `mounts`.
  const attachRootOverrides: Partial<Policy> = root
    ? { sharesMountpoints: false, registersLinks: false }
    : {};
  return { ...POLICIES[isHelper ? "helper" : "root"], mounts: uid === 0, ...attachRootOverrides };
}

/** The personal root of a user who has no home directory. */
export const NO_HOME = "/nonexistent";

/** Where a caller's mountpoints go. */
export interface Root {
  /** The directory that is prefixed to every mountpoint, or empty if there is none. */
  root: string;
  /**
   * `root` is a user's personal root. It is then prefixed only to a mountpoint that the user may
   * not create or replace, or that autofs fails to serve.
   */
  personal: boolean;
  /** `/mit` with its symlinks resolved. If `ATTACH_ROOT` is set, this is `ATTACH_ROOT/mit`. */
  mit: string;
  /**
   * autofs manages `/mit`: nobody can create or remove names there, and accessing one mounts it.
   */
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

/**
 * Recognises autofs by its `stat` values, which no filesystem that stores files has. Running
 * `findmnt` instead would cost every command a process.
 */
function isAutofs(directory: string): boolean {
  const info = tryStat(directory);
  return info?.size === 0 && info.blocks === 0 && info.blksize === 1024;
}

/** Whether autofs is responsible for mounting and unmounting `mountpoint`. */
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

/** Converts a real path to the form that rules and `-m` use: `ROOT/mit/gnu` becomes `/mit/gnu`. */
export function withoutRoot({ root, mit }: Root, mountpoint: string): string {
  if (isWithin(mountpoint, mit)) return `/mit${mountpoint.slice(mit.length)}`;
  return root && isWithin(mountpoint, root) ? mountpoint.slice(root.length) : mountpoint;
}

/** The inverse of {@link withoutRoot}: returns each real path that `mountpoint` may have. */
export function realPathsOf({ root, personal, mit }: Root, mountpoint: string): string[] {
  const paths = new Set([root + mountpoint]);
  if (personal) paths.add(mountpoint);
  if (isWithin(mountpoint, "/mit")) paths.add(mit + mountpoint.slice("/mit".length));
  return [...paths];
}

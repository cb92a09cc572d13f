import { ExitCode, LockerError } from "./error.ts";
import { ifPossible } from "./files.ts";
import { runProgram } from "./program.ts";
import type { Site } from "./site.ts";

/** A line of the local password file. */
export interface LocalUser {
  name: string;
  uid: number;
  home: string;
}

/** The users in `/etc/passwd`, which can be read without running a program. */
export function readLocalUsers(): LocalUser[] {
  const lines = ifPossible(() => Deno.readTextFileSync("/etc/passwd"))?.split("\n") ?? [];
  return lines.map((line) => line.split(":")).filter((fields) => /^\d+$/.test(fields[2] ?? ""))
    .map(([name = "", , uid, , , home = ""]) => ({ name, uid: Number(uid), home }));
}

/** `id` also knows the users of LDAP, Hesiod and macOS. */
function askId(site: Site, flag: string, user: string): Promise<string | undefined> {
  return site.once(`id ${flag} ${user}`, async () => {
    const { code, stdout } = await runProgram(site, ["id", flag, "--", user]);
    return code === 0 ? stdout.trim() : undefined;
  });
}

/** The login name of `uid`, if it has one. */
export async function nameOfUser(site: Site, uid: number): Promise<string | undefined> {
  return site.once("users", readLocalUsers).find((user) => user.uid === uid)?.name ??
    await askId(site, "-un", String(uid));
}

/** The groups of `uid`. */
export async function groupsOf(site: Site, uid: number): Promise<number[]> {
  return (await askId(site, "-G", String(uid)))?.split(" ").map(Number) ?? [];
}

async function uidOfUser(site: Site, user: string): Promise<number | undefined> {
  if (/^\d{1,10}$/.test(user)) return Number(user);
  const uid = site.once("users", readLocalUsers).find(({ name }) => name === user)?.uid ??
    await askId(site, "-u", user);
  return uid === undefined ? undefined : Number(uid);
}

/** The uid on whose behalf a command acts: that of `-U`, or else the caller's. */
export async function actingUid(site: Site, user: string | undefined): Promise<number> {
  const uid = user === undefined ? site.uid : await uidOfUser(site, user);
  if (uid === undefined) throw new LockerError(ExitCode.usage, `there is no user called ${user}`);
  return uid;
}

/** Whether the caller is root or on attach.conf's `trusted` list. */
export async function isTrusted(site: Site): Promise<boolean> {
  if (site.uid === 0) return true;
  const uids = await Promise.all(site.config.trusted.map((user) => uidOfUser(site, user)));
  return uids.includes(site.uid);
}

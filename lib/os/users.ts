import { ifAccessible } from "./file_errors.ts";
import { runProgram } from "./program.ts";
import type { System } from "./system.ts";

// Looks up users in /etc/passwd first, and runs `id` only for what that file cannot answer.

/** A line of the local password file. */
export interface LocalUser {
  name: string;
  uid: number;
  home: string;
}

/** The users in `/etc/passwd`, which can be read without running a program. */
export function readLocalUsers(): LocalUser[] {
  const lines = ifAccessible(() => Deno.readTextFileSync("/etc/passwd"))?.split("\n") ?? [];
  return lines
    .map((line) => line.split(":"))
    .filter((fields) => /^\d+$/.test(fields[2] ?? ""))
    .map(([name = "", , uid, , , home = ""]) => ({ name, uid: Number(uid), home }));
}

/** Returns the output of `id FLAG USER`. `id` also knows the users of LDAP, Hesiod and macOS. */
function runId(system: System, flag: string, user: string): Promise<string | undefined> {
  return system.once(`id ${flag} ${user}`, async () => {
    const { code, stdout } = await runProgram(system, ["id", flag, "--", user]);
    return code === 0 ? stdout.trim() : undefined;
  });
}

/** The login name of `uid`, if it has one. */
export async function nameOfUser(system: System, uid: number): Promise<string | undefined> {
  return system.once("users", readLocalUsers).find((user) => user.uid === uid)?.name ??
    await runId(system, "-un", String(uid));
}

/** The groups of `uid`. */
export async function gidsOf(system: System, uid: number): Promise<number[]> {
  return (await runId(system, "-G", String(uid)))?.split(" ").map(Number) ?? [];
}

/** Returns the uid of `user`, which is a login name or a decimal uid, or `undefined` if unknown. */
export async function uidOfUser(system: System, user: string): Promise<number | undefined> {
  if (/^\d{1,10}$/.test(user)) return Number(user);
  const uid = system.once("users", readLocalUsers).find(({ name }) => name === user)?.uid ??
    await runId(system, "-u", user);
  return uid === undefined ? undefined : Number(uid);
}

import { ifAccessible } from "./file_errors.ts";
import { runProgram } from "./program.ts";
import type { System } from "./system.ts";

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

/** `id` also knows the users of LDAP, Hesiod and macOS. */
function askId(system: System, flag: string, user: string): Promise<string | undefined> {
  return system.once(`id ${flag} ${user}`, async () => {
    const { code, stdout } = await runProgram(system, ["id", flag, "--", user]);
    return code === 0 ? stdout.trim() : undefined;
  });
}

/** The login name of `uid`, if it has one. */
export async function nameOfUser(system: System, uid: number): Promise<string | undefined> {
  return system.once("users", readLocalUsers).find((user) => user.uid === uid)?.name ??
    await askId(system, "-un", String(uid));
}

/** The groups of `uid`. */
export async function gidsOf(system: System, uid: number): Promise<number[]> {
  return (await askId(system, "-G", String(uid)))?.split(" ").map(Number) ?? [];
}

/** The uid of a login name or a number. */
export async function uidOfUser(system: System, user: string): Promise<number | undefined> {
  if (/^\d{1,10}$/.test(user)) return Number(user);
  const uid = system.once("users", readLocalUsers).find(({ name }) => name === user)?.uid ??
    await askId(system, "-u", user);
  return uid === undefined ? undefined : Number(uid);
}

import { ExitCode, LockerError, toLockerError } from "../error.ts";
import type { Plan } from "../plan.ts";
import { complaintOf, runProgram } from "../program.ts";
import type { Site } from "../site.ts";
import type { Credential } from "./filesystem_type.ts";

/** Obtains `credential`, once however many filesystems need it. */
export function obtain(site: Site, credential: Credential): Promise<void> {
  return site.once(credential.id, async () => {
    const { command, from, noTicket } = credential;
    const code = ExitCode.authentication;
    const result = await runProgram(site, command, { from, code, missing: code });
    if (result.code === 0) return;
    const failure = `${command.join(" ")} failed`;
    throw result.code === noTicket
      ? new LockerError(ExitCode.kerberos, `${failure}: you have no Kerberos ticket; run kinit`)
      : new LockerError(code, `${failure}: ${complaintOf(result)}`);
  });
}

/** Authenticates as `plan` asks. Only mode `w` fails without; the others get a warning. */
export async function authenticate(site: Site, plan: Plan, get = obtain): Promise<string[]> {
  try {
    if (plan.credential) await get(site, plan.credential);
    return [];
  } catch (error) {
    const { code, message } = toLockerError(error);
    if (plan.filesystem.mode !== "w") return [message];
    throw new LockerError(code, `${message} (attach -n does without)`);
  }
}

import { isAutomounted } from "../caller.ts";
import { isExplicit } from "../model/request.ts";
import type { Credential } from "../mount/filesystem_type.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError, settle, toLockerError } from "../os/error.ts";
import { errorOutputOf, runProgram } from "../os/program.ts";
import type { Site } from "../site.ts";
import { checkNoCycle } from "./cycle.ts";
import type { Plan } from "./plan.ts";

// The waiting that changes no mountpoint, and so can run side by side.

/** Throws if the source of `plan` is known not to be there. */
export async function checkSource(
  site: Site,
  { filesystem, options, request }: Plan,
): Promise<void> {
  const { source, mountpoint } = filesystem;
  const type = typeOf(filesystem);
  // Behind the helper, the user has looked at a link's source already, with the user's own tokens.
  // Root may be unable to, and must not tell which of other people's directories exist.
  const isUsersToCheck = !site.policy.seesUsersPaths && !type.mounts;
  if (isUsersToCheck && isExplicit(request)) return;
  // Likewise the user may be unable to see an image that root can.
  if (!site.policy.seesDisks && type.mounts) return;
  const error = await settle(type.checkSource(site, filesystem, options));
  if (error?.code === ExitCode.noSource && !type.mounts && isAutomounted(site, mountpoint)) {
    // What the map has refused only seems to be missing.
    await checkNoCycle(site, source, mountpoint);
  }
  if (error && !(isUsersToCheck && error.code === ExitCode.authentication)) throw error;
}

/** Obtains `credential`, once however many filesystems need it. */
export function obtainCredential(site: Site, credential: Credential): Promise<void> {
  return site.once(credential.id, async () => {
    const { command, from, noTicket } = credential;
    const code = ExitCode.authentication;
    const result = await runProgram(site, command, { from, code, missing: code });
    if (result.code === 0) return;
    const failure = `${command.join(" ")} failed`;
    if (result.code !== noTicket) {
      throw new LockerError(code, `${failure}: ${errorOutputOf(result)}`);
    }
    // aklog ends in the same way when the KDC is down, and only its own words tell.
    const reason = (result.stderr + result.stdout).trim()
      ? `${errorOutputOf(result)}; if you have no Kerberos ticket, run kinit`
      : "you have no Kerberos ticket; run kinit";
    throw new LockerError(ExitCode.kerberos, `${failure}: ${reason}`);
  });
}

/** Authenticates as `plan` asks. Only mode `w` fails without; the others get a warning. */
export async function authenticate(
  site: Site,
  plan: Plan,
  get: typeof obtainCredential,
): Promise<string[]> {
  try {
    if (plan.credential) await get(site, plan.credential);
    return [];
  } catch (error) {
    const { code, message } = toLockerError(error);
    if (plan.filesystem.mode !== "w") return [message];
    throw new LockerError(code, `${message} (attach -n does without)`);
  }
}

import { isAutomounted } from "../caller.ts";
import { isExplicit } from "../model/request.ts";
import type { Credential } from "../mount/filesystem_type.ts";
import { typeOf } from "../mount/types.ts";
import { ExitCode, LockerError, settle, toLockerError } from "../os/error.ts";
import { errorOutputOf, runProgram } from "../os/program.ts";
import type { Site } from "../site.ts";
import { checkNoCycle } from "./cycle.ts";
import type { Plan } from "./plan.ts";

// Authentication and checking the source: the slow steps of an attach. They change no mountpoint,
// so they can run in parallel for all requests.

/** Throws if the source of `plan` is known to be missing or unreachable. */
export async function checkSource(
  site: Site,
  { filesystem, options, request }: Plan,
): Promise<void> {
  const { source, mountpoint } = filesystem;
  const type = typeOf(filesystem);
  // In the helper, a symlink's source has already been checked by the user, with the user's tokens.
  // Root skips a source that the user chose, so as not to reveal which of other people's
  // directories exist. It checks any other, but ignores "permission denied", as it has no tokens.
  const isCheckedByUser = !site.policy.seesUsersPaths && !type.mounts;
  if (isCheckedByUser && isExplicit(request)) return;
  // A user who will call the helper leaves a mount's source to it, as perhaps only root can see it.
  if (!site.policy.seesDisks && type.mounts) return;
  const error = await settle(type.checkSource(site, filesystem, options));
  if (error?.code === ExitCode.noSource && !type.mounts && isAutomounted(site, mountpoint)) {
    // A source in a cycle looks missing because the autofs map refused it. Report the real cause.
    await checkNoCycle(site, source, mountpoint);
  }
  if (error && !(isCheckedByUser && error.code === ExitCode.authentication)) throw error;
}

/** Obtains `credential`, once however many filesystems need it. */
export function obtainCredential(site: Site, credential: Credential): Promise<void> {
  return site.once(credential.id, async () => {
    const { command, from, noTicket } = credential;
    const code = ExitCode.authentication;
    // `code` is the exit code after a timeout, and `missing` the one if the program is not found.
    const result = await runProgram(site, command, { from, code, missing: code });
    if (result.code === 0) return;
    const failure = `${command.join(" ")} failed`;
    if (result.code !== noTicket) {
      throw new LockerError(code, `${failure}: ${errorOutputOf(result)}`);
    }
    // aklog exits with the same status when the KDC is down, so show its output if it has any.
    const reason = (result.stderr + result.stdout).trim()
      ? `${errorOutputOf(result)}; if you have no Kerberos ticket, run kinit`
      : "you have no Kerberos ticket; run kinit";
    throw new LockerError(ExitCode.kerberos, `${failure}: ${reason}`);
  });
}

/**
 * Obtains the credential of `plan`, and returns any warnings. A failure throws in mode `w`, and is
 * only a warning in the other modes.
 */
export async function authenticate(
  site: Site,
  plan: Plan,
  obtain: typeof obtainCredential,
): Promise<string[]> {
  try {
    if (plan.credential) await obtain(site, plan.credential);
    return [];
  } catch (error) {
    const { code, message } = toLockerError(error);
    if (plan.filesystem.mode !== "w") return [message];
    throw new LockerError(code, `${message} (attach -n does without)`);
  }
}

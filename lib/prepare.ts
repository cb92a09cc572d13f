import { isExplicit } from "./config/policy.ts";
import { ExitCode, LockerError, settle } from "./error.ts";
import { authenticate } from "./mount/auth.ts";
import { typeOf } from "./mount/types.ts";
import type { Plan } from "./plan.ts";
import type { Site } from "./site.ts";

/** Throws if the source of `plan` is known not to be there. */
export async function checkSource(
  site: Site,
  { filesystem, options, request }: Plan,
): Promise<void> {
  const type = typeOf(filesystem);
  // Behind the helper, the user has looked at a link's source already, with the user's own tokens.
  // Root may be unable to, and must not tell which of other people's directories exist.
  const isUsersToCheck = site.role === "helper" && !type.mounts;
  if (isUsersToCheck && isExplicit(request)) return;
  // Likewise the user may be unable to see an image that root can.
  if (site.role === "helper client" && type.mounts) return;
  const error = await settle(type.checkSource(site, filesystem, options));
  if (error && !(isUsersToCheck && error.code === ExitCode.authentication)) throw error;
}

/** Does the waiting that changes no mountpoint, and so can run side by side. Returns warnings. */
export async function prepare(site: Site, plan: Plan, isAttached: boolean): Promise<string[]> {
  const warnings = [...plan.warnings, ...await authenticate(site, plan)];
  if (!isAttached) await checkSource(site, plan);
  return warnings;
}

/** The failure of a whole group: that of its last record, with what else was tried. */
export function groupFailure(errors: LockerError[]): LockerError {
  const reasons = [...new Set(errors.map(({ message }) => message))];
  if (reasons.length > 4) reasons.splice(2, reasons.length - 3, `${reasons.length - 3} more`);
  return new LockerError(errors.at(-1)?.code ?? ExitCode.badName, reasons.join("; "));
}

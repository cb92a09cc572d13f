import { type AttachRequest, isExplicit, splitDomain } from "../model/request.ts";
import { badMountpointError, ExitCode, LockerError, notAllowedError } from "../os/error.ts";
import type { Config } from "./config.ts";
import { matches, type Rule, type Subject } from "./rule.ts";

// Applies attach.conf's rules and the limits on untrusted users to one request. Mount options are
// handled in mount_options.ts. `request.override` is `-O`, with which a trusted user ignores a
// rule's refusal.

/** The facts about one request that the rules are applied to. */
export interface RuleContext {
  request: AttachRequest;
  type: string;
  trusted: boolean;
  /** Collects each rule that decides something, as `FILE:LINE: rule`. */
  decisions: string[];
}

/** A rule in attach.conf refused the request. */
export class RuleError extends LockerError {
  /** @param decisions The rules that applied, as in {@link RuleContext}. The last one refused. */
  constructor(code: ExitCode, message: string, readonly decisions: string[]) {
    super(code, message);
  }
}

/** Whether anything in `request` depends on trust, which can be slow to find out. */
export function dependsOnTrust(request: AttachRequest): boolean {
  const { override, setuid, lock, user, mountpoint, mountOptions } = request;
  return isExplicit(request) ||
    [override, setuid, lock, user, mountpoint, mountOptions].some((value) => value !== undefined);
}

/** Throws if an untrusted caller gave any of `options`, which maps a flag's name to its value. */
export function requireTrust(trusted: boolean, options: Record<string, unknown>): void {
  const given = Object.keys(options).find((option) => options[option]);
  if (given && !trusted) {
    throw notAllowedError(`only trusted users may use ${given}`);
  }
}

/**
 * Returns what rules are matched against: the type, and the name without any `@DOMAIN`. An `@` is
 * kept in a source given with `-e`, and in a search path name such as `python@3.12`.
 */
export function subjectOf({ request, type }: Pick<RuleContext, "request" | "type">): Subject {
  const { name, explicit, isPlainName } = request;
  const text = explicit || isPlainName ? name : splitDomain(name).base;
  return { text, type, explicit: isExplicit(request) };
}

function firstMatch(
  rules: Rule<boolean>[],
  subject: Subject,
  { decisions }: RuleContext,
): Rule<boolean> | undefined {
  const rule = rules.find((rule) => matches(rule, subject));
  if (rule) decisions.push(`${rule.where}: ${rule.text}`);
  return rule;
}

/** Throws unless the caller may use the options of the request. */
export function checkOptions(config: Config, { request, trusted }: RuleContext): void {
  const { override, setuid, lock, user } = request;
  requireTrust(trusted, { "-O": override, "-S": setuid, "-L": lock, "-U": user !== undefined });
  requireTrust(trusted || config.explicit, { "-e or NAME@DOMAIN here": isExplicit(request) });
  if (request.mountpoint !== undefined && !config.explicitMountpoint && !trusted) {
    throw badMountpointError("only trusted users may use -m here");
  }
}

/** Throws unless the filesystem may be attached at all. */
export function checkAllowed(config: Config, context: RuleContext): void {
  const rule = firstMatch(config.allow, subjectOf(context), context);
  if (rule?.value === false && !context.request.override) {
    const message = `not allowed by ${rule.where} (${rule.text})`;
    throw new RuleError(ExitCode.notAllowed, message, context.decisions);
  }
}

/** Throws if a rule forbids `mountpoint`. Returns true only if a rule explicitly allows it. */
export function checkMountpoint(config: Config, context: RuleContext, mountpoint: string): boolean {
  const rule = firstMatch(
    config.mountpoint,
    { ...subjectOf(context), text: mountpoint },
    context,
  );
  if (rule?.value === false && !context.request.override) {
    throw new RuleError(
      ExitCode.badMountpoint,
      `the mountpoint ${mountpoint} is not allowed by ${rule.where} (${rule.text})`,
      context.decisions,
    );
  }
  return rule?.value === true;
}

/** Whether set-uid bits are to be ignored, as they are unless a rule or `-S` says otherwise. */
export function isNosuid(config: Config, context: RuleContext): boolean {
  const { request, trusted } = context;
  if (request.setuid !== undefined) return !request.setuid;
  const rule = firstMatch(config.setuid, subjectOf(context), context);
  return !rule?.value || !trusted && isFromOtherDomain(request, rule);
}

/**
 * Whether the request is for `NAME@DOMAIN` and the rule lacks the `{+}` prefix. Anyone who has a
 * domain can serve `tools@their.domain`, so a rule that trusts `tools` must not cover that name.
 */
function isFromOtherDomain(request: AttachRequest, { pattern }: Rule<boolean>): boolean {
  // `request.explicit` is `-e` alone, while `isExplicit` also covers `NAME@DOMAIN`.
  return !request.explicit && isExplicit(request) && !pattern.explicit;
}

/** Whether an `environment` line accepts the locker. */
export function acceptsEnvironment(
  { environment }: Config,
  request: AttachRequest,
  type: string,
): boolean {
  return environment.some((rule) =>
    matches(rule, subjectOf({ request, type })) && !isFromOtherDomain(request, rule)
  );
}

import { badNameError, inputError } from "../os/error.ts";
import { hasControlCharacter } from "../os/text_file.ts";

// The requests that `attach` and `detach` take, and the validation of their names and mountpoints.

/** One filesystem to attach, with the options of attach(1) that apply to it. */
export interface AttachRequest {
  name: string;
  /** `-e`: the name is a source, not something to look up. */
  explicit?: boolean | undefined;
  /** `-t`: the type of an explicit source; NFS by default. */
  type?: string | undefined;
  /** `-m` */
  mountpoint?: string | undefined;
  /** `-r` or `-w` */
  mode?: "r" | "w" | undefined;
  /** `-o` */
  mountOptions?: string | undefined;
  /** False for `-n`. */
  authenticate?: boolean | undefined;
  /** False for `-a`: do not authenticate for what is already attached. */
  reauthenticate?: boolean | undefined;
  /** True for `-S`, false for `-N`. */
  setuid?: boolean | undefined;
  /** `-f`: look up and mount again, and replace what is in the way. */
  force?: boolean | undefined;
  /** `-O`: ignore the rules that forbid the request and, with `-f`, locks and owners. */
  override?: boolean | undefined;
  /** `-F` */
  skipFsck?: boolean | undefined;
  /** `-L`: let only `detach -O` detach it. */
  lock?: boolean | undefined;
  /** `-M`: use the source even if attach.conf's `local-dir` has a copy. */
  master?: boolean | undefined;
  /** `-U`: the owner to record instead of the caller. */
  user?: string | undefined;
  /** The directory where an earlier `add` found the locker. It overrides any newer definition. */
  foundAt?: string | undefined;
  /** The name is a directory in the search path, such as `python@3.12`, and not `NAME@DOMAIN`. */
  isPlainName?: boolean | undefined;
}

/** What to detach, with the options of detach(1) that apply to it. */
export interface DetachRequest {
  /** A name or a mountpoint. Without it, everything that the caller may detach. */
  name?: string | undefined;
  /** `-e`: the name is an explicit source, never a mountpoint. */
  explicit?: boolean | undefined;
  /** `-t`: only filesystems of this type, when there is no name. */
  type?: string | undefined;
  /** `-O`: detach it even if it is locked or has other owners. */
  override?: boolean | undefined;
  /** `-C`: only drop owners who no longer exist, and detach what then has none. */
  clean?: boolean | undefined;
  /** `-U`: the user to act for instead of the caller. */
  user?: string | undefined;
  /** `-H`: only filesystems from this server, when there is no name. */
  host?: string | undefined;
}

const MAX_NAME_LENGTH = 1024;

/** Splits `name@domain` at the first `@`. */
export function splitDomain(name: string): { base: string; domain?: string } {
  const at = name.indexOf("@");
  return at < 0 ? { base: name } : { base: name.slice(0, at), domain: name.slice(at + 1) };
}

/** Why `text` cannot be a name or a path in the attachtab, if it cannot. */
export function whyInvalid(text: string): string | undefined {
  if (text === "") return "is empty";
  if (text.length > MAX_NAME_LENGTH) return "is longer than the limit of 1,024 characters";
  if (hasControlCharacter(text)) return "holds a control character";
  // Deno replaces bytes that are not UTF-8 with U+FFFD.
  if (text.includes("\ufffd")) return "holds bytes that are not UTF-8";
}

/** Why `name` cannot be looked up, if it cannot. The text is meant to follow "the name". */
export function whyInvalidName(name: string): string | undefined {
  const advice =
    "of a locker cannot begin with a dot or a slash; for a directory, use attach -t loc -m DIR -e";
  return whyInvalid(name) ?? (/^[./]/.test(name) ? advice : undefined);
}

/** Throws unless the name and mountpoint of `request` are well formed. */
export function validateRequest({ name, explicit, mountpoint }: AttachRequest): void {
  const problem = explicit ? whyInvalid(name) : whyInvalidName(name);
  if (problem) throw badNameError(`the name ${problem}`);
  if (mountpoint === undefined) return;
  const pathProblem = whyInvalid(mountpoint) ??
    (!mountpoint.startsWith("/") && "must be an absolute path");
  if (pathProblem) throw inputError(`the mountpoint ${pathProblem}`);
}

/** Whether the caller chose the source, with `-e` or `NAME@DOMAIN`. */
export function isExplicit({ name, explicit, isPlainName }: AttachRequest): boolean {
  return Boolean(explicit) || !isPlainName && name.includes("@");
}

/** Whether the caller, rather than the site, chose the source or the mountpoint. */
export function isCallersChoice(request: AttachRequest): boolean {
  return isExplicit(request) || request.mountpoint !== undefined;
}

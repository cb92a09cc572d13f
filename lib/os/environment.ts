import { generalError, inputError, LockerError } from "./error.ts";

// Reads the process's environment variables. Some may not be UTF-8, which Deno cannot read. Others
// would disturb Deno as it starts, so the launcher (share/fragments/launcher.sh) or the `add` shell
// function hides them under another name, and they must be restored.

/** The variables that `athdir` reads. */
export const PLATFORM_VARIABLES = [
  "ATHENA_SYS",
  "ATHENA_SYS_COMPAT",
  "LOCKERS_CWD_GONE",
  "LOCKERS_DETECTED_ATHENA_SYS",
  "LOCKERS_DETECTED_ATHENA_SYS_COMPAT",
  "NO_COLOR",
] as const;

/** Every variable that affects how a command behaves. */
export const VARIABLES = [
  ...PLATFORM_VARIABLES,
  "ATTACH_CONF",
  "ATTACH_ROOT",
  "FSID_EXTRA_CELLS",
  "HESIOD_CONFIG",
  "HESIOD_SERVERS",
  "HES_DOMAIN",
  "HOME",
  "INFOPATH",
  "LOCKERS_PROGRAMS",
  "LOCKER_PATH",
  "MANPATH",
  "PATH",
  "RES_OPTIONS",
  "SUDO_UID",
  "WGFILE",
  "XDG_CONFIG_HOME",
  "XDG_STATE_HOME",
] as const;

/**
 * The prefix of the variable that marks a platform variable as detected rather than set by the
 * user. For example, `LOCKERS_DETECTED_ATHENA_SYS` holds the value that we gave `ATHENA_SYS`.
 */
export const DETECTED_PREFIX = "LOCKERS_DETECTED_";

/** Stands for the home directory in a stored value, so that each user of it gets their own. */
export const HOME_MARK = "\x01";

/** The dynamic loader's path variables. A wrong library there can stop any program starting. */
export const LOADER_PATHS = Deno.build.os === "darwin"
  ? ["DYLD_LIBRARY_PATH", "DYLD_FALLBACK_LIBRARY_PATH"]
  : ["LD_LIBRARY_PATH"];

/**
 * Variables that empty the loader paths, so that a locker's libraries cannot break a system tool.
 */
export const EMPTY_LOADER_PATHS = Object.fromEntries(LOADER_PATHS.map((name) => [name, ""]));

/** The prefix of the variable that holds a hidden variable's value, as in `LOCKERS_KEPT_HOME`. */
export const KEPT_PREFIX = "LOCKERS_KEPT_";

type Variable = typeof VARIABLES[number];

/** Environment variables by name. */
export type Environment = { readonly [Name in Variable]?: string | undefined };

/** Restores the variables that the launcher or the `add` shell function hid from Deno. */
export function restoreEnvironment(): void {
  // `LOCKERS_KEPT` lists the variables that the launcher unset or overwrote.
  const replaced = Deno.env.get("LOCKERS_KEPT")?.split(" ") ?? [];
  for (const name of replaced) Deno.env.delete(name);
  for (const name of new Set([...replaced, ...LOADER_PATHS])) {
    try {
      const value = readVariable(KEPT_PREFIX + name);
      if (value !== undefined) Deno.env.set(name, value);
      Deno.env.delete(KEPT_PREFIX + name);
    } catch {
      // The value is not UTF-8, so Deno cannot restore it.
    }
  }
  Deno.env.delete("LOCKERS_KEPT");
  // If /bin/sh is bash, it takes options such as `-e` from these, which would alter our scripts.
  Deno.env.delete("SHELLOPTS");
  Deno.env.delete("BASHOPTS");
}

/** Returns one environment variable. Throws if its value is not UTF-8. */
export function readVariable(name: string): string | undefined {
  try {
    // This throws if the hidden value was not UTF-8. Otherwise the variable would look unset.
    if (LOADER_PATHS.includes(name)) Deno.env.get(KEPT_PREFIX + name);
    const value = Deno.env.get(name);
    // A plain `deno run` prepends the directory of its `node` shim to PATH. The caller's shell does
    // not have that element, so it is removed.
    return name === "PATH" ? value?.replace(/^[^:]*\/node_compat_bin(?::|$)/, "") : value;
  } catch (error) {
    if (!(error instanceof Deno.errors.InvalidData)) throw error;
    throw generalError(`${name} holds bytes that are not UTF-8`);
  }
}

/** Like {@link readVariable}, with a default for `PATH` so that a child can find system tools. */
export function readForProgram(name: string): string | undefined {
  return readVariable(name) ?? (name === "PATH" ? "/usr/local/bin:/usr/bin:/bin" : undefined);
}

/** Reads the process's environment. A value that is not UTF-8 throws when it is used. */
export function readEnvironment(names: readonly Variable[] = VARIABLES): Environment {
  const env: Record<string, string | undefined> = {};
  for (const name of names) {
    try {
      env[name] = readVariable(name);
    } catch (error) {
      if (!(error instanceof LockerError)) throw error;
      Object.defineProperty(env, name, { get: () => readVariable(name) });
    }
  }
  return env;
}

/**
 * Returns false for a relative path if the working directory was deleted. Deno cannot start in a
 * deleted directory, so the launcher has changed to `/`, where the path would mean something else.
 */
export function hasBaseDirectory(env: Environment, path: string): boolean {
  return path.startsWith("/") || !env.LOCKERS_CWD_GONE;
}

/** Makes `path` absolute. Throws if it is relative and the working directory was deleted. */
export function absolutePath(env: Environment, path: string): string {
  if (!hasBaseDirectory(env, path)) {
    throw inputError(`${path} is relative to a directory that was deleted`);
  }
  return path.startsWith("/") ? path : `${Deno.cwd()}/${path}`;
}

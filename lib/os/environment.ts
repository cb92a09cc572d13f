import { generalError, inputError, LockerError } from "./error.ts";

/** The variables that `athdir` reads. */
export const PLATFORM_VARIABLES = [
  "ATHENA_SYS",
  "ATHENA_SYS_COMPAT",
  "LOCKERS_CWD_GONE",
  "LOCKERS_DETECTED_ATHENA_SYS",
  "LOCKERS_DETECTED_ATHENA_SYS_COMPAT",
  "NO_COLOR",
] as const;

/** Every variable that steers a command. */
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

/** What goes before a platform variable's name, for the one that notes a value that we gave it. */
export const DETECTED = "LOCKERS_DETECTED_";

/** In what is saved for later, this stands for the home of whoever uses it. */
export const HOME_MARK = "\x01";

/** Where the loader looks for libraries. A wrong one there keeps any program from starting. */
export const LOADER_PATHS = Deno.build.os === "darwin"
  ? ["DYLD_LIBRARY_PATH", "DYLD_FALLBACK_LIBRARY_PATH"]
  : ["LD_LIBRARY_PATH"];

/** For a tool of the system that only answers a question of ours, and so must always start. */
export const SYSTEM_LIBRARIES = Object.fromEntries(LOADER_PATHS.map((name) => [name, ""]));

/** What goes before a variable's name, for the one that holds its value while Deno starts. */
export const KEPT = "LOCKERS_KEPT_";

type Variable = typeof VARIABLES[number];

/** Environment variables by name. */
export type Environment = { readonly [Name in Variable]?: string | undefined };

/** Brings back the variables that a shell kept from Deno, but no shell options. */
export function restoreEnvironment(): void {
  // The launcher has put its own values in those that it lists.
  const replaced = Deno.env.get("LOCKERS_KEPT")?.split(" ") ?? [];
  for (const name of replaced) Deno.env.delete(name);
  for (const name of new Set([...replaced, ...LOADER_PATHS])) {
    try {
      const value = readVariable(KEPT + name);
      if (value !== undefined) Deno.env.set(name, value);
      Deno.env.delete(KEPT + name);
    } catch {
      // Deno cannot pass on what is not UTF-8.
    }
  }
  Deno.env.delete("LOCKERS_KEPT");
  // Where sh is bash, these would give our own shell code the caller's options, or the launcher's.
  Deno.env.delete("SHELLOPTS");
  Deno.env.delete("BASHOPTS");
}

/** One variable of the process. It throws if the value is not UTF-8. */
export function readVariable(name: string): string | undefined {
  try {
    // One that could not be brought back must not seem unset.
    if (LOADER_PATHS.includes(name)) Deno.env.get(KEPT + name);
    const value = Deno.env.get(name);
    // A plain `deno run` puts its stand-in for node first on PATH. The shell has no such element.
    return name === "PATH" ? value?.replace(/^[^:]*\/node_compat_bin(?::|$)/, "") : value;
  } catch (error) {
    if (!(error instanceof Deno.errors.InvalidData)) throw error;
    throw generalError(`${name} holds bytes that are not UTF-8`);
  }
}

/** The same for a program to be started, which in an empty environment still needs the system's tools. */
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
 * Whether `path` can name anything. Deno cannot start in a deleted directory, so the launcher
 * leaves it, and relative paths must not be looked for where it went.
 */
export function isResolvable(env: Environment, path: string): boolean {
  return path.startsWith("/") || !env.LOCKERS_CWD_GONE;
}

/** `path` from the working directory, when it is relative. */
export function absolutePath(env: Environment, path: string): string {
  if (!isResolvable(env, path)) {
    throw inputError(`${path} is relative to a directory that was deleted`);
  }
  return path.startsWith("/") ? path : `${Deno.cwd()}/${path}`;
}

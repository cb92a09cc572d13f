import { absolutePath, type Environment } from "../os/environment.ts";
import { inputError } from "../os/error.ts";
import { ifAccessible } from "../os/file_errors.ts";
import { type LineError, lineErrorsIn, readLines } from "../os/text_file.ts";
import { type Config, defaultConfig } from "./config.ts";
import { applyLine } from "./keywords.ts";

// Finds and reads the machine's attach.conf and the user's personal one.

/** Where attach.conf is, unless `ATTACH_CONF` says otherwise. */
const DEFAULT_CONFIG_PATH = "/etc/athena/attach.conf";

/**
 * Parses the lines of an attach.conf, and collects the errors. A `personal` file may have only
 * `filesystem`, `environment` and `locker-path` lines.
 */
export function parseConfig(
  path: string,
  lines: readonly string[],
  personal = false,
): { config: Config; problems: LineError[] } {
  const config = defaultConfig();
  const problems = lineErrorsIn(
    path,
    lines,
    (line, where) => applyLine(config, line, where, personal),
  );
  return { config, problems };
}

/** The lines of the attach.conf at `path`. Only the default file may be missing. */
export function readConfigLines(path: string): string[] {
  const lines = readLines(path);
  if (lines || path === DEFAULT_CONFIG_PATH) return lines ?? [];
  throw inputError(`${path}: cannot be read: No such file or directory`);
}

/** Returns the path of the machine's attach.conf. */
export function configPath(env: Environment): string {
  return env.ATTACH_CONF ? absolutePath(env, env.ATTACH_CONF) : DEFAULT_CONFIG_PATH;
}

/** Returns the path of the user's personal attach.conf, if it exists and is accessible. */
export function personalConfigPath(env: Environment): string | undefined {
  const directory = env.XDG_CONFIG_HOME?.startsWith("/")
    ? env.XDG_CONFIG_HOME
    : env.HOME && `${env.HOME}/.config`;
  const path = `${directory}/lockers/attach.conf`;
  return directory && ifAccessible(() => Deno.statSync(path)) ? path : undefined;
}

/** Reads an attach.conf, and throws for its first bad line. */
export function loadConfig(path: string, { personal = false } = {}): Config {
  const { config, problems: [problem] } = parseConfig(path, readConfigLines(path), personal);
  if (problem) throw inputError(`${problem.where}: ${problem.message}`);
  return config;
}

import { configPath, personalConfigPath } from "../../lib/config/read.ts";
import { checkConfig } from "../../lib/lookup/check_config.ts";
import { absolutePath } from "../../lib/os/environment.ts";
import { canonical, tryStat } from "../../lib/os/files.ts";
import { printFindings } from "../common/findings.ts";
import { usableEnvironment } from "../common/site.ts";
import type { Terminal } from "../common/terminal.ts";

/**
 * Runs `attach --check` on the `given` files, or else on the machine's attach.conf and the user's
 * own. Returns the exit status. It does not open a `Site`, as a bad line would make that throw.
 */
export async function checkFiles(terminal: Terminal, given: string[]): Promise<number> {
  const env = await usableEnvironment(terminal);
  const own = personalConfigPath(env);
  const paths = given.length ? given : [configPath(env), ...own ? [own] : []];
  return Math.max(...paths.map((path) => {
    const real = canonical(absolutePath(env, path));
    const isOwn = own !== undefined && real === canonical(own);
    const findings = checkConfig(path, isOwn);
    if (tryStat(path)) return printFindings(terminal, path, findings);
    // Only the default attach.conf gets here. checkConfig throws if any other file is missing.
    terminal.out(`There is no ${path}, so the defaults hold`);
    return 0;
  }));
}

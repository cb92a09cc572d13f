import { ifExists } from "../../lib/os/file_errors.ts";
import { ancestorsOf, canonical } from "../../lib/os/files.ts";
import { SYSTEM_DIRECTORIES } from "../../lib/os/program.ts";
import { projectFile } from "./layout.ts";
import { mustRun, TaskError } from "../task.ts";
import type { Tree } from "../build/tree.ts";

/** Where the helper lies under a prefix. */
export const HELPER = "libexec/lockers/attach-helper";

/** Where the map for autofs lies under a prefix. */
export const AUTOMAP = "libexec/lockers/automap";

const MASTER_MAP = "/etc/auto.master.d/lockers.autofs";
const SUDOERS = "/etc/sudoers.d/lockers";

/** Whoever can change what root runs is root. */
function checkFitForRoot(prefix: string, what: string): void {
  if (Deno.uid() !== 0) throw new TaskError(`only root can install ${what}`);
  if (!/^[\w/.+-]+$/.test(prefix)) {
    throw new TaskError(`${prefix} has characters that sudo and autofs give a meaning to`);
  }
  for (const file of [`${prefix}/${HELPER}`, `${prefix}/bin/attach`]) {
    for (const directory of [file, canonical(file)].flatMap(ancestorsOf).reverse()) {
      const info = ifExists(() => Deno.statSync(directory));
      if (info && (info.uid !== 0 || (info.mode ?? 0) & 0o022)) {
        throw new TaskError(
          `others than root can write to ${directory}, so ${what} cannot go in ${prefix}`,
        );
      }
    }
  }
}

async function checkWithVisudo(rule: string): Promise<void> {
  const visudo = SYSTEM_DIRECTORIES.map((directory) => `${directory}/visudo`)
    .find((path) => ifExists(() => Deno.statSync(path)));
  if (!visudo) throw new TaskError("visudo was not found; install the sudo package");
  const draft = await Deno.makeTempFile();
  try {
    await Deno.writeTextFile(draft, rule);
    await mustRun([visudo, "-c", "-f", draft]);
  } finally {
    await Deno.remove(draft);
  }
}

function textAt(path: string): string {
  return ifExists(() => Deno.readTextFileSync(path)) ?? "";
}

/** An upgrade keeps what the administrator has made of the rule, and adds what it lacks. */
function sudoersFor(helper: string, isUpgrade: boolean): string {
  const kept = isUpgrade ? textAt(SUDOERS).trimEnd() : "";
  const rule = kept ||
    `# Written by lockers. attach.conf decides what users may do with this.\nALL ALL=(root) NOPASSWD: ${helper}`;
  const defaults = `Defaults!${helper} env_reset, !setenv, !env_keep, !env_check`;
  return rule.split("\n").includes(defaults)
    ? `${rule}\n`
    : `${rule}\n# The helper trusts SUDO_UID, so no user may set it.\n${defaults}\n`;
}

/** The helper and its sudoers rule, for the installation at the canonical `prefix`. */
export async function helperTree(prefix: string, isUpgrade: boolean): Promise<Tree> {
  checkFitForRoot(prefix, "the helper");
  const rule = sudoersFor(`${prefix}/${HELPER}`, isUpgrade);
  await checkWithVisudo(rule);
  return {
    [HELPER]: await projectFile("share/attach-helper", { executable: true }),
    [SUDOERS]: { content: rule, mode: 0o440, amends: isUpgrade },
  };
}

/**
 * The line of autofs's master map. Without `symlink` root would have to read each source, and without
 * `nobind` NFS from this host would lose its options.
 */
export function masterLine(prefix: string): string {
  return `/mit program:${prefix}/${AUTOMAP} symlink nobind`;
}

/** The map and its line, for the installation at the canonical `prefix`. An upgrade keeps the line. */
export async function automountTree(prefix: string, isUpgrade: boolean): Promise<Tree> {
  if (Deno.build.os !== "linux") {
    throw new TaskError("--automount needs the autofs of Linux; here, use attach or add");
  }
  checkFitForRoot(prefix, "the automounter's map");
  const kept = isUpgrade ? textAt(MASTER_MAP) : "";
  const content = kept ||
    `# Written by lockers.\n${masterLine(prefix)}\n`;
  return {
    [AUTOMAP]: await projectFile("share/automap", { executable: true }),
    [MASTER_MAP]: { content, amends: isUpgrade },
  };
}

import { isSysname } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { error, type Finding, warning } from "../model/finding.ts";
import { ifPossible } from "../os/file_errors.ts";
import { isDirectorySync, isExecutable, tryReadSymlink, tryStat } from "../os/files.ts";
import { formatCommand } from "../shell/quoting.ts";
import { AT_SYS } from "./files.ts";
import { type PlatformRow, surveyLocker, visibleNames } from "./survey.ts";

// The layout checks of `athdir --check`: programs that are where `add` will not look for them.

function tryRealPath(path: string | undefined): string | undefined {
  return path && ifPossible(() => Deno.realPathSync(path));
}

/**
 * Suggests how to make a plain bin/ usable. A symlink is preferred to a move, because programs may
 * find their other files by relative paths. `archDir` is this machine's `arch/SYSNAME`. If it is
 * missing, it is to become a symlink to the locker's root, so that its `bin` is the plain one.
 */
function remedyForPlainBin(top: string, archDir: string): string {
  if (tryRealPath(`${archDir}/bin`)) return `move its programs to ${archDir}/bin`;
  if (tryRealPath(archDir)) return formatCommand(["ln", "-s", "../../bin", `${archDir}/bin`]);
  const makeArch = formatCommand(["mkdir", "-p", `${top}/arch`]);
  const makeLink = formatCommand(["ln", "-sfn", "..", archDir]);
  return `${makeArch} && ${makeLink}`;
}

/** Reports a `bin` or `arch/bin`, unless some platform's `bin` is the same directory. */
function* checkPlainBins(
  top: string,
  archDir: string,
  rows: PlatformRow[],
): Generator<Finding> {
  const usable = rows.map(({ directories }) => tryRealPath(directories.get("bin")));
  const remedies = {
    "bin": remedyForPlainBin(top, archDir),
    "arch/bin": `move it into ${archDir}`,
  };
  for (const [name, remedy] of Object.entries(remedies)) {
    const path = `${top}/${name}`;
    // A symlink through @sys works in AFS, but realpath does not resolve it, so skip it.
    if (tryReadSymlink(path)?.split("/").includes(AT_SYS)) continue;
    if (!isDirectorySync(path) || usable.includes(tryRealPath(path))) continue;
    yield error(path, "add never uses this, as nothing says which platform it is for", remedy);
  }
}

/**
 * Reports each `arch/NAME` that has programs but no `bin`, whose `bin` is not a directory, or whose
 * `bin` no sysname leads to. `arch/bin` is left to `checkPlainBins`, and `@sys` to `checkTree`.
 */
function* checkArch(top: string, platform: Platform): Generator<Finding> {
  const names = visibleNames(`${top}/arch`).filter((name) => name !== "bin" && name[0] !== "@");
  const { sysname } = platform;
  const sysnameBins = names.filter((name) => isSysname(name, platform))
    .map((name) => tryRealPath(`${top}/arch/${name}/bin`));
  for (const name of names) {
    const path = `${top}/arch/${name}`;
    const bin = `${path}/bin`;
    const isProgram = (file: string): boolean => isExecutable(tryStat(`${path}/${file}`));
    if (!tryRealPath(bin)) {
      if (!isSysname(name, platform) || !visibleNames(path).some(isProgram)) continue;
      yield warning(path, "add does not look for programs here", `move them to ${bin}`);
    } else if (!isDirectorySync(bin)) {
      yield error(
        bin,
        "add never uses this, as it is not a directory",
        "put the programs in a directory of this name",
      );
    } else if (!sysnameBins.includes(tryRealPath(bin))) {
      const remedy = `rename it, or link to it, with what machtype -S prints, such as ${sysname}`;
      yield warning(path, "this does not look like the sysname of any machine", remedy);
    }
  }
}

/** Returns the findings for a locker or version that has a directory for each platform. */
export function checkPlatforms(platform: Platform, top: string): Finding[] {
  return [
    ...checkPlainBins(top, `${top}/arch/${platform.sysname}`, surveyLocker(platform, top).shelves),
    ...checkArch(top, platform),
  ];
}

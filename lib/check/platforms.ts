import { isSysname } from "../arch/layouts.ts";
import type { Platform } from "../arch/platform.ts";
import { error, type Finding, warning } from "../model/finding.ts";
import { ifPossible } from "../os/file_errors.ts";
import { isDirectorySync, isExecutable, tryStat } from "../os/files.ts";
import { formatCommand } from "../shell/quoting.ts";
import { AT_SYS } from "./files.ts";
import { type PlatformRow, surveyLocker, visibleNames } from "./survey.ts";

function real(path: string | undefined): string | undefined {
  return path && ifPossible(() => Deno.realPathSync(path));
}

/** A link leaves the programs beside whatever they find by relative paths. */
function remedyForPlainBin(top: string, home: string): string {
  if (real(`${home}/bin`)) return `move its programs to ${home}/bin`;
  if (real(home)) return formatCommand(["ln", "-s", "../../bin", `${home}/bin`]);
  const makeArch = formatCommand(["mkdir", "-p", `${top}/arch`]);
  const makeLink = formatCommand(["ln", "-sfn", "..", home]);
  return `${makeArch} && ${makeLink}`;
}

function* checkPlainBins(top: string, home: string, shelves: PlatformRow[]): Generator<Finding> {
  const usable = shelves.map(({ directories }) => real(directories.get("bin")));
  const remedies = { "bin": remedyForPlainBin(top, home), "arch/bin": `move it into ${home}` };
  for (const [name, remedy] of Object.entries(remedies)) {
    const path = `${top}/${name}`;
    // In AFS this leads somewhere, but realpath does not say where.
    if (ifPossible(() => Deno.readLinkSync(path))?.split("/").includes(AT_SYS)) continue;
    if (!isDirectorySync(path) || usable.includes(real(path))) continue;
    yield error(path, "add never uses this, as nothing says which platform it is for", remedy);
  }
}

function* checkArch(top: string, platform: Platform): Generator<Finding> {
  const names = visibleNames(`${top}/arch`).filter((name) => name !== "bin" && name[0] !== "@");
  const { sysname } = platform;
  const served = names.filter((name) => isSysname(name, platform))
    .map((name) => real(`${top}/arch/${name}/bin`));
  for (const name of names) {
    const path = `${top}/arch/${name}`;
    const bin = `${path}/bin`;
    const isProgram = (file: string): boolean => isExecutable(tryStat(`${path}/${file}`));
    if (!real(bin)) {
      if (!isSysname(name, platform) || !visibleNames(path).some(isProgram)) continue;
      yield warning(path, "add does not look for programs here", `move them to ${bin}`);
    } else if (!isDirectorySync(bin)) {
      yield error(
        bin,
        "add never uses this, as it is not a directory",
        "put the programs in a directory of this name",
      );
    } else if (!served.includes(real(bin))) {
      const remedy = `rename it, or link to it, with what machtype -S prints, such as ${sysname}`;
      yield warning(path, "this does not look like the sysname of any machine", remedy);
    }
  }
}

/** What keeps `add` from the programs of a locker or version that has a directory for each platform. */
export function checkPlatforms(platform: Platform, top: string): Finding[] {
  return [
    ...checkPlainBins(top, `${top}/arch/${platform.sysname}`, surveyLocker(platform, top).shelves),
    ...checkArch(top, platform),
  ];
}

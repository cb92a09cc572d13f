import type { Platform } from "../arch/platform.ts";
import { changeEnvironment } from "../environment/change.ts";
import { formatLabel, isNumbered } from "../environment/label.ts";
import type { Locker } from "../environment/locker.ts";
import { addsNoneOfItsVersions, chooseVersion } from "../locker/choice.ts";
import { holdsSoftware, LOCKER_CONF } from "../locker/layout.ts";
import { readLocker } from "../locker/read.ts";
import { Tree } from "../locker/tree.ts";
import { NoDefault } from "../locker/version_choice.ts";
import { DEFAULT, Folder, looksLikeVersion } from "../locker/versions.ts";
import { error, type Finding, warning } from "../model/finding.ts";
import { ExitCode, LockerError, settle } from "../os/error.ts";
import { trimSlashes } from "../os/files.ts";
import { bareSystem } from "../os/system.ts";
import { createWait } from "../os/waiting.ts";
import { formatCommand } from "../shell/quoting.ts";
import { checkLocker, isAcceptedByDefault } from "./locker.ts";
import type { PlatformRow } from "./survey.ts";

// Implements `athdir --check`: the file checks of locker.ts, plus a dry run of adding each version.
// It takes a path. `add --check` (lib/add/check.ts) takes names, and also tries the lockers that
// their `needs` lines list.

/** Throws if `locker` cannot be added even to an empty environment, as when a value is too long. */
function checkApplies(locker: Locker, platform: Platform): void {
  const step = { kind: "add", locker, role: "name", named: true, pinned: false } as const;
  const nothingAdded = { lockers: [], edits: [] };
  changeEnvironment(() => undefined, [step], { platform, searchPath: [], before: nothingAdded });
}

/**
 * Does a dry run of adding a locker, or its version `wanted`, and throws what `add` would. It skips
 * `needs` lines, because those depend on the search path, which this check does not know.
 */
async function dryRunAdd({ tree: root, platform }: Folder, wanted?: string): Promise<Locker> {
  const isAccepted = isAcceptedByDefault(root.path);
  const choice = await chooseVersion(root, platform, { isAccepted, wanted });
  // A path has no locker name. A locker whose locker.conf counts is assumed to be in the search
  // path, where `add` is strictest.
  const locker = await readLocker(choice, {
    name: "",
    mountpoint: root.path,
    isSearched: isAccepted,
  });
  // The locker has versions, but without a default `add NAME` gives the user none of them.
  if (addsNoneOfItsVersions(choice, locker)) throw choice.noDefaultError;
  checkApplies(locker, platform);
  return locker;
}

function treeAdvice(path: string): string {
  return `run: LOCKER_PATH=${formatCommand([path])} add --check`;
}

/** Whether `top` looks like a tree of lockers (NAME/VERSION/...) and not like one locker. */
async function looksLikeLockerTree(top: Folder, versions: string[]): Promise<boolean> {
  const { tree } = top;
  if (holdsSoftware(tree) || [LOCKER_CONF, DEFAULT].some((name) => tree.mayHold(name))) {
    return false;
  }
  if (versions.some(isNumbered)) return false;
  for await (const member of top.members()) {
    if ((await member.versions({ most: 1 })).length && !looksLikeVersion(member.name)) return true;
  }
  return false;
}

/** Returns a finding for the locker or version at `path` if `add` fails for it or adds nothing. */
function findingAbout(path: string, locker: Locker | LockerError): Finding | undefined {
  if (locker instanceof NoDefault) {
    // A directory with a parent lies inside the locker. Its versions are builds, as in 1.14/mpich.
    const { tree, parent } = locker.folder;
    const unless = parent ? "one is named, or is the only one that fits" : "one is named";
    const remedy = "make a link called default to one";
    const forBuilds = `give each build a needs line; ${remedy} only if everyone is to get that`;
    return warning(
      tree.path,
      `add takes none of its versions unless ${unless}`,
      parent ? forBuilds : `${remedy}; if this is a tree of lockers, ${treeAdvice(tree.path)}`,
    );
  }
  if (locker instanceof LockerError) {
    return error(path, locker.message, "correct that; until then it cannot be added");
  }
  if (locker.isPackage && locker.support === "none") {
    return warning(
      path,
      "add finds nothing to add here",
      locker.hint ?? "give it a bin directory, or lines in a locker.conf",
    );
  }
}

/**
 * Returns the findings from a dry run of each version, except errors that `known` already has. An
 * `undefined` version stands for the bare name.
 */
async function checkVersions(
  top: Folder,
  versions: (string | undefined)[],
  known: Finding[],
): Promise<Finding[]> {
  // An error is a repeat if its message begins with a known FILE:LINE, or with an earlier message.
  const reported = known.map(({ where }) => where);
  const findings: Finding[] = [];
  for (const version of versions) {
    const locker = await settle(dryRunAdd(top, version));
    const isError = locker instanceof LockerError;
    if (isError && reported.some((text) => locker.message.startsWith(text))) continue;
    if (isError) reported.push(locker.message);
    // The default version is also among the named ones, and is reported there.
    if (!isError && version === undefined && locker.version !== undefined) continue;
    const finding = findingAbout(formatLabel({ name: top.tree.path, version }), locker);
    // One version that is inaccessible, or is for another platform, does not fail the whole locker.
    const isOnlyWarning = version !== undefined && isError && locker.code === ExitCode.noSource;
    if (finding) findings.push(isOnlyWarning ? { ...finding, severity: "warning" } : finding);
  }
  return findings;
}

/** All that `athdir --check` reports. */
export interface Inspection {
  /** The kinds of directory that the locker has: `bin`, `man` and so on. */
  types: string[];
  platformRows: PlatformRow[];
  findings: Finding[];
  versions: string[];
  /** The locker that `add NAME` chooses. Absent if that fails. */
  byDefault?: Locker;
  /** The path looks like a tree of lockers, so only its files were checked. */
  isTree?: boolean;
}

/** Checks the locker at `path`, and each of its versions. */
export async function inspectLocker(platform: Platform, path: string): Promise<Inspection> {
  // The made-up home gives `%h` a value that is the same for every user. There is no time limit.
  const system = bareSystem({ HOME: "/home/USER" }, createWait(Infinity));
  const top = new Folder(await Tree.require(system, trimSlashes(path) || "/"), platform);
  const versions = await top.versions();
  const { types, shelves: platformRows, findings } = checkLocker(platform, path, versions);
  const inspection: Inspection = { types, platformRows, findings, versions };
  if (await looksLikeLockerTree(top, versions)) {
    const what = "this seems to be a tree of lockers, so only its files were checked";
    const errors = findings.filter(({ severity }) => severity === "error");
    return {
      ...inspection,
      isTree: true,
      findings: [...errors, warning(path, what, treeAdvice(path))],
    };
  }
  findings.push(...await checkVersions(top, [undefined, ...versions], findings));
  const byDefault = await settle(dryRunAdd(top));
  return byDefault instanceof LockerError ? inspection : { ...inspection, byDefault };
}

import type { Platform } from "../arch/platform.ts";
import { changeEnvironment } from "../environment/change.ts";
import { formatLabel, isNumbered } from "../environment/label.ts";
import type { Locker } from "../environment/locker.ts";
import { chooseVersion, ignoresVersions } from "../locker/choice.ts";
import { holdsSoftware, LOCKER_CONF } from "../locker/layout.ts";
import { readLocker } from "../locker/read.ts";
import { Tree } from "../locker/tree.ts";
import { NoDefault } from "../locker/version_choice.ts";
import { DEFAULT, Folder, hasNumber } from "../locker/versions.ts";
import { error, type Finding, warning } from "../model/finding.ts";
import { ExitCode, LockerError, settle, toLockerError } from "../os/error.ts";
import { trimSlashes } from "../os/files.ts";
import { bareSystem } from "../os/system.ts";
import { createWait } from "../os/waiting.ts";
import { formatCommand } from "../shell/quoting.ts";
import { checkLocker, seemsAccepted } from "./locker.ts";

// Implements `athdir --check`: the file checks of locker.ts, plus a dry run of adding each version.
// It needs only a path. `add --check` (lib/add/check.ts) also looks up names and needs.

/** Does a dry run of adding a locker, or its version `wanted`, without its needs. */
async function dryRunWithoutNeeds(
  { tree: root, platform }: Folder,
  wanted?: string,
): Promise<Locker | LockerError> {
  const isAccepted = seemsAccepted(root.path);
  const options = { name: "", mountpoint: root.path, isSearched: isAccepted };
  const choosing = chooseVersion(root, platform, { isAccepted, wanted });
  const locker = await settle(choosing.then((choice) => readLocker(choice, options)));
  if (locker instanceof LockerError) return locker;
  const choice = await choosing;
  if (choice.noDefault && ignoresVersions(choice, locker)) return choice.noDefault;
  // Needs are skipped because they depend on the search path, which this check does not know.
  const step = { kind: "add", locker, role: "name", named: true, pinned: false } as const;
  const alone = { platform, searchPath: [], before: { lockers: [], edits: [] } };
  try {
    changeEnvironment(() => undefined, [step], alone);
    return locker;
  } catch (error) {
    return toLockerError(error);
  }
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
    if ((await member.versions({ most: 1 })).length && !hasNumber(member.name)) return true;
  }
  return false;
}

/** Returns a finding for the locker or version at `path` if `add` fails for it or adds nothing. */
function findingAbout(path: string, locker: Locker | LockerError): Finding | undefined {
  if (locker instanceof NoDefault) {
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
  const reported = known.map(({ where }) => where);
  const findings: Finding[] = [];
  for (const version of versions) {
    const locker = await dryRunWithoutNeeds(top, version);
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
export interface Inspection extends ReturnType<typeof checkLocker> {
  versions: string[];
  /** The locker that `add NAME` chooses. Absent if that fails. */
  byDefault?: Locker;
  /** The path looks like a tree of lockers, so only its files were checked. */
  isTree?: boolean;
}

/** Checks the locker at `path`, and each of its versions. */
export async function inspectLocker(platform: Platform, path: string): Promise<Inspection> {
  const system = bareSystem({ HOME: "/home/USER" }, createWait(Infinity));
  const top = new Folder(await Tree.require(system, trimSlashes(path) || "/"), platform);
  const versions = await top.versions();
  const files = checkLocker(platform, path, versions);
  if (await looksLikeLockerTree(top, versions)) {
    const what = "this seems to be a tree of lockers, so only its files were checked";
    const errors = files.findings.filter(({ severity }) => severity === "error");
    return {
      ...files,
      versions,
      isTree: true,
      findings: [...errors, warning(path, what, treeAdvice(path))],
    };
  }
  const findings = [
    ...files.findings,
    ...await checkVersions(top, [undefined, ...versions], files.findings),
  ];
  const byDefault = await dryRunWithoutNeeds(top);
  return { ...files, versions, findings, ...byDefault instanceof LockerError ? {} : { byDefault } };
}

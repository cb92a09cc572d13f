import { candidatesFor, isCompatibleOnly } from "../../lib/arch/layouts.ts";
import type { Platform } from "../../lib/arch/platform.ts";
import { checkLocker, seemsAccepted } from "../../lib/check/locker.ts";
import type { PlatformRow } from "../../lib/check/survey.ts";
import { changeEnvironment } from "../../lib/environment/change.ts";
import { formatLabel, isNumbered } from "../../lib/environment/label.ts";
import type { Locker } from "../../lib/environment/locker.ts";
import { namesOfType } from "../../lib/environment/locker_roots.ts";
import { chooseVersion, ignoresVersions } from "../../lib/locker/choice.ts";
import { holdsSoftware, LOCKER_CONF } from "../../lib/locker/layout.ts";
import { readLocker } from "../../lib/locker/read.ts";
import { Tree } from "../../lib/locker/tree.ts";
import { NoDefault } from "../../lib/locker/version_choice.ts";
import { DEFAULT, Folder, hasNumber } from "../../lib/locker/versions.ts";
import { error, type Finding, warning } from "../../lib/model/finding.ts";
import { type Environment, isResolvable } from "../../lib/os/environment.ts";
import { ExitCode, LockerError, settle, toLockerError } from "../../lib/os/error.ts";
import { checkInReach, isDirectorySync } from "../../lib/os/files.ts";
import { bareSystem } from "../../lib/os/system.ts";
import { createWait } from "../../lib/os/waiting.ts";
import { formatCommand } from "../../lib/shell/quoting.ts";
import { paintFor } from "../common/colour.ts";
import { printFindings } from "../common/findings.ts";
import { type Cell, formatTable } from "../common/table.ts";
import { printable, type Terminal } from "../common/terminal.ts";

function shelfRow({ platform = "(any)", link, directories }: PlatformRow, types: string[]): Cell[] {
  const cells = types.map((type): Cell => directories.has(type) ? ["yes", "green"] : "-");
  return [link ? `${platform} -> ${link}` : platform, ...cells];
}

function choiceRow(platform: Platform, path: string, type: string): Cell[] {
  const found = namesOfType(type).flatMap(
    (type) => candidatesFor(platform, { path, type }),
  ).find(({ path }) => isDirectorySync(path));
  if (!found) return [type, ["nothing", "yellow"]];
  return [
    type,
    isCompatibleOnly(platform, found) ? [`${found.path} (compatible)`, "yellow"] : found.path,
  ];
}

/** What `add` makes of the locker at `root`, or of its version `wanted`. */
async function tryAdding(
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
  // Whether its needs can be met depends on the search path, which is not ours to know.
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

/** Whether `top` has nothing but names in it, under which versions lie. */
async function seemsTree(top: Folder, versions: string[]): Promise<boolean> {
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

/** What keeps `add` from giving anything of the locker or version at `path`. */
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

/** Adds to `findings` what `add` would say of the locker and of each version, unless it is there. */
async function tryAll(
  top: Folder,
  versions: string[],
  findings: Finding[],
): Promise<Locker | undefined> {
  const said = findings.map(({ where }) => where);
  const usual = await tryAdding(top);
  for (const version of [undefined, ...versions]) {
    const locker = version === undefined ? usual : await tryAdding(top, version);
    const isError = locker instanceof LockerError;
    if (isError && said.some((text) => locker.message.startsWith(text))) continue;
    if (isError) said.push(locker.message);
    // The default version has its own turn.
    if (!isError && version === undefined && locker.version !== undefined) continue;
    const finding = findingAbout(formatLabel({ name: top.tree.path, version }), locker);
    // One version that is closed, or for another platform, leaves the locker in order.
    const isMild = version !== undefined && isError && locker.code === ExitCode.noSource;
    if (finding) findings.push(isMild ? { ...finding, severity: "warning" } : finding);
  }
  return usual instanceof LockerError ? undefined : usual;
}

/** What `add` would make of the locker, if that is more than its directories for this platform. */
function packageText(locker: Locker | undefined, versions: string[]): string {
  const usual = locker && formatLabel(locker).slice(1);
  const marked = versions.map((path) => path === usual ? `${path} (default)` : path);
  const sections = versions.length ? [printable(`versions: ${marked.join(", ")}`)] : [];
  if (locker?.isPackage) {
    const rows = [
      ...locker.needs.map((need) => ["need", "", formatLabel(need)]),
      ...locker.edits.map(({ action, variable, value }) => [action, variable, value]),
    ];
    sections.push(formatTable(["add would", "variable", "value"], rows, paintFor(Deno.stdout)));
  }
  if (locker?.needs.length) sections.push("Its needs are not tried here. add --check does that.");
  return sections.join("\n\n");
}

/** `athdir --check` */
export async function printCheck(
  terminal: Terminal,
  env: Environment,
  platform: Platform,
  path: string,
): Promise<number> {
  checkInReach(path);
  if (!isResolvable(env, path) || !isDirectorySync(path)) {
    const byName = `; for a locker's name, run: athdir --check "$(${
      formatCommand(["attach", "-p", path])
    })"`;
    throw new LockerError(
      ExitCode.usage,
      `${path}: no such directory${path.includes("/") ? "" : byName}`,
    );
  }
  const top = path.replace(/\/+$/, "");
  const system = bareSystem({ HOME: "/home/USER" }, createWait(Infinity));
  const folder = new Folder(await Tree.require(system, top || "/"), platform);
  const versions = await folder.versions();
  const { types, shelves, findings } = checkLocker(platform, path, versions);
  if (await seemsTree(folder, versions)) {
    const what = "this seems to be a tree of lockers, so only its files were checked";
    const errors = findings.filter(({ severity }) => severity === "error");
    return printFindings(terminal, path, [...errors, warning(path, what, treeAdvice(path))]);
  }
  const paint = paintFor(Deno.stdout);
  const choices = types.map((type) => choiceRow(platform, top, type));
  const asPackage = packageText(await tryAll(folder, versions, findings), versions);
  const byPlatform = [
    shelves.length
      ? formatTable(["platform", ...types], shelves.map((shelf) => shelfRow(shelf, types)), paint)
      : printable(`${path} has no directory for any platform.`),
    formatTable(["type", `this machine (${platform.sysname}) gets`], choices, paint),
  ];
  const hasPlatforms = shelves.some(({ platform }) => platform !== undefined);
  const sections = hasPlatforms || !asPackage ? byPlatform : [];
  if (asPackage) sections.push(asPackage);
  terminal.out(`${sections.join("\n\n")}\n`);
  return printFindings(terminal, path, findings);
}

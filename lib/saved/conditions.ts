import { detectPlatform, releaseLines } from "../arch/platform.ts";
import { registryPath } from "../attachtab/links.ts";
import type { Additions } from "../environment/additions_text.ts";
import { formatLabel } from "../environment/label.ts";
import { type Added, isMul } from "../environment/locker.ts";
import { isDirectory } from "../os/file_server.ts";
import { canonical, isWithin } from "../os/files.ts";
import type { System } from "../os/system.ts";
import type { Conditions } from "../shell/shell.ts";
import type { Site } from "../site.ts";

// Works out the conditions to write into a saved file. When the file is sourced, it tests them with
// the shell's built-in commands. If they hold, it makes its edits itself. Otherwise it runs `add`.

/** The dynamic loaders of x86-64 and ARM64. If only one exists, it identifies the processor. */
const LOADERS = ["/lib64/ld-linux-x86-64.so.2", "/lib/ld-linux-aarch64.so.1"];

/**
 * Returns directories whose absence shows that a symlink, a mount or a locker's programs are gone.
 */
async function sentinelDirectories(
  system: System,
  { lockers, edits }: Additions,
): Promise<string[]> {
  // An edit that uses the home directory (`fromHome`) names a different path for each user.
  const byOwner = Map.groupBy(edits.filter(({ fromHome }) => !fromHome), ({ owner }) => owner);
  const sentinels = lockers.map(async ({ name, tops: [top] }) => {
    if (top === undefined) return [];
    // The top is not enough: an unmounted mountpoint still exists, and programs may be elsewhere.
    const own = byOwner.get(name) ?? [];
    const inside = own.find(({ value }) => value.startsWith(`${top}/`));
    const programs = own.find(({ variable, value }) => variable === "PATH" && value[0] === "/");
    const found = [top];
    for (const path of new Set([inside?.value, programs?.value])) {
      if (path && await isDirectory(system, path)) found.push(path);
    }
    // Keep only the deepest paths, because a directory that exists shows that its ancestors do.
    return found.filter((path) => !found.some((other) => other.startsWith(`${path}/`)));
  });
  return (await Promise.all(sentinels)).flat();
}

/** Returns the mountpoint through which `locker` is used, or `undefined` if it is used in place. */
function mountpointOf(locker: Added): string | undefined {
  const { tops: [top], foundAt } = locker;
  if (top === undefined || foundAt !== undefined && isWithin(top, foundAt)) return undefined;
  // For the label `gcc/12`, the top `/mit/gcc/12` gives the mountpoint `/mit/gcc`.
  const versionSuffix = formatLabel(locker).replace(/^[^/]*/, "");
  return versionSuffix && top.endsWith(versionSuffix) ? top.slice(0, -versionSuffix.length) : top;
}

function platformCondition(sysname: string): Conditions["platform"] {
  const [loader = "", otherLoader = ""] = Deno.build.arch === "x86_64"
    ? LOADERS
    : LOADERS.toReversed();
  // If the user set the sysname of another platform, this machine's os-release does not describe
  // it. "none" then stands in for the lines, and matches no file.
  const release = detectPlatform({}).sysname === sysname ? releaseLines().join(" ") : "none";
  return { sysname, release, loader, otherLoader };
}

/**
 * Returns the conditions under which the edits of `additions` are still valid on `sysname`, or
 * `undefined` if the saved file must always run `add`.
 */
export async function conditionsFor(
  site: Site,
  sysname: string,
  additions: Additions,
): Promise<Conditions | undefined> {
  const lockers = additions.lockers.filter((locker) => !isMul(locker));
  // A locker whose edits are the same on every platform has an empty sysname.
  const sysnames = lockers.map((locker) => locker.sysname ?? sysname).filter(Boolean);
  // Only `add` can authenticate, or find a locker whose top was lost from the list of additions.
  const needsAdd = lockers.some(({ needsTokens, tops }) => needsTokens || !tops.length);
  if (needsAdd || sysnames.some((other) => other !== sysname)) return undefined;

  const directories = await sentinelDirectories(site, additions);
  const mountpoints = lockers.flatMap((locker) => mountpointOf(locker) ?? []);
  // The owner of a personal symlink can repoint it, so any other user must make their own.
  const hasPersonalLink = site.personal && mountpoints.some((path) => isWithin(path, site.root));
  return {
    platform: sysnames.length ? platformCondition(sysname) : undefined,
    directories,
    owned: hasPersonalLink ? [site.root] : [],
    // A symlink's registry path passes `test -e` only if a user chose it through the helper. That
    // user can repoint it later, so the file must then run `add`.
    absent: mountpoints.map(registryPath),
    links: mountpoints.map((path) => ({ path, target: canonical(path) }))
      .filter(({ path, target }) => path !== target),
  };
}

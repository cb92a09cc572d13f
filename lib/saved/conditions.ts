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

// What a saved file must see, without a process, before it may do without add.

/** Each processor's programs need their own loader, so a machine that has only one tells by it. */
const LOADERS = ["/lib64/ld-linux-x86-64.so.2", "/lib/ld-linux-aarch64.so.1"];

/** The directories whose absence shows that a link, a mount or a locker's programs are missing. */
async function sentinelDirectories(
  system: System,
  { lockers, edits }: Additions,
): Promise<string[]> {
  const byOwner = Map.groupBy(edits.filter(({ fromHome }) => !fromHome), ({ owner }) => owner);
  const landmarks = lockers.map(async ({ name, tops: [top] }) => {
    if (top === undefined) return [];
    // An empty mountpoint is a directory too, and programs may lie outside the locker.
    const own = byOwner.get(name) ?? [];
    const inside = own.find(({ value }) => value.startsWith(`${top}/`));
    const programs = own.find(({ variable, value }) => variable === "PATH" && value[0] === "/");
    const found = [top];
    for (const path of new Set([inside?.value, programs?.value])) {
      if (path && await isDirectory(system, path)) found.push(path);
    }
    return found.filter((path) => !found.some((other) => other.startsWith(`${path}/`)));
  });
  return (await Promise.all(landmarks)).flat();
}

/** The mountpoint through which `locker` is used, unless it is used where it lies. */
function mountpointOf(locker: Added): string | undefined {
  const { tops: [top], foundAt } = locker;
  if (top === undefined || foundAt !== undefined && isWithin(top, foundAt)) return undefined;
  const below = formatLabel(locker).replace(/^[^/]*/, "");
  return below && top.endsWith(below) ? top.slice(0, -below.length) : top;
}

function platformOf(sysname: string): Conditions["platform"] {
  const [loader = "", otherLoader = ""] = Deno.build.arch === "x86_64"
    ? LOADERS
    : LOADERS.toReversed();
  // A sysname that the user chose for another platform is shown by no release.
  const release = detectPlatform({}).sysname === sysname ? releaseLines().join(" ") : "none";
  return { sysname, release, loader, otherLoader };
}

/**
 * When the edits of `additions` hold as they are, for a user of `sysname`.
 * @returns `undefined` if they never do.
 */
export async function conditionsFor(
  site: Site,
  sysname: string,
  additions: Additions,
): Promise<Conditions | undefined> {
  const lockers = additions.lockers.filter((locker) => !isMul(locker));
  const sysnames = lockers.map((locker) => locker.sysname ?? sysname).filter(Boolean);
  const needsAdd = lockers.some(({ needsTokens, tops }) => needsTokens || !tops.length);
  if (needsAdd || sysnames.some((other) => other !== sysname)) return undefined;

  const directories = await sentinelDirectories(site, additions);
  const mountpoints = lockers.flatMap((locker) => mountpointOf(locker) ?? []);
  // Its owner can turn a personal link, so anyone else must get a link of their own.
  const hasPersonalLink = site.personal && mountpoints.some((path) => isWithin(path, site.root));
  return {
    platform: sysnames.length ? platformOf(sysname) : undefined,
    directories,
    owned: hasPersonalLink ? [site.root] : [],
    // Whoever chose a link through the helper can turn it later, wherever it leads now.
    absent: mountpoints.map(registryPath),
    links: mountpoints.map((path) => ({ path, target: canonical(path) }))
      .filter(({ path, target }) => path !== target),
  };
}

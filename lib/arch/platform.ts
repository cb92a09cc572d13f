import { DETECTED_PREFIX, type Environment } from "../os/environment.ts";
import { ifAccessible } from "../os/file_errors.ts";
import { wordsOf } from "../os/text_file.ts";

// Works out this machine's sysname, and the older sysnames that it is compatible with, from
// `os-release` on Linux and from the kernel's release on macOS.

/** What decides which of a locker's directories suit a machine. */
export interface Platform {
  /** The AFS-style name of the system, such as `amd64_deb120`. */
  sysname: string;
  /** Other sysnames whose programs run here, best first. */
  compatible: string[];
  /** `linux` or `darwin`. */
  machtype: string;
}

type PlatformVariable = "ATHENA_SYS" | "ATHENA_SYS_COMPAT";

/** The facts about an operating system that sysnames are made from. */
export interface OperatingSystem {
  os: string;
  /** As Deno names it: `x86_64` or `aarch64`. */
  cpu: string;
  /** The text of `os-release` on Linux, and the kernel's release on macOS. */
  release: string;
}

// Debian's testing branch has a code name but no number.
const DEBIAN_CODE_NAMES: Record<string, number> = {
  buster: 10,
  bullseye: 11,
  bookworm: 12,
  trixie: 13,
  forky: 14,
  duke: 15,
};

// Derivatives of Ubuntu, such as Mint, identify their base release only by its code name.
const UBUNTU_CODE_NAMES: Record<string, number> = {
  trusty: 1404,
  xenial: 1604,
  bionic: 1804,
  focal: 2004,
  jammy: 2204,
  noble: 2404,
  resolute: 2604,
};

// Rolling distributions use a date as their version, so the list of older releases needs a limit.
const MAX_OLDER_RELEASES = 30;

interface Release {
  name: string;
  /** Year and month, as in Ubuntu's version numbers: 2204. */
  date: number;
}

/** Returns `from` down to `to` inclusive, but at most `MAX_OLDER_RELEASES` numbers below `from`. */
function countDown(from: number, to: number): number[] {
  const length = Math.min(from - to, MAX_OLDER_RELEASES) + 1;
  return Array.from({ length }, (_, index) => from - index);
}

/** Lists Debian's releases from `newest` to 4. Each is dated June of an odd year: 12 is 2306. */
function debianReleases(newest: number): Release[] {
  return countDown(newest, 4).map((major) => ({
    name: `deb${major}0`,
    date: (2 * major - 1) * 100 + 6,
  }));
}

/** Lists Ubuntu `version` (such as 2204), then all older Ubuntu and Debian releases by date. */
function ubuntuReleases(version: number): string[] {
  const year = Math.floor(version / 100);
  // Ubuntu has releases in April and October, which are listed back to 2007. Half the year, rounded
  // up, is the number of the newest Debian by that year: 12 for both 23 and 24.
  const older = countDown(year, 7).flatMap((year) => [year * 100 + 10, year * 100 + 4])
    .map((date) => ({ name: `ubuntu${date}`, date }))
    .concat(debianReleases(Math.ceil(year / 2)))
    .filter(({ date }) => date < version)
    .sort((a, b) => b.date - a.date);
  return [`ubuntu${version}`, ...older.map(({ name }) => name)];
}

function fieldOf(osRelease: string, name: string): string {
  return new RegExp(`^${name}=(["']?)(.*?)\\1\\s*$`, "m").exec(osRelease)?.[2] ?? "";
}

/**
 * Returns the release number of the code name in `text`. An unknown code name is assumed to be the
 * next release, whose number is `step` above the newest known one.
 */
function releaseNumberOf(names: Record<string, number>, text: string, step: number): number {
  const known = Object.entries(names).find(([name]) => text.includes(name));
  return known?.[1] ?? Math.max(...Object.values(names)) + step;
}

/** What `os-release` says, in lower case. */
interface Distribution {
  id: string;
  /** The distributions that this one is derived from (`ID_LIKE`). */
  parents: string[];
  version: string;
  /** `NaN` if the release has no number. */
  major: number;
  minor: number;
  /** Every field that may hold a code name. */
  codeNames: string;
}

const CODE_NAME_FIELDS = ["UBUNTU_CODENAME", "DEBIAN_CODENAME", "VERSION_CODENAME", "PRETTY_NAME"];

function parseOsRelease(osRelease: string): Distribution {
  const field = (name: string): string => fieldOf(osRelease, name).toLowerCase();
  const [id = ""] = /^[\w.-]*/.exec(field("ID")) ?? [];
  const version = field("VERSION_ID");
  const [major = NaN, minor = 0] = version.split(".").map((part) => parseInt(part));
  const codeNames = CODE_NAME_FIELDS.map(field).join();
  return { id, parents: wordsOf(field("ID_LIKE")), version, major, minor, codeNames };
}

/**
 * Lists Debian's release names from `major` down. If that is 0 or `NaN`, the code name decides.
 */
function debianNames(major: number, codeNames: string): string[] {
  const newest = major || releaseNumberOf(DEBIAN_CODE_NAMES, codeNames, 1);
  return debianReleases(newest).map(({ name }) => name);
}

/** Lists the releases of the parent distribution (`ID_LIKE`), newest first. */
function parentReleases({ parents, version, major, minor, codeNames }: Distribution): string[] {
  if (parents.includes("ubuntu")) {
    const isDated = /^\d\d\.(?:04|10)$/.test(version);
    // The known code names are long-term releases, which are two years apart: 2404 + 200 = 2604.
    const newest = isDated
      ? major * 100 + minor
      : releaseNumberOf(UBUNTU_CODE_NAMES, codeNames, 200);
    return ubuntuReleases(newest);
  }
  if (parents.includes("debian")) {
    // Only some derivatives use Debian's version numbers, so a known code name takes precedence.
    // A number of 100 or more, such as a year, is not one of Debian's.
    const hasCodeName = Object.keys(DEBIAN_CODE_NAMES).some((name) => codeNames.includes(name));
    return debianNames(!hasCodeName && major < 100 ? major : 0, codeNames);
  }
  if (parents.includes("rhel") && major) {
    return countDown(major, 1).map((release) => `rhel${release}`);
  }
  return [];
}

/** Lists this release and the older ones, newest first, then those of the parent distribution. */
function linuxReleases(distribution: Distribution): string[] {
  const { id, major, minor, codeNames } = distribution;
  if (!id) return [];
  if (id === "debian") return debianNames(major, codeNames);
  if (id === "ubuntu" && major) return ubuntuReleases(major * 100 + minor);
  const own = major ? countDown(major, 1).map((release) => `${id}${release}`) : [id];
  return [...own, ...parentReleases(distribution)];
}

/** The sysname of `system`, followed by the compatible ones. */
export function sysnamesOf({ os, cpu, release }: OperatingSystem): string[] {
  if (os === "darwin") {
    const arch = cpu === "aarch64" ? "arm" : "amd64";
    // Darwin 20 (macOS 11) is the first release for ARM. Intel's list goes back to Darwin 10.
    return countDown(parseInt(release), arch === "arm" ? 20 : 10)
      .map((major) => `${arch}_darwin_${major}0`);
  }
  const arch = { x86_64: "amd64", aarch64: "arm64" }[cpu] ?? cpu;
  const distribution = parseOsRelease(release);
  const runnableArchs = arch === "amd64" ? [arch, "i386"] : [arch];
  const sysnames = linuxReleases(distribution)
    .flatMap((name) => runnableArchs.map((runnableArch) => `${runnableArch}_${name}`));
  // `linux26` is the sysname for any Linux. Many old Athena lockers have only `i386_rhel4`, which
  // Debathena (Athena on Debian and Ubuntu) also tries last.
  const isDebathenaPlatform = arch === "amd64" && ["debian", "ubuntu"].includes(distribution.id);
  return [...sysnames, `${arch}_linux26`, ...isDebathenaPlatform ? ["i386_rhel4"] : []];
}

function readOperatingSystem(): OperatingSystem {
  const read = (path: string): string | undefined =>
    ifAccessible(() => Deno.readTextFileSync(path));
  const { os, arch: cpu } = Deno.build;
  const release = os === "darwin"
    ? Deno.osRelease()
    : read("/etc/os-release") ?? read("/usr/lib/os-release") ?? "";
  return { os, cpu, release };
}

/** The name of the operating system's release, such as "Debian GNU/Linux 12 (bookworm)". */
export function releaseName(): string {
  const { os, release } = readOperatingSystem();
  return os === "darwin" ? `Darwin ${release}` : fieldOf(release, "PRETTY_NAME") || "Linux";
}

/**
 * Returns a platform variable's value if the user set it. A value that we detected is ignored,
 * because a job may have inherited it from another machine.
 */
function userSetValue(env: Environment, name: PlatformVariable): string | undefined {
  return env[name] === env[`${DETECTED_PREFIX}${name}`] ? undefined : env[name];
}

/** Returns this machine's platform. A user's own `ATHENA_SYS` or `ATHENA_SYS_COMPAT` wins. */
export function detectPlatform(env: Environment): Platform {
  const userSysname = userSetValue(env, "ATHENA_SYS");
  const userCompatible = userSetValue(env, "ATHENA_SYS_COMPAT");
  // If the user set both variables, nothing is detected. If the user set only a sysname that is not
  // this machine's, the detected list does not apply to it, so nothing is compatible.
  const [native = "", ...older] = userSysname && userCompatible !== undefined
    ? []
    : sysnamesOf(readOperatingSystem());
  const sysname = userSysname || native;
  return {
    sysname,
    compatible: userCompatible?.split(":").filter(Boolean) ?? (sysname === native ? older : []),
    machtype: Deno.build.os,
  };
}

/** Returns the values of `ATHENA_SYS` and `ATHENA_SYS_COMPAT` for `platform`. */
export function variablesOf({ sysname, compatible }: Platform): Record<PlatformVariable, string> {
  return { ATHENA_SYS: sysname, ATHENA_SYS_COMPAT: compatible.join(":") };
}

/**
 * Returns new values for the platform variables that were detected on a different platform, and for
 * their `LOCKERS_DETECTED_` copies.
 */
export function stalePlatformUpdates(
  platform: Platform,
  read: (name: string) => string | undefined,
): [name: string, value: string][] {
  return Object.entries(variablesOf(platform)).flatMap(([name, value]): [string, string][] => {
    const detected = read(DETECTED_PREFIX + name);
    const isStale = detected !== undefined && detected !== value && detected === read(name);
    return isStale ? [[name, value], [DETECTED_PREFIX + name, value]] : [];
  });
}

/** Returns the lines of `os-release` that determine the sysname. */
export function releaseLines(): string[] {
  return readOperatingSystem().release.match(/^(?:ID|ID_LIKE|VERSION_ID|\w*_CODENAME)=.*/gm) ?? [];
}

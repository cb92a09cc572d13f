import { DETECTED, type Environment } from "../os/environment.ts";
import { ifAccessible } from "../os/file_errors.ts";
import { wordsOf } from "../os/text_file.ts";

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

// What is built on Ubuntu names its release by the code name alone.
const UBUNTU_CODE_NAMES: Record<string, number> = {
  trusty: 1404,
  xenial: 1604,
  bionic: 1804,
  focal: 2004,
  jammy: 2204,
  noble: 2404,
  resolute: 2604,
};

// Rolling distributions number their releases by date, so counting down must stop somewhere.
const MAX_OLDER_RELEASES = 30;

interface Release {
  name: string;
  /** Year and month, as in Ubuntu's version numbers: 2204. */
  date: number;
}

function countDown(from: number, to: number): number[] {
  const length = Math.min(from - to, MAX_OLDER_RELEASES) + 1;
  return Array.from({ length }, (_, index) => from - index);
}

/** Debian releases in the middle of every odd year. */
function debianReleases(newest: number): Release[] {
  return countDown(newest, 4).map((major) => ({
    name: `deb${major}0`,
    date: (2 * major - 1) * 100 + 6,
  }));
}

function ubuntuReleases(version: number): string[] {
  const year = Math.floor(version / 100);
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

/** The number of a code name. One that is not known is taken for the next after those that are. */
function numberOf(names: Record<string, number>, text: string, step: number): number {
  const known = Object.entries(names).find(([name]) => text.includes(name));
  return known?.[1] ?? Math.max(...Object.values(names)) + step;
}

/** What `os-release` says, in lower case. */
interface Distribution {
  id: string;
  /** The distributions that it is built on. */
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

/** Debian's releases from `major` down, or without a number from the one that `codeNames` names. */
function debianNames(major: number, codeNames: string): string[] {
  const newest = major || numberOf(DEBIAN_CODE_NAMES, codeNames, 1);
  return debianReleases(newest).map(({ name }) => name);
}

/** The releases of the distribution that this one is built on. */
function parentReleases({ parents, version, major, minor, codeNames }: Distribution): string[] {
  if (parents.includes("ubuntu")) {
    const isDated = /^\d\d\.(?:04|10)$/.test(version);
    const newest = isDated ? major * 100 + minor : numberOf(UBUNTU_CODE_NAMES, codeNames, 200);
    return ubuntuReleases(newest);
  }
  if (parents.includes("debian")) {
    // Some number their releases as Debian does, and some in a way of their own.
    const isNamed = Object.keys(DEBIAN_CODE_NAMES).some((name) => codeNames.includes(name));
    return debianNames(!isNamed && major < 100 ? major : 0, codeNames);
  }
  if (parents.includes("rhel") && major) {
    return countDown(major, 1).map((release) => `rhel${release}`);
  }
  return [];
}

/** This release and the older ones, newest first, and then those of the distribution that it is built on. */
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
    return countDown(parseInt(release), arch === "arm" ? 20 : 10)
      .map((major) => `${arch}_darwin_${major}0`);
  }
  const arch = { x86_64: "amd64", aarch64: "arm64" }[cpu] ?? cpu;
  const distribution = parseOsRelease(release);
  const twins = arch === "amd64" ? [arch, "i386"] : [arch];
  const sysnames = linuxReleases(distribution)
    .flatMap((name) => twins.map((twin) => `${twin}_${name}`));
  // Many of Athena's old lockers keep their only build there.
  const isDebathenas = arch === "amd64" && ["debian", "ubuntu"].includes(distribution.id);
  return [...sysnames, `${arch}_linux26`, ...isDebathenas ? ["i386_rhel4"] : []];
}

function thisSystem(): OperatingSystem {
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
  const { os, release } = thisSystem();
  return os === "darwin" ? `Darwin ${release}` : fieldOf(release, "PRETTY_NAME") || "Linux";
}

/** The value of a platform variable, unless it is one that was detected, perhaps on another machine. */
function userSetValue(env: Environment, name: PlatformVariable): string | undefined {
  return env[name] === env[`${DETECTED}${name}`] ? undefined : env[name];
}

/** This machine's platform. `ATHENA_SYS` and `ATHENA_SYS_COMPAT` win, where the user has set them. */
export function detectPlatform(env: Environment): Platform {
  const given = userSetValue(env, "ATHENA_SYS");
  const list = userSetValue(env, "ATHENA_SYS_COMPAT");
  const [native = "", ...older] = given && list !== undefined ? [] : sysnamesOf(thisSystem());
  const sysname = given || native;
  return {
    sysname,
    compatible: list?.split(":").filter(Boolean) ?? (sysname === native ? older : []),
    machtype: Deno.build.os,
  };
}

/** The variables that tell of `platform`. */
export function variablesOf({ sysname, compatible }: Platform): Record<PlatformVariable, string> {
  return { ATHENA_SYS: sysname, ATHENA_SYS_COMPAT: compatible.join(":") };
}

/** New values for the variables that were detected on another machine, and for their notes. */
export function stalePlatformUpdates(
  platform: Platform,
  read: (name: string) => string | undefined,
): [name: string, value: string][] {
  return Object.entries(variablesOf(platform)).flatMap(([name, value]): [string, string][] => {
    const noted = read(DETECTED + name);
    const isStale = noted !== undefined && noted !== value && noted === read(name);
    return isStale ? [[name, value], [DETECTED + name, value]] : [];
  });
}

/** The lines of `os-release` from which the sysname follows. */
export function releaseLines(): string[] {
  return thisSystem().release.match(/^(?:ID|ID_LIKE|VERSION_ID|\w*_CODENAME)=.*/gm) ?? [];
}

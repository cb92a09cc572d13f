import type { Environment } from "../os/environment.ts";
import { ifPossible } from "../os/files.ts";

/** What decides which of a locker's directories suit a machine. */
export interface Platform {
  /** The AFS-style name of the system, such as `amd64_deb120`. */
  sysname: string;
  /** Other sysnames whose programs run here, best first. */
  compatible: string[];
  /** `linux` or `darwin`. */
  machtype: string;
}

/** The facts about an operating system that sysnames are made from. */
export interface OperatingSystem {
  os: string;
  /** As Deno names it: `x86_64` or `aarch64`. */
  cpu: string;
  /** The text of `os-release` on Linux, and the kernel's release on macOS. */
  release: string;
}

// Debian's testing branch has a code name but no number.
const DEBIAN_CODE_NAMES: Record<string, number> = { bookworm: 12, trixie: 13, forky: 14, duke: 15 };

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

/** This release and the older ones, newest first. */
function linuxReleases(osRelease: string): string[] {
  const field = (name: string): string =>
    new RegExp(`^${name}=["']?([\\w.-]*)`, "m").exec(osRelease)?.[1] ?? "";
  const id = field("ID").toLowerCase();
  const [major = NaN, minor = 0] = field("VERSION_ID").split(".").map((part) => parseInt(part));
  if (id === "debian") {
    const newest = major || DEBIAN_CODE_NAMES[field("VERSION_CODENAME")];
    return newest ? debianReleases(newest).map(({ name }) => name) : [];
  }
  if (!id || !major) return id ? [id] : [];
  if (id === "ubuntu") return ubuntuReleases(major * 100 + minor);
  return countDown(major, 1).map((release) => `${id}${release}`);
}

/** The sysname of `system`, followed by the compatible ones. */
export function sysnamesOf({ os, cpu, release }: OperatingSystem): string[] {
  if (os === "darwin") {
    const arch = cpu === "aarch64" ? "arm" : "amd64";
    return countDown(parseInt(release), arch === "arm" ? 20 : 10)
      .map((major) => `${arch}_darwin_${major}0`);
  }
  const arch = { x86_64: "amd64", aarch64: "arm64" }[cpu] ?? cpu;
  const sysnames = linuxReleases(release).flatMap((name, age) =>
    arch === "amd64" && age > 0 ? [`amd64_${name}`, `i386_${name}`] : [`${arch}_${name}`]
  );
  return [...sysnames, `${arch}_linux26`];
}

function thisSystem(): OperatingSystem {
  const read = (path: string): string | undefined => ifPossible(() => Deno.readTextFileSync(path));
  const { os, arch: cpu } = Deno.build;
  const release = os === "darwin"
    ? Deno.osRelease()
    : read("/etc/os-release") ?? read("/usr/lib/os-release") ?? "";
  return { os, cpu, release };
}

/** This machine's platform. `ATHENA_SYS` and `ATHENA_SYS_COMPAT` win over detection. */
export function detectPlatform(env: Environment): Platform {
  const { ATHENA_SYS: given, ATHENA_SYS_COMPAT: list } = env;
  const [native = "", ...older] = given && list !== undefined ? [] : sysnamesOf(thisSystem());
  const sysname = given || native;
  return {
    sysname,
    compatible: list?.split(":").filter(Boolean) ?? (sysname === native ? older : []),
    machtype: Deno.build.os,
  };
}

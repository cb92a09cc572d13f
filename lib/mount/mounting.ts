import { ExitCode, generalError, LockerError, settle } from "../os/error.ts";
import { isMountOf, mountTable, updateMtab } from "../os/mount_table.ts";
import { errorOutputOf, runProgram } from "../os/program.ts";
import type { Site } from "../site.ts";
import { makeDirectory } from "./directories.ts";
import type { Mounting, Step } from "./filesystem_type.ts";

// fsck's statuses below this mean that the filesystem is sound, or has been mended.
const FSCK_UNCORRECTED = 4;

/** What a program's message can mean. The programs' own exit statuses tell nothing apart. */
export type Diagnoses = readonly [message: RegExp, code: ExitCode, remedy?: string][];

/** The error that `complaint` stands for. */
export function diagnose(complaint: string, diagnoses: Diagnoses): LockerError {
  const [, code = ExitCode.failure, remedy] =
    diagnoses.find(([message]) => message.test(complaint)) ?? [];
  return new LockerError(code, remedy ? `${complaint}; ${remedy}` : complaint);
}

/** Makes the mountpoint, and mounts `device` on it. */
export function mountSteps(
  site: Site,
  { filesystem: { mountpoint }, options }: Mounting,
  device: string,
  { flags = [], diagnoses = [] }: { flags?: string[]; diagnoses?: Diagnoses } = {},
): Step[] {
  const command = ["mount", ...flags, "-o", options.join(), "--", device, mountpoint];
  const run = async (): Promise<void> => {
    const result = await runProgram(site, command, { from: "mount" });
    if (result.code) throw diagnose(errorOutputOf(result), diagnoses);
    await updateMtab(site, site.config.mtab);
  };
  return [
    { command: ["mkdir", "-p", mountpoint], run: () => makeDirectory(site, mountpoint) },
    { command, run },
  ];
}

/** Checks a disk that is about to be mounted writable. */
export function fsckSteps(site: Site, { options, request }: Mounting, device: string): Step[] {
  if (request.skipFsck || !options.includes("rw")) return [];
  const command = [site.config.fsck, "-p", device];
  const run = async (): Promise<void> => {
    // Checking a disk that is mounted elsewhere would damage it, and so would stopping half-way.
    const real = await realDevice(site, device);
    if ((await mountTable(site)).some((mount) => isMountOf(mount, real))) return;
    const result = await runProgram(site, command, { from: "util-linux", seconds: Infinity });
    if (result.code < FSCK_UNCORRECTED) return;
    const message = `${command.join(" ")} failed (-F skips it): ${errorOutputOf(result)}`;
    throw new LockerError(ExitCode.fsck, message);
  };
  return [{ command, run }];
}

/** `device` with its links resolved, by a program, as Deno may not look into `/dev`. */
export async function realDevice(site: Site, device: string): Promise<string> {
  return (await runProgram(site, ["readlink", "-f", device])).stdout.replace(/\n$/, "") || device;
}

/** Unmounts `target`. */
export async function unmount(site: Site, target: string): Promise<void> {
  // Without -c umount looks at the mountpoint first, and without -i it tells the server. Both can hang.
  const flags = Deno.build.os === "linux" ? ["-ci"] : [];
  const count = async (): Promise<number> =>
    (await mountTable(site)).filter((mount) => mount.target === target).length;
  const before = await count();
  const result = await settle(
    runProgram(site, ["umount", ...flags, "--", target], { from: "mount" }),
  );
  const isFailure = result instanceof LockerError || result.code;
  // The kernel may have let go of the mount, and only be waiting to take leave of its server.
  if (!isFailure || await count() < before) return await updateMtab(site, site.config.mtab);
  if (result instanceof LockerError) throw result;
  const reason = /busy/.test(result.stderr) ? `${target} is busy` : errorOutputOf(result);
  throw generalError(`${reason}, so it stays attached`);
}

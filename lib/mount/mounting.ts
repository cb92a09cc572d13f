import { ExitCode, generalError, LockerError, settle } from "../os/error.ts";
import { isMountOf, mountTable, updateMtab } from "../os/mount_table.ts";
import { errorOutputOf, runProgram } from "../os/program.ts";
import type { Site } from "../site.ts";
import { makeDirectory } from "./directories.ts";
import type { MountSpec, Step } from "./filesystem_type.ts";

// Runs `mount`, `umount` and `fsck` for the filesystem types that are mounted.

// An exit status of fsck below this means that the filesystem is clean, or has been repaired.
const FSCK_UNCORRECTED = 4;

/**
 * Maps a program's error messages to exit codes, as its own status is the same for every failure.
 */
export type Diagnoses = readonly [message: RegExp, code: ExitCode, remedy?: string][];

/** Returns an error for `errorOutput`, with the code and remedy of the first matching diagnosis. */
export function diagnose(errorOutput: string, diagnoses: Diagnoses): LockerError {
  const [, code = ExitCode.failure, remedy] =
    diagnoses.find(([message]) => message.test(errorOutput)) ?? [];
  return new LockerError(code, remedy ? `${errorOutput}; ${remedy}` : errorOutput);
}

/** Returns the steps that create the mountpoint and mount `device` on it. */
export function mountSteps(
  site: Site,
  { filesystem: { mountpoint }, options }: MountSpec,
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

/** Returns the step that runs fsck on `device`, or none for a read-only mount or with `-F`. */
export function fsckSteps(site: Site, { options, request }: MountSpec, device: string): Step[] {
  if (request.skipFsck || !options.includes("rw")) return [];
  // `-p` repairs what is safe to repair, without asking.
  const command = [site.config.fsck, "-p", device];
  const run = async (): Promise<void> => {
    // fsck would damage a disk that is mounted elsewhere, so skip such a disk. Killing fsck
    // half-way would also do damage, so it has no time limit.
    const real = await realDevice(site, device);
    if ((await mountTable(site)).some((mount) => isMountOf(mount, real))) return;
    const result = await runProgram(site, command, { from: "util-linux", seconds: Infinity });
    if (result.code < FSCK_UNCORRECTED) return;
    const message = `${command.join(" ")} failed (-F skips it): ${errorOutputOf(result)}`;
    throw new LockerError(ExitCode.fsck, message);
  };
  return [{ command, run }];
}

/** Resolves the symlinks in `device`. It runs `readlink`, because Deno may not access `/dev`. */
export async function realDevice(site: Site, device: string): Promise<string> {
  return (await runProgram(site, ["readlink", "-f", device])).stdout.replace(/\n$/, "") || device;
}

/** Unmounts `target`. */
export async function unmount(site: Site, target: string): Promise<void> {
  // Without -c, umount stats the mountpoint. Without -i, it contacts the server. Both can hang.
  const flags = Deno.build.os === "linux" ? ["-ci"] : [];
  const countMounts = async (): Promise<number> =>
    (await mountTable(site)).filter((mount) => mount.target === target).length;
  const before = await countMounts();
  const result = await settle(
    runProgram(site, ["umount", ...flags, "--", target], { from: "mount" }),
  );
  const isFailure = result instanceof LockerError || result.code;
  // umount can fail or time out waiting for the server after the kernel has removed the mount.
  if (!isFailure || await countMounts() < before) return await updateMtab(site, site.config.mtab);
  if (result instanceof LockerError) throw result;
  const reason = /busy/.test(result.stderr) ? `${target} is busy` : errorOutputOf(result);
  throw generalError(`${reason}, so it stays attached`);
}

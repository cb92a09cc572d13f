import { basename } from "@std/path";
import { isAutomounted } from "../caller.ts";
import { mergeOptions, mountOptionsFor, splitOptions } from "../config/mount_options.ts";
import type { Entry } from "../model/entry.ts";
import { isReadOnlyMode, type Mode } from "../model/filesystem.ts";
import type { AttachRequest } from "../model/request.ts";
import { FILESYSTEM_TYPES, typeOf } from "../mount/types.ts";
import { mountAt } from "../os/mount_table.ts";
import type { Site } from "../site.ts";
import type { Plan } from "./plan.ts";

// Compares the real mode and options of a mount with those that the caller asked for.

/**
 * Default mount options, which the kernel's mount table leaves out. A mount is assumed to have each
 * one unless it has a conflicting option.
 */
const IMPLICIT_OPTIONS = splitOptions(
  "defaults,suid,dev,exec,async,atime,diratime,fg,retry=0,port=2049,resvport,lock,cto,acl,ac," +
    "acregmin=3,acregmax=60,acdirmin=30,acdirmax=60,lookupcache=all,rdirplus,sharecache,nofsc",
);

/**
 * The mount's real mode. It may differ from `entry.mode` after a remount, or on a read-only disk.
 */
export async function realModeOf(site: Site, entry: Entry): Promise<Mode> {
  const mount = FILESYSTEM_TYPES.get(entry.type)?.mounts && await mountAt(site, entry.mountpoint);
  if (!mount) return entry.mode;
  const isReadOnly = mount.options.some((option) => option === "ro" || option === "read-only");
  if (isReadOnly === isReadOnlyMode(entry.mode)) return entry.mode;
  return isReadOnly ? "r" : "w";
}

/**
 * Spells `option` as the mount table does: `nfsvers=3` or `v3` as `vers=3`, `tcp` as `proto=tcp`.
 */
function kernelSpelling(option: string): string {
  return option.replace(/^(?:nfsvers=|v(?=\d))/, "vers=").replace(/^(?:tcp|udp)$/, "proto=$&");
}

/** The mount options that `request` asks for, other than `ro` and `rw`. */
function optionsAskedBy({ mountOptions = "", setuid }: AttachRequest): string[] {
  const options = splitOptions(mountOptions).filter((option) => !/^r[ow]$/.test(option));
  if (setuid !== undefined) options.push(setuid ? "suid" : "nosuid");
  return mergeOptions(options);
}

/**
 * The requested options that the automounter's mount lacks. autofs mounts with the options from
 * attach.conf, because it tells `attach --automap` only the name, and not what the user asked for.
 */
async function missingOptions(site: Site, request: AttachRequest, entry: Entry): Promise<string[]> {
  const asked = optionsAskedBy(request);
  const mount = asked.length > 0 && await mountAt(site, entry.mountpoint);
  if (!mount) return [];
  const name = basename(entry.mountpoint);
  const context = { request: { name }, type: entry.type, trusted: false, decisions: [] };
  const configured = mountOptionsFor(site.config, context, entry.mode, []).options;
  const real = mergeOptions(
    [...IMPLICIT_OPTIONS, ...configured, ...mount.options].map(kernelSpelling),
  );
  // The kernel lists NFS version 4 with its minor version, such as `vers=4.2`.
  const isInEffect = (option: string): boolean =>
    real.some((other) => other === option || option === "vers=4" && other.startsWith("vers=4."));
  return asked.filter((option) => !isInEffect(kernelSpelling(option)));
}

/** Returns warnings if `entry` is not mounted with the mode or options that `plan` expects. */
export async function mountWarnings(
  site: Site,
  { filesystem, recorded, attached, request }: Plan,
  entry: Entry,
): Promise<string[]> {
  if (!typeOf(entry).mounts) return [];
  const mode = await realModeOf(site, entry);
  // With `-o ro` or `-o rw`, expect the plan's mode, which takes those options into account.
  // Otherwise expect that of `-r` or `-w`, or else the record's.
  const asksByOption = /(?:^|,)r[ow](?:,|$)/.test(request.mountOptions ?? "");
  const expectedMode = asksByOption ? filesystem.mode : request.mode ?? recorded.mode;
  const isExpected = isReadOnlyMode(mode) === isReadOnlyMode(expectedMode);
  if (isAutomounted(site, entry.mountpoint)) {
    const missing = await missingOptions(site, request, entry);
    const differences = isExpected ? [] : [`in mode ${mode}, not ${expectedMode}`];
    if (missing.length) differences.push(`without ${missing}`);
    return differences.map((difference) => `the automounter has mounted it ${difference}`);
  }
  if (isExpected) return [];
  return [
    attached
      ? `it is attached already, in mode ${mode}; detach it first, or use -f`
      : `it is mounted in mode ${mode}, not ${expectedMode}`,
  ];
}

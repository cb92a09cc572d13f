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

/** What the map's mount has unless the kernel says otherwise, as it does not list them. */
const IMPLICIT_OPTIONS = splitOptions(
  "defaults,suid,dev,exec,async,atime,diratime,fg,retry=0,port=2049,resvport,lock,cto,acl,ac," +
    "acregmin=3,acregmax=60,acdirmin=30,acdirmax=60,lookupcache=all,rdirplus,sharecache,nofsc",
);

/** The mode that `entry` really has: a disk may be write-protected, or have been mounted again. */
export async function realModeOf(site: Site, entry: Entry): Promise<Mode> {
  const mount = FILESYSTEM_TYPES.get(entry.type)?.mounts && await mountAt(site, entry.mountpoint);
  if (!mount) return entry.mode;
  const isReadOnly = mount.options.some((option) => option === "ro" || option === "read-only");
  if (isReadOnly === isReadOnlyMode(entry.mode)) return entry.mode;
  return isReadOnly ? "r" : "w";
}

/** `option` as the kernel lists it. */
function kernelSpelling(option: string): string {
  return option.replace(/^(?:nfsvers=|v(?=\d))/, "vers=").replace(/^(?:tcp|udp)$/, "proto=$&");
}

/** The mount options that `request` asks for, but for its mode. */
function optionsAskedBy({ mountOptions = "", setuid }: AttachRequest): string[] {
  const options = splitOptions(mountOptions).filter((option) => !/^r[ow]$/.test(option));
  if (setuid !== undefined) options.push(setuid ? "suid" : "nosuid");
  return mergeOptions(options);
}

/** The options of `request` that the automounter's mount lacks. Its map knows only a name. */
async function lostOptions(site: Site, request: AttachRequest, entry: Entry): Promise<string[]> {
  const asked = optionsAskedBy(request);
  const mount = asked.length > 0 && await mountAt(site, entry.mountpoint);
  if (!mount) return [];
  const name = basename(entry.mountpoint);
  const context = { request: { name }, type: entry.type, trusted: false, decisions: [] };
  const mapped = mountOptionsFor(site.config, context, entry.mode, []).options;
  const real = mergeOptions([...IMPLICIT_OPTIONS, ...mapped, ...mount.options].map(kernelSpelling));
  // Version 4 is listed with its minor version.
  const isReal = (option: string): boolean =>
    real.some((other) => other === option || option === "vers=4" && other.startsWith("vers=4."));
  return asked.filter((option) => !isReal(kernelSpelling(option)));
}

/** What to tell a caller who gets `entry` mounted otherwise than `plan` expects. */
export async function mountWarnings(
  site: Site,
  { filesystem, recorded, attached, request }: Plan,
  entry: Entry,
): Promise<string[]> {
  if (!typeOf(entry).mounts) return [];
  const mode = await realModeOf(site, entry);
  // A caller who says -o ro or -o rw expects what comes of that.
  const asksByOption = /(?:^|,)r[ow](?:,|$)/.test(request.mountOptions ?? "");
  const expectedMode = asksByOption ? filesystem.mode : request.mode ?? recorded.mode;
  const isExpected = isReadOnlyMode(mode) === isReadOnlyMode(expectedMode);
  if (isAutomounted(site, entry.mountpoint)) {
    const lost = await lostOptions(site, request, entry);
    const differences = isExpected ? [] : [`in mode ${mode}, not ${expectedMode}`];
    if (lost.length) differences.push(`without ${lost}`);
    return differences.map((difference) => `the automounter has mounted it ${difference}`);
  }
  if (isExpected) return [];
  return [
    attached
      ? `it is attached already, in mode ${mode}; detach it first, or use -f`
      : `it is mounted in mode ${mode}, not ${expectedMode}`,
  ];
}

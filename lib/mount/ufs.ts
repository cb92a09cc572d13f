import { noSourceError } from "../os/error.ts";
import { isMountOf, mountAt } from "../os/mount_table.ts";
import { runProgram } from "../os/program.ts";
import type { FilesystemType } from "./filesystem_type.ts";
import { absoluteSource } from "./loc.ts";
import { fsckSteps, mountSteps, realDevice, unmount } from "./mounting.ts";

/** `UFS`: a local device or image file, of any type that `mount` detects. */
export const ufs: FilesystemType = {
  fields: ["DEVICE"],
  mounts: true,
  isDisk: true,
  parse: ([device]) => absoluteSource(device),
  parseExplicit: (name) => ({ source: absoluteSource(name), mountpoint: "/mnt" }),

  async isInPlace(site, { source, mountpoint }) {
    const mount = await mountAt(site, mountpoint);
    return mount !== undefined &&
      (isMountOf(mount, source) || isMountOf(mount, await realDevice(site, source)));
  },

  async checkSource(site, { source }) {
    // Use a shell, because Deno may not access /dev.
    const { code } = await runProgram(site, ["sh", "-c", 'test -f "$0" || test -b "$0"', source]);
    if (code) {
      throw noSourceError(`there is no device or image file ${source}`);
    }
  },

  steps: (site, plan) => [
    ...fsckSteps(site, plan, plan.filesystem.source),
    ...mountSteps(site, plan, plan.filesystem.source),
  ],

  async detach(site, { source, mountpoint }) {
    const mount = await mountAt(site, mountpoint);
    // Leave alone a mount whose source is not a device or a file, such as an NFS mount.
    if (!mount?.source.startsWith("/")) return;
    // If the source is a symlink, unmount even without a match: it may have been pointed at a newer
    // image since the mount.
    if (isMountOf(mount, source) || await realDevice(site, source) !== source) {
      await unmount(site, mountpoint);
    }
  },
};

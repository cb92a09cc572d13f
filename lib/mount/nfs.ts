import { join, normalize } from "@std/path";
import type { Filesystem } from "../model/filesystem.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { checkAnswers, hostLabel, validHost } from "../os/hosts.ts";
import { mountAt } from "../os/mount_table.ts";
import type { FilesystemType } from "./filesystem_type.ts";
import { absoluteSource } from "./loc.ts";
import { type Diagnoses, mountSteps, unmount } from "./mounting.ts";

const NFS_PORT = 2049;

const DIAGNOSES: Diagnoses = [
  [
    /reserved port|resvport|Address already in use|assign requested address/i,
    ExitCode.noReservedPort,
  ],
  [/access denied by server|No such file or directory/i, ExitCode.noSource],
  [
    /refused|resolve|timed out|No route|unreachable|not responding|not registered/i,
    ExitCode.unreachable,
  ],
  [/helper program|remote address/, ExitCode.failure, "install the nfs-common package"],
];

/** Athena's own attachtab gives only the directory as the source, and the host as an address. */
function partsOf(
  { source, address = "" }: Filesystem & { address?: string },
): { host: string; path: string } {
  const [, host = address, path = source] = /^([^/]+?):(\/.*)$/s.exec(source) ?? [];
  return { host, path };
}

function tidy(path: string): string {
  return normalize(`${path}/`);
}

/** `NFS`: a directory of a file server. */
export const nfs: FilesystemType = {
  fields: ["PATH", "HOST"],
  mounts: true,
  parse: ([path, host]) => `${validHost(host)}:${absoluteSource(path)}`,
  hostOf: (filesystem) => partsOf(filesystem).host,

  parseExplicit(name, { nfsMountDir, nfsRootHack }) {
    const [, host, path] = /^([^/]+?):(\/.*)$/.exec(name) ?? [];
    if (!host || !path) {
      throw new LockerError(
        ExitCode.badName,
        "an explicit NFS name is HOST:/DIRECTORY; -t chooses another type",
      );
    }
    const directory = tidy(path) === "/" && nfsRootHack ? "root" : tidy(path);
    return {
      source: nfs.parse([path, host]),
      mountpoint: join(nfsMountDir, hostLabel(host), directory),
    };
  },

  async isInPlace(site, filesystem) {
    const mount = await mountAt(site, filesystem.mountpoint);
    if (!mount?.fstype.startsWith("nfs")) return false;
    const wanted = partsOf(filesystem);
    const found = partsOf({ ...filesystem, source: mount.source });
    return tidy(found.path) === tidy(wanted.path) &&
      (found.host.toLowerCase() === wanted.host.toLowerCase() ||
        mount.options.includes(`addr=${wanted.host}`));
  },

  async checkSource(site, filesystem, options = []) {
    // Where the options choose the way to the server, only mount knows whether it is open.
    if (options.some((option) => /^(?:udp|(?:port|proto|addr)=)/.test(option))) return;
    await checkAnswers(site, partsOf(filesystem).host, NFS_PORT, site.config.timeout);
  },

  steps(site, plan) {
    // By default a refused connection is tried again for two minutes.
    const retries = Deno.build.os === "linux" ? "retry=0" : "retrycnt=0";
    const options = plan.options.some((option) => option.startsWith("retry"))
      ? plan.options
      : [retries, ...plan.options];
    return mountSteps(site, { ...plan, options }, plan.filesystem.source, {
      flags: ["-t", "nfs"],
      diagnoses: DIAGNOSES,
    });
  },

  async detach(site, entry) {
    if (await nfs.isInPlace(site, entry)) await unmount(site, entry.mountpoint);
  },

  credential: (_config, _filesystem, options) =>
    options.some((option) => /^sec=.*krb5/.test(option))
      ? { id: "ticket", command: ["klist", "-s"], from: "krb5-user", noTicket: 1 }
      : undefined,

  instances(_site, filesystem) {
    const { host, path } = partsOf(filesystem);
    return [host, `${host}:${path}`];
  },
};

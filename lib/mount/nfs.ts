import { join, normalize } from "@std/path";
import type { Filesystem } from "../model/filesystem.ts";
import { badNameError, ExitCode, LockerError } from "../os/error.ts";
import { acceptsConnection, hostLabel, validHost } from "../os/hosts.ts";
import { mountAt } from "../os/mount_table.ts";
import type { Site } from "../site.ts";
import type { FilesystemType } from "./filesystem_type.ts";
import { absoluteSource } from "./loc.ts";
import { type Diagnoses, mountSteps, unmount } from "./mounting.ts";

const NFS_PORT = 2049;

const NFS_ERRORS: Diagnoses = [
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

/**
 * Splits a `HOST:/DIR` source. An entry written by Athena's own `attach` has only `/DIR` as its
 * source, so the entry's address is then the host.
 */
function hostAndPath(
  { source, address = "" }: Filesystem & { address?: string },
): { host: string; path: string } {
  const [, host = address, path = source] = /^([^/]+?):(\/.*)$/s.exec(source) ?? [];
  return { host, path };
}

function withTrailingSlash(path: string): string {
  return normalize(`${path}/`);
}

/** Returns false if the server refuses a connection. Throws if it is unknown or does not answer. */
async function mayBeListening(
  site: Site,
  filesystem: Filesystem,
  options: readonly string[],
): Promise<boolean> {
  // If the options set the protocol, port or address, a test of the default TCP port says nothing.
  return options.some((option) => /^(?:udp|(?:port|proto|addr)=)/.test(option)) ||
    await acceptsConnection(site, hostAndPath(filesystem).host, NFS_PORT, site.config.timeout);
}

/** Turns off retries unless `options` set them. By default, mount retries for two minutes. */
function withoutRetries(options: string[]): string[] {
  const retries = Deno.build.os === "linux" ? "retry=0" : "retrycnt=0";
  return options.some((option) => option.startsWith("retry")) ? options : [retries, ...options];
}

/** `NFS`: a directory of a file server. */
export const nfs: FilesystemType = {
  fields: ["PATH", "HOST"],
  mounts: true,
  parse: ([path, host]) => `${validHost(host)}:${absoluteSource(path)}`,
  hostOf: (filesystem) => hostAndPath(filesystem).host,

  parseExplicit(name, { nfsMountDir, nfsRootHack }) {
    const [, host, path] = /^([^/]+?):(\/.*)$/.exec(name) ?? [];
    if (!host || !path) {
      throw badNameError("an explicit NFS name is HOST:/DIRECTORY; -t chooses another type");
    }
    // With `nfs-root-hack` in attach.conf, `fs1:/` goes on /fs1/root rather than on /fs1.
    const directory = withTrailingSlash(path) === "/" && nfsRootHack
      ? "root"
      : withTrailingSlash(path);
    return {
      source: nfs.parse([path, host]),
      mountpoint: join(nfsMountDir, hostLabel(host), directory),
    };
  },

  async isInPlace(site, filesystem) {
    const mount = await mountAt(site, filesystem.mountpoint);
    if (!mount?.fstype.startsWith("nfs")) return false;
    const wanted = hostAndPath(filesystem);
    const found = hostAndPath({ ...filesystem, source: mount.source });
    return withTrailingSlash(found.path) === withTrailingSlash(wanted.path) &&
      (found.host.toLowerCase() === wanted.host.toLowerCase() ||
        mount.options.includes(`addr=${wanted.host}`));
  },

  async checkSource(site, filesystem, options = []) {
    // Only an unknown or silent server throws. A refused connection is left for `mount` to report.
    await mayBeListening(site, filesystem, options);
  },

  steps: (site, plan) =>
    mountSteps(site, { ...plan, options: withoutRetries(plan.options) }, plan.filesystem.source, {
      flags: ["-t", "nfs"],
      diagnoses: NFS_ERRORS,
    }),

  async mapEntry(site, { filesystem, options }) {
    if (!await mayBeListening(site, filesystem, options)) {
      throw new LockerError(
        ExitCode.unreachable,
        `${hostAndPath(filesystem).host} does not serve NFS`,
      );
    }
    return { options: ["fstype=nfs", ...withoutRetries(options)], location: filesystem.source };
  },

  async detach(site, entry) {
    if (await nfs.isInPlace(site, entry)) await unmount(site, entry.mountpoint);
  },

  // A Kerberos mount needs a ticket. `klist -s` only checks for one, and exits 1 if there is none.
  credential: (_config, _filesystem, options) =>
    options.some((option) => /^sec=.*krb5/.test(option))
      ? { id: "ticket", command: ["klist", "-s"], from: "krb5-user", noTicket: 1 }
      : undefined,

  instances(_site, filesystem) {
    const { host, path } = hostAndPath(filesystem);
    return [host, `${host}:${path}`];
  },
};

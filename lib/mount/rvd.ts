import { join } from "@std/path";
import { escapeName } from "../attachtab/format.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { badNameError, generalError } from "../os/error.ts";
import { canonical } from "../os/files.ts";
import { acceptsConnection, hostLabel, validHost } from "../os/hosts.ts";
import { mountAt } from "../os/mount_table.ts";
import { nameOfUser } from "../os/users.ts";
import type { Site } from "../site.ts";
import type { FilesystemType, MountSpec } from "./filesystem_type.ts";
import { fsckSteps, mountSteps, unmount } from "./mounting.ts";
import { diskIn, type Pack, spinDown, spinUp, spinUpCommand } from "./nbd.ts";

const NBD_PORT = 10809;
/** `HOST:PACK` or `HOST:PORT:PACK`, where `HOST` may be an IPv6 address in brackets. */
const SOURCE_PATTERN = /^(\[.*?\]|[^:]*)(?::(\d+))?:(.+)$/;

function packOf({ source }: Pick<Filesystem, "source">): Pack {
  const [, host = "", port = NBD_PORT, name = ""] = SOURCE_PATTERN.exec(source) ?? [];
  return { host, port: Number(port), name };
}

function validSource(source: string): string {
  const { host, port, name } = packOf({ source });
  if (!name || name.includes(":") || port < 1 || port > 65535) {
    throw badNameError(`${source} is not HOST:PACK or HOST:PORT:PACK`);
  }
  validHost(host);
  return source;
}

/** The directory for the pack's nbdfuse files. Its name is derived, so it need not be stored. */
function directoryOf(site: Site, { source, mountpoint }: Filesystem): string {
  const table = canonical((site.machineTable ?? site.table).path);
  // The limit of 200 bytes leaves room in the file name for the prefix.
  return `${table}/.rvd-${escapeName(`${source}@${mountpoint}`, 200)}`;
}

/** Throws if the pack is mounted elsewhere and either mount is writable, as NBD has no locking. */
async function checkExclusive(site: Site, { filesystem, options }: MountSpec): Promise<void> {
  for (const other of site.table.all().entries) {
    if (other.type !== "RVD" || other.source !== filesystem.source) continue;
    const mount = await mountAt(site, other.mountpoint);
    if (mount && [...options, ...mount.options].includes("rw")) {
      throw generalError(
        `the pack is attached on ${other.mountpoint}, and only readers can share it`,
      );
    }
  }
}

/** `RVD`: a remote disk, or "pack". nbd.ts presents it as a local file, which is then mounted. */
export const rvd: FilesystemType = {
  fields: ["PACK", "HOST"],
  mounts: true,
  isDisk: true,
  parse: ([pack, host]) => validSource(`${host}:${pack}`),
  hostOf: (filesystem) => packOf(filesystem).host,

  parseExplicit(source) {
    const { host, name } = packOf({ source: validSource(source) });
    return { source, mountpoint: join("/", hostLabel(host), name) };
  },

  isInPlace: async (site, filesystem) =>
    (await mountAt(site, filesystem.mountpoint))?.source === diskIn(directoryOf(site, filesystem)),

  async checkSource(site, filesystem) {
    const { host, port } = packOf(filesystem);
    // Only an unknown or silent server throws. A refused connection is left for nbdfuse to report.
    await acceptsConnection(site, host, port, site.config.timeout);
  },

  steps(site, plan) {
    const directory = directoryOf(site, plan.filesystem);
    const pack = { ...packOf(plan.filesystem), readOnly: plan.options.includes("ro") };
    const run = async (): Promise<void> => {
      await checkExclusive(site, plan);
      const user = await nameOfUser(site, plan.owner) ?? `${plan.owner}`;
      await spinUp(site, directory, pack, user);
    };
    return [
      { command: spinUpCommand(directory, pack), run },
      ...fsckSteps(site, plan, diskIn(directory)),
      ...mountSteps(site, { ...plan, options: ["loop", ...plan.options] }, diskIn(directory)),
    ];
  },

  async detach(site, entry) {
    if (await rvd.isInPlace(site, entry)) await unmount(site, entry.mountpoint);
    await spinDown(site, directoryOf(site, entry));
  },

  instances(_site, filesystem) {
    const { host, name } = packOf(filesystem);
    return [host, `${host}:${name}`];
  },
};

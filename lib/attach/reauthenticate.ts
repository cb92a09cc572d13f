import { mountOptionsFor } from "../config/mount_options.ts";
import { entriesOf, findEntries, servedBy } from "../lookup/attached.ts";
import { resolve } from "../lookup/resolve.ts";
import { type Entry, membersOf } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { cellCredential } from "../mount/afs.ts";
import type { Credential } from "../mount/filesystem_type.ts";
import { FILESYSTEM_TYPES } from "../mount/types.ts";
import { ExitCode, LockerError } from "../os/error.ts";
import { mountAt } from "../os/mount_table.ts";
import { complaintOf, runProgram } from "../os/program.ts";
import { wordsOf } from "../os/text_file.ts";
import type { Site } from "../site.ts";
import { obtain } from "./prepare.ts";

/** What to authenticate to. */
export interface Target {
  kind: "filesystem" | "host" | "cell";
  name: string;
}

async function credentialOf(
  site: Site,
  name: string,
  filesystem: Filesystem,
): Promise<Credential[]> {
  const type = FILESYSTEM_TYPES.get(filesystem.type);
  if (!type?.credential || filesystem.mode === "n") return [];
  const context = { request: { name }, type: filesystem.type, trusted: false, decisions: [] };
  const mounted = type.mounts && await type.isInPlace(site, filesystem) &&
    await mountAt(site, filesystem.mountpoint);
  const { options } = mounted || mountOptionsFor(site.config, context, filesystem.mode, []);
  const credential = type.credential(site.config, filesystem, options);
  return credential ? [credential] : [];
}

async function ofFilesystem(site: Site, name: string, seen: Set<string>): Promise<Credential[]> {
  if (seen.has(name)) return [];
  seen.add(name);
  let entry: Entry | undefined;
  for (const table of [site.table, site.machineTable]) {
    entry ??= table && (await findEntries(site, table, name))[0];
  }
  const [record] = entry ? [{ filesystem: entry }] : (await resolve(site, name)).records;
  const members = entry
    ? membersOf(entry)
    : record && "members" in record
    ? record.members
    : undefined;
  if (members) {
    return (await Promise.all(members.map((member) => ofFilesystem(site, member, seen)))).flat();
  }
  if (record && "error" in record) throw record.error;
  return record && "filesystem" in record ? await credentialOf(site, name, record.filesystem) : [];
}

async function credentialsOf(site: Site, { kind, name }: Target): Promise<Credential[]> {
  if (kind === "filesystem") return await ofFilesystem(site, name, new Set());
  if (kind === "host") {
    const entries = await servedBy(site, name, entriesOf(site).entries);
    return (await Promise.all(entries.map((entry) => credentialOf(site, entry.name, entry))))
      .flat();
  }
  if (!/^\w[\w.-]*$/.test(name)) throw new LockerError(ExitCode.badName, "not the name of a cell");
  return [cellCredential(site.config, name)];
}

/** The caller's filesystems, and the cells of `FSID_EXTRA_CELLS`. */
export function callersTargets(site: Site): Target[] {
  const own = entriesOf(site).entries.filter((entry) =>
    entry.owners.includes(site.uid) && !membersOf(entry)
  );
  return [
    ...own.map(({ name, named, mountpoint }): Target => ({
      kind: "filesystem",
      name: named ? name : mountpoint,
    })),
    ...wordsOf(site.env.FSID_EXTRA_CELLS?.replace(/[:,]/g, " ") ?? "").map((name): Target => ({
      kind: "cell",
      name,
    })),
  ];
}

/** Authenticates to `target` again. False if it takes no authentication. */
export async function renewAuthentication(site: Site, target: Target): Promise<boolean> {
  const credentials = await credentialsOf(site, target);
  await Promise.all(credentials.map((credential) => obtain(site, credential)));
  return credentials.length > 0;
}

/** Discards the tokens for `target`. False if it has none; Kerberos tickets are left alone. */
export async function dropAuthentication(site: Site, target: Target): Promise<boolean> {
  const commands = (await credentialsOf(site, target)).flatMap(({ discard }) =>
    discard ? [discard] : []
  );
  await Promise.all(commands.map((command) =>
    site.once(command.join(" "), async () => {
      const code = ExitCode.authentication;
      const result = await runProgram(site, command, {
        from: "openafs-client",
        code,
        missing: code,
      });
      if (result.code) {
        throw new LockerError(code, `${command.join(" ")} failed: ${complaintOf(result)}`);
      }
    })
  ));
  return commands.length > 0;
}

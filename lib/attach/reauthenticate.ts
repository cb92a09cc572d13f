import { mountOptionsFor } from "../config/mount_options.ts";
import { entriesOf, findEntries, servedBy } from "../lookup/attached.ts";
import { resolve } from "../lookup/resolve.ts";
import { type Entry, membersOf } from "../model/entry.ts";
import type { Filesystem } from "../model/filesystem.ts";
import { cellCredential } from "../mount/afs.ts";
import type { Credential } from "../mount/filesystem_type.ts";
import { FILESYSTEM_TYPES } from "../mount/types.ts";
import { badNameError, ExitCode, LockerError } from "../os/error.ts";
import { mountAt } from "../os/mount_table.ts";
import { errorOutputOf, runProgram } from "../os/program.ts";
import { wordsOf } from "../os/text_file.ts";
import type { Site } from "../site.ts";
import { obtainCredential } from "./prepare.ts";

// The work of `fsid`: renews or discards the credentials for a filesystem, a host or an AFS cell.

/** What to authenticate to. */
export interface Target {
  kind: "filesystem" | "host" | "cell";
  name: string;
}

/** The credential that `filesystem` needs, as a list of one or none. */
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
  // Options such as `sec=krb5` decide the credential. Use the mount's, or else attach.conf's.
  const { options } = mounted || mountOptionsFor(site.config, context, filesystem.mode, []);
  const credential = type.credential(site.config, filesystem, options);
  return credential ? [credential] : [];
}

/** The entry for `name` in the caller's attachtab, or else in the machine's. */
async function findEntry(site: Site, name: string): Promise<Entry | undefined> {
  const [own] = await findEntries(site, site.table, name);
  if (own || !site.machineTable) return own;
  const [machineEntry] = await findEntries(site, site.machineTable, name);
  return machineEntry;
}

/** The credentials for the entry of `name`, or for its first record if it is not attached. */
async function credentialsOfName(
  site: Site,
  name: string,
  seen: Set<string>,
): Promise<Credential[]> {
  if (seen.has(name)) return [];
  seen.add(name);
  const credentialsOfMembers = async (members: string[]): Promise<Credential[]> =>
    (await Promise.all(members.map((member) => credentialsOfName(site, member, seen)))).flat();

  const entry = await findEntry(site, name);
  if (entry) {
    const members = membersOf(entry);
    return members ? await credentialsOfMembers(members) : await credentialOf(site, name, entry);
  }
  const { records: [record] } = await resolve(site, name);
  if (!record) return [];
  if ("members" in record) return await credentialsOfMembers(record.members);
  if ("error" in record) throw record.error;
  return await credentialOf(site, name, record.filesystem);
}

async function credentialsOf(site: Site, { kind, name }: Target): Promise<Credential[]> {
  if (kind === "filesystem") return await credentialsOfName(site, name, new Set());
  if (kind === "host") {
    const entries = await servedBy(site, name, entriesOf(site).entries);
    return (await Promise.all(entries.map((entry) => credentialOf(site, entry.name, entry))))
      .flat();
  }
  if (!/^\w[\w.-]*$/.test(name)) throw badNameError("not the name of a cell");
  return [cellCredential(site.config, name)];
}

/** The targets of `fsid -a`: the caller's filesystems, and the cells in `FSID_EXTRA_CELLS`. */
export function callersTargets(site: Site): Target[] {
  const own = entriesOf(site).entries.filter((entry) =>
    entry.owners.includes(site.uid) && !membersOf(entry)
  );
  // An entry that was attached with `-e` or `-m` is not `named`, so its mountpoint identifies it.
  const names = own.map(({ name, named, mountpoint }) => named ? name : mountpoint);
  const cells = wordsOf(site.env.FSID_EXTRA_CELLS?.replace(/[:,]/g, " ") ?? "");
  return [
    ...names.map((name): Target => ({ kind: "filesystem", name })),
    ...cells.map((name): Target => ({ kind: "cell", name })),
  ];
}

/** Authenticates to `target` again. Returns false if it needs no authentication. */
export async function renewAuthentication(site: Site, target: Target): Promise<boolean> {
  const credentials = await credentialsOf(site, target);
  await Promise.all(credentials.map((credential) => obtainCredential(site, credential)));
  return credentials.length > 0;
}

/** Runs `command`, once however many filesystems share the tokens. */
function discardTokens(site: Site, command: string[]): Promise<void> {
  return site.once(command.join(" "), async () => {
    const code = ExitCode.authentication;
    const result = await runProgram(site, command, { from: "openafs-client", code, missing: code });
    if (result.code) {
      throw new LockerError(code, `${command.join(" ")} failed: ${errorOutputOf(result)}`);
    }
  });
}

/** Discards the tokens for `target`, but no Kerberos ticket. Returns false if it uses no tokens. */
export async function dropAuthentication(site: Site, target: Target): Promise<boolean> {
  const commands = (await credentialsOf(site, target)).flatMap(({ discard }) =>
    discard ? [discard] : []
  );
  await Promise.all(commands.map((command) => discardTokens(site, command)));
  return commands.length > 0;
}

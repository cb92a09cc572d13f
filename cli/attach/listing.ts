import { list } from "../../lib/attach/list.ts";
import { entriesOf, servedBy } from "../../lib/lookup/attached.ts";
import { knownNames } from "../../lib/lookup/local.ts";
import { type Entry, membersOf } from "../../lib/model/entry.ts";
import { LockerError, settle } from "../../lib/os/error.ts";
import { nameOfUser } from "../../lib/os/users.ts";
import type { Site } from "../../lib/site.ts";
import { usageError } from "../common/options.ts";
import { formatTable } from "../common/table.ts";
import { exitStatus, type Terminal } from "../common/terminal.ts";
import { entryJson, formatJson } from "./json.ts";
import type { AttachArguments } from "./options.ts";

// The listings of `attach`: the table of what is attached, and the names for shell completion.

async function rowOf(site: Site, entry: Entry): Promise<string[]> {
  const owners = await Promise.all(
    entry.owners.map(async (uid) => await nameOfUser(site, uid) ?? `${uid}`),
  );
  const members = membersOf(entry);
  const mode = [
    members ? "-" : entry.mode,
    entry.nosuid && "nosuid",
    entry.locked && "locked",
    // `keep` means that the mount or symlink was there before `attach`, and outlasts `detach`.
    entry.keep && "perm",
  ];
  return [
    // An entry that is explicit or was attached with -m is not `named`: its name does not find it.
    entry.named ? entry.name : `(${entry.name})`,
    members?.join(",") ?? entry.mountpoint,
    owners.length === 1 ? owners.join() : `{${owners.join()}}`,
    mode.filter(Boolean).join(),
  ];
}

/** Lists what is attached, or only what the hosts of `-H` serve. Returns the exit status. */
export async function printListing(
  site: Site,
  terminal: Terminal,
  { operands: hosts, json }: AttachArguments,
): Promise<number> {
  const { attached: all, damaged } = await list(site);
  const served = await Promise.all(hosts.map((host) => settle(servedBy(site, host, all))));
  const errors = served.map((result) => result instanceof LockerError ? result : undefined);
  for (const [index, host] of hosts.entries()) {
    const error = errors[index];
    if (error) terminal.log(host, error.message);
  }
  const attached = hosts.length ? all.filter((entry) => served.flat().includes(entry)) : all;

  if (json) {
    terminal.out(
      formatJson(attached.map((entry) => ({ ...entryJson(entry), present: entry.present }))),
    );
  } else {
    const rows = await Promise.all(attached.map((entry) => rowOf(site, entry)));
    terminal.out(formatTable(["filesystem", "mountpoint", "user", "mode"], rows));
  }
  for (const { name, mountpoint, source } of attached.filter(({ present }) => !present)) {
    const warning = `${mountpoint} no longer leads to ${source}; attach it again, or detach it`;
    terminal.log(name, "warning", warning);
  }
  for (const file of damaged) {
    const warning = "this entry is damaged; attach its locker again, or remove the file";
    terminal.log(file, "warning", warning);
  }
  return exitStatus(errors, hosts.length);
}

/** Prints the names that completion offers: all known ones, or those that `detach` can take. */
export async function printNames(site: Site, terminal: Terminal, which: string): Promise<number> {
  if (which !== "known" && which !== "attached") usageError("--names takes known or attached");
  const names = which === "known"
    ? await knownNames(site)
    : entriesOf(site).entries.map(({ name, named, mountpoint }) => named ? name : mountpoint);
  if (names.length) terminal.out(names.join("\n"));
  return 0;
}

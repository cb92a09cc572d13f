import { generalError } from "./error.ts";
import { ifPossible } from "./file_errors.ts";
import { tryLstat } from "./files.ts";
import { errorOutputOf, runProgram } from "./program.ts";
import type { System } from "./system.ts";

// Reads the kernel's mount table by running `findmnt`, or `mount` on macOS. Programs are used
// because Deno cannot read /proc without `--allow-all`.

/** One line of the kernel's table of mounts. */
export interface Mount {
  target: string;
  /** What is mounted. For a loop device, this is the backing file. */
  source: string;
  /** The source as the kernel names it. */
  device: string;
  fstype: string;
  options: string[];
}

type FindmntRow = Record<"target" | "source" | "fstype" | "options", string | null>;
type LoopRow = { name: string; "back-file": string | null };

const DEFAULT_MTAB = "/etc/mtab";
// Without `--nofsroot`, the source of a bind mount would have a suffix, as in `/dev/sda1[/srv]`.
const FINDMNT = ["findmnt", "--json", "--list", "--nofsroot", "-o", "TARGET,SOURCE,FSTYPE,OPTIONS"];

async function outputOf(system: System, command: string[]): Promise<string> {
  // `from` is the package to suggest if the program is missing.
  const result = await runProgram(system, command, { from: "util-linux" });
  if (result.code) {
    throw generalError(`${command[0]} failed: ${errorOutputOf(result)}`);
  }
  return result.stdout;
}

/** Reads what `mount` prints on macOS: `SOURCE on TARGET (TYPE, OPTION, ...)`. */
export function parseBsdMounts(text: string): Mount[] {
  return Array.from(
    text.matchAll(/^(.*?) on (\/.*) \(([^()]*)\)$/gm),
    ([, source = "", target = "", list = ""]) => {
      const [fstype = "", ...options] = list.split(", ");
      return { source, device: source, target, fstype, options };
    },
  );
}

/** Maps each loop device to its backing file. */
async function readLoopFiles(system: System): Promise<Map<string, string | undefined>> {
  const json = await outputOf(system, ["losetup", "--json", "--list", "-O", "NAME,BACK-FILE"]);
  const loops: LoopRow[] = JSON.parse(json || "{}").loopdevices ?? [];
  return new Map(loops.map((loop) => [loop.name, loop["back-file"]?.replace(/ \(deleted\)$/, "")]));
}

async function readMounts(system: System): Promise<Mount[]> {
  if (Deno.build.os === "darwin") return parseBsdMounts(await outputOf(system, ["mount"]));
  const rows: FindmntRow[] = JSON.parse(await outputOf(system, FINDMNT)).filesystems;
  const hasLoops = rows.some(({ source }) => source?.startsWith("/dev/loop"));
  const files = hasLoops ? await readLoopFiles(system) : undefined;
  return rows.map(({ target, source, fstype, options }) => ({
    target: target ?? "",
    source: files?.get(source ?? "") ?? source ?? "",
    device: source ?? "",
    fstype: fstype ?? "",
    options: options?.split(",") ?? [],
  }));
}

/** Returns the current mounts. Calls that are made in the same tick share one run of `findmnt`. */
export function mountTable(system: System): Promise<Mount[]> {
  const slot = system.once("mount table", (): { next?: Promise<Mount[]> } => ({}));
  slot.next ??= Promise.resolve().then(() => {
    // The slot is emptied before the read starts, so a later caller never gets stale data.
    delete slot.next;
    return readMounts(system);
  });
  return slot.next;
}

/** Whether `mount` is of the device or image file `path`. */
export function isMountOf(mount: Mount, path: string): boolean {
  return mount.source === path || mount.device === path;
}

/** Returns the mount at `target`, or the topmost if several are stacked there. */
export async function mountAt(system: System, target: string): Promise<Mount | undefined> {
  return (await mountTable(system)).findLast((mount) => mount.target === target);
}

/**
 * Rewrites the file that attach.conf's `mtab` line names. It leaves alone `/etc/mtab`, which the
 * kernel keeps, and anything that exists and is not a regular file.
 */
export async function updateMtab(system: System, mtab: string): Promise<void> {
  if (mtab === DEFAULT_MTAB || tryLstat(mtab)?.isFile === false) return;
  // The format is that of fstab(5), in which a space is written as `\040`.
  const escapeField = (text: string): string =>
    text.replace(
      /[\s\\]/g,
      (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`,
    );
  const lines = (await mountTable(system)).map(({ source, target, fstype, options }) =>
    `${[source || "none", target, fstype, options.join()].map(escapeField).join(" ")} 0 0\n`
  );
  ifPossible(() => Deno.writeTextFileSync(mtab, lines.join("")));
}

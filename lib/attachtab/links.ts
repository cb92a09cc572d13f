import { isChosen } from "../model/entry.ts";
import { ifPossible, ifSeen, linkText, unlessMissing } from "../os/files.ts";
import { escapeName } from "./format.ts";
import type { Attachtab } from "./table.ts";

// A reboot empties the machine's attachtab and leaves its links, so they are noted here as well.
// Each note is itself a link, whose text is "site:SOURCE" or "user:SOURCE".
const NOTES = "/var/lib/lockers/links";

/** Who chose what a link leads to, or where it lies. `user` is one who is not trusted. */
export type Chooser = "site" | "user";

/**
 * Where the note of `mountpoint` lies. That of a user's link leads to its source by way of the link
 * `user:`, so a shell can tell it from the site's without a process.
 */
export function noteOf(mountpoint: string): string {
  return `${NOTES}/${escapeName(mountpoint)}`;
}

/** Who chose the link at `mountpoint`, if root's `attach` made it and it is still as it was. */
export function chooserOf(mountpoint: string): Chooser | undefined {
  const note = linkText(noteOf(mountpoint));
  const target = note && linkText(mountpoint);
  return (["site", "user"] as const).find((chooser) => target && note === `${chooser}:${target}`);
}

/** Whether a link of the site's was at `mountpoint` until a user detached it. */
export function wasSitesLink(mountpoint: string): boolean {
  const note = linkText(noteOf(mountpoint));
  return note !== undefined && note.startsWith("site:") && !chooserOf(mountpoint);
}

/** Drops the note of a link that has gone. */
export function forgetLink(mountpoint: string): void {
  if (!chooserOf(mountpoint)) ifPossible(() => Deno.removeSync(noteOf(mountpoint)));
}

/** Notes a link before it is made. One that a user chose is never made without its note. */
export function noteLink(mountpoint: string, source: string, chooser: Chooser): void {
  const write = (): void => {
    unlessMissing(() => Deno.removeSync(noteOf(mountpoint)));
    Deno.symlinkSync(`${chooser}:${source}`, noteOf(mountpoint));
  };
  if (chooser === "site") return ifPossible(write);
  ifPossible(() => Deno.symlinkSync("/", `${NOTES}/user:`));
  write();
}

/** Whether what stands at `path` was chosen by some user other than `uid`. */
export function isStrangersChoice(table: Attachtab, path: string, uid: number | null): boolean {
  const chooser = chooserOf(path);
  if (chooser) return chooser === "user";
  const entry = table.at(escapeName(path));
  return entry !== undefined && isChosen(entry) && entry.owners.some((one) => one && one !== uid);
}

/** Whether a user other than `uid` put what stands at `mountpoint` there, and so can swap it. */
export function isStrangersToChange(table: Attachtab, mountpoint: string, uid: number): boolean {
  const [chooser] = table.at(escapeName(mountpoint))?.owners ?? [];
  if (chooser !== uid && isStrangersChoice(table, mountpoint, uid)) return true;
  // Reading a link does not touch what may be mounted there.
  const link = linkText(mountpoint) && ifSeen(() => Deno.lstatSync(mountpoint));
  return link ? link.uid !== 0 && link.uid !== uid : false;
}

/** Makes the place for the notes, and fills it from `table`, if this is its first use. */
export function startNotes(table: Attachtab): void {
  ifPossible(() => {
    if (unlessMissing(() => Deno.statSync(NOTES))) return;
    Deno.mkdirSync(NOTES, { recursive: true });
    for (const path of [NOTES, `${NOTES}/..`]) Deno.chmodSync(path, 0o755);
    for (const { mountpoint, source, keep } of table.all().entries) {
      if (keep || linkText(mountpoint) !== source) continue;
      noteLink(mountpoint, source, isStrangersChoice(table, mountpoint, 0) ? "user" : "site");
    }
  });
}

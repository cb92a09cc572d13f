import { basename, join, normalize } from "@std/path";
import type { Config } from "../config/config.ts";
import { ExitCode, LockerError } from "../error.ts";
import type { Credential, FilesystemType } from "./filesystem_type.ts";
import { loc } from "./loc.ts";

const AKLOG_NO_TICKET = 4;

/** The cell that `path` lies in. A leading dot only chooses the cell's writable volumes. */
function cellOf(path: string): string | undefined {
  return /^\/afs\/\.?([^/.-][^/]*)/.exec(normalize(path))?.[1];
}

/** Tokens for one cell. */
export function cellCredential({ aklog, useKrb4 }: Config, cell: string): Credential {
  return {
    id: `cell ${cell}`,
    command: [aklog, ...useKrb4 ? ["-524"] : [], "-cell", cell],
    from: "openafs-krb5",
    noTicket: AKLOG_NO_TICKET,
  };
}

/** `AFS`: a symbolic link into `/afs`, after `aklog`. */
export const afs: FilesystemType = {
  ...loc,

  parseExplicit(name, { afsMountDir }) {
    if (!cellOf(name)) {
      throw new LockerError(ExitCode.badName, "an explicit AFS name is /afs/CELL/PATH");
    }
    return { source: name, mountpoint: join(afsMountDir, basename(normalize(name))) };
  },

  credential(config, { source }) {
    const cell = cellOf(source);
    return cell ? cellCredential(config, cell) : undefined;
  },
};

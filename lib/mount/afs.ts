import { basename, join, normalize } from "@std/path";
import type { Config } from "../config/config.ts";
import { badNameError } from "../os/error.ts";
import { MissingProgram, runProgram } from "../os/program.ts";
import type { Credential, FilesystemType } from "./filesystem_type.ts";
import { loc } from "./loc.ts";

const AKLOG_NO_TICKET = 4;

/**
 * The AFS cell of `path`: `lab.example` for `/afs/lab.example/sw`. A leading dot, as in
 * `/afs/.lab.example`, only selects the same cell's writable volumes.
 */
function cellOf(path: string): string | undefined {
  return /^\/afs\/\.?([^/.-][^/]*)/.exec(normalize(path))?.[1];
}

/** The credential for one AFS cell: tokens, which `aklog` obtains and `unlog` discards. */
export function cellCredential({ aklog, useKrb4 }: Config, cell: string): Credential {
  return {
    id: `cell ${cell}`,
    command: [aklog, ...useKrb4 ? ["-524"] : [], "-cell", cell],
    from: "openafs-krb5",
    noTicket: AKLOG_NO_TICKET,
    discard: ["unlog", "-cell", cell],
  };
}

/** `AFS`: a symbolic link into `/afs`, after `aklog`. */
export const afs: FilesystemType = {
  ...loc,

  parseExplicit(name, { afsMountDir }) {
    if (!cellOf(name)) {
      throw badNameError("an explicit AFS name is /afs/CELL/PATH");
    }
    return { source: name, mountpoint: join(afsMountDir, basename(normalize(name))) };
  },

  credential(config, { source }) {
    const cell = cellOf(source);
    return cell ? cellCredential(config, cell) : undefined;
  },

  async instances(site, { source }) {
    const cell = cellOf(source);
    if (!cell) return [];
    // This prints a line `zsub: INSTANCE` for each Zephyr topic of the path, and obtains no tokens.
    const command = [site.config.aklog, "-zsubs", "-noauth", "-path", source];
    const { stdout } = await runProgram(site, command).catch((error) => {
      if (error instanceof MissingProgram) return { stdout: "" };
      throw error;
    });
    const listed = Array.from(stdout.matchAll(/^zsub: (\S+)/gm), ([, instance = ""]) => instance);
    return [cell, ...listed];
  },
};

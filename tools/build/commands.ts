import { command as add } from "../../cli/add/command.ts";
import { command as athdir } from "../../cli/athdir/command.ts";
import { athrun, attachandrun } from "../../cli/athrun.ts";
import { command as attach } from "../../cli/attach/command.ts";
import { command as detach } from "../../cli/detach.ts";
import { command as fsid } from "../../cli/fsid.ts";
import { command as machtype } from "../../cli/machtype.ts";
import type { Syntax } from "../../cli/common/options.ts";
import { command as zinit } from "../../cli/zinit.ts";

/** What a command's operands are. `versions` are known lockers too; `program` is one of those, and then anything. */
export type Operands = "known" | "versions" | "attached" | "program" | "directories" | "none";

// To completion, the files after --check are its value.
const attachOptions = attach.options.map((option) =>
  option.names === "check" ? { ...option, value: "FILE" } : option
);

/** Every command that a user can type. */
export const COMMANDS: Record<string, { syntax: Syntax; operands: Operands }> = {
  add: { syntax: add, operands: "versions" },
  athdir: { syntax: athdir, operands: "directories" },
  athrun: { syntax: athrun, operands: "program" },
  attach: { syntax: { ...attach, options: attachOptions }, operands: "known" },
  attachandrun: { syntax: attachandrun, operands: "program" },
  detach: { syntax: detach, operands: "attached" },
  fsid: { syntax: fsid, operands: "attached" },
  machtype: { syntax: machtype, operands: "none" },
  nfsid: { syntax: fsid, operands: "attached" },
  zinit: { syntax: zinit, operands: "none" },
};

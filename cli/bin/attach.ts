import { restoreEnvironment } from "../../lib/os/environment.ts";
import { command as add } from "../add/command.ts";
import { athrun, attachandrun } from "../athrun.ts";
import { command as attach } from "../attach/command.ts";
import { main } from "../common/main.ts";
import { command as detach } from "../detach.ts";
import { command as fsid } from "../fsid.ts";
import { command as helper } from "../helper.ts";
import { command as zinit } from "../zinit.ts";

// Users reach these commands through the scripts share/athrun and share/attach-helper.
const wrappedCommands = { athrun, attachandrun, "attach-helper": helper };

main({ attach, add, detach, fsid, nfsid: fsid, zinit, ...wrappedCommands }, {
  switchable: true,
  prepare: restoreEnvironment,
});

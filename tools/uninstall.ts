import { ifPossible } from "../lib/os/file_errors.ts";
import { hasInstalled, uninstall } from "./install/installation.ts";
import { AUTOMAP } from "./install/root_install.ts";
import { runTask, TaskError, userPath } from "./task.ts";

await runTask(
  "uninstall [--prefix DIR | --locker DIR]",
  { string: ["prefix", "locker"] },
  async ({ prefix, locker }) => {
    const top = userPath(locker ?? prefix ?? "~/.local");
    const definitions = ifPossible(() => Deno.readTextFileSync("/etc/profile.d/lockers.sh"));
    if (definitions?.includes(`${top}/share/lockers/setup`)) {
      throw new TaskError(`shells still use it; first run ${top}/share/lockers/setup --remove`);
    }
    const hadMap = await hasInstalled(top, AUTOMAP);
    for (const path of await uninstall(top)) console.log(`Left ${path}, which has been changed.`);
    console.log(`Removed lockers from ${top}. Take its line out of your shell's start-up file.`);
    if (hadMap) console.log("To take /mit from autofs, run:\n  systemctl reload-or-restart autofs");
  },
);

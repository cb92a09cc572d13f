import { formatCommand } from "../lib/shell/quoting.ts";
import { bundleIntoDist } from "./build/bundles.ts";
import { PROJECT } from "./build/programs.ts";
import { denoDirectory, mustRun, runTask, TaskError } from "./task.ts";
import { replaceDirectory } from "./build/tree.ts";

const RELEASE = "a6f91c0";

/** Builds the scripts of `revision` in `dist/against`. */
async function buildAgainst(revision: string): Promise<void> {
  const cwd = `${PROJECT}/dist/against`;
  await replaceDirectory(cwd, {});
  await mustRun(["git", "archive", "-o", `${cwd}/source.tar`, revision], { cwd: PROJECT });
  await mustRun(["tar", "-xf", "source.tar"], { cwd });
  await mustRun([Deno.execPath(), "task", "bundle"], { cwd });
}

// /afs, /mit and port 53 are needed for real, so the measuring happens on the tests' own machine.
await runTask(
  "bench [--rounds N] [--against REVISION] [--only TEXT]",
  { string: ["rounds", "against", "only"] },
  async ({ rounds = "41", against = RELEASE, only = "" }) => {
    if (!/^[1-9]\d*$/.test(rounds)) throw new TaskError("--rounds needs a number");
    if (Deno.build.os !== "linux" || Deno.uid() !== 0) {
      throw new TaskError("this needs root on Linux, to set up private namespaces");
    }
    await bundleIntoDist();
    await buildAgainst(against);
    const scratch = await Deno.makeTempDir();
    const measure = formatCommand(["tools/bench/measure.ts", rounds, against, only]);
    const script = `cd /opt/project; DENO_DIR=/opt/cache deno run -qRWNES --allow-run ${measure}`;
    const { success } = await new Deno.Command("bash", {
      args: [
        `${PROJECT}/tests/support/workstation.sh`,
        scratch,
        Deno.execPath(),
        script,
        denoDirectory(),
      ],
    }).spawn().status;
    await Deno.remove(scratch);
    if (!success) throw new TaskError("the measuring failed");
  },
);

import { formatCommand } from "../lib/shell/quoting.ts";
import { CASES } from "./bench/cases.ts";
import { compile, compileSource, platformOf } from "./build/binaries.ts";
import { bundleIntoDist } from "./build/bundles.ts";
import { PROGRAMS, PROJECT } from "./build/programs.ts";
import { denoDirectory, mustRun, runTask, TaskError } from "./task.ts";
import { replaceDirectory } from "./build/tree.ts";

const RELEASE = "dc6614e";

/** Builds the scripts of `revision` in `dist/against`. */
async function buildAgainst(revision: string): Promise<void> {
  const cwd = `${PROJECT}/dist/against`;
  await replaceDirectory(cwd, {});
  await mustRun(["git", "archive", "-o", `${cwd}/source.tar`, revision], { cwd: PROJECT });
  await mustRun(["tar", "-xf", "source.tar"], { cwd });
  await mustRun([Deno.execPath(), "task", "bundle"], { cwd });
}

/** Compiles today's binaries, and in `dist/empty` an empty program with the flags of `add`. */
async function buildBinaries(): Promise<void> {
  const platform = platformOf();
  const add = PROGRAMS.find(({ name }) => name === "add");
  if (!add) throw new TaskError("there is no program called add");
  await compile(platform);
  const content = await compileSource("", add, platform);
  await replaceDirectory(`${PROJECT}/dist/empty`, { empty: { content, executable: true } });
}

// /afs and port 53 are needed for real, so the measuring happens on the tests' own machine.
await runTask(
  "bench [--rounds N] [--against REVISION] [--only TEXT] [--binaries]",
  { string: ["rounds", "against", "only"], boolean: ["binaries"] },
  async ({ rounds = "21", against = RELEASE, only = "", binaries }) => {
    if (!/^[1-9]\d*$/.test(rounds)) throw new TaskError("--rounds needs a number");
    if (!CASES.some(({ name }) => name.includes(only))) {
      throw new TaskError(`no case has "${only}" in its name`);
    }
    if (Deno.build.os !== "linux" || Deno.uid() !== 0) {
      throw new TaskError("this needs root on Linux, to set up private namespaces");
    }
    await bundleIntoDist();
    await buildAgainst(against);
    if (binaries) await buildBinaries();
    const scratch = await Deno.makeTempDir();
    const settings = JSON.stringify({ rounds: Number(rounds), against, only, binaries });
    const measure = formatCommand(["tools/bench/measure.ts", settings]);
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

import { bundles } from "./bundle.ts";
import { PROJECT } from "./programs.ts";
import { denoDirectory, runTask, TaskError } from "./task.ts";
import { replaceDirectory } from "./tree.ts";

// /afs, /mit and port 53 are needed for real, so the measuring happens on the tests' own machine.
await runTask("bench [--rounds N]", { string: ["rounds"] }, async ({ rounds = "41" }) => {
  if (!/^[1-9]\d*$/.test(rounds)) throw new TaskError("--rounds needs a number");
  if (Deno.build.os !== "linux" || Deno.uid() !== 0) {
    throw new TaskError("this needs root on Linux, to set up private namespaces");
  }
  await replaceDirectory(`${PROJECT}/dist/bin`, await bundles("path"));
  const scratch = await Deno.makeTempDir();
  const script =
    `cd /opt/project; DENO_DIR=/opt/cache deno run -qRWNES --allow-run tools/bench/measure.ts ${rounds}`;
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
});

import { VERSION } from "../mod.ts";
import { platformOf } from "./build/binaries.ts";
import { install } from "./install/installation.ts";
import { prefixTree } from "./install/layout.ts";
import { PROJECT } from "./build/programs.ts";
import { mustRun, runTask } from "./task.ts";

/** Packs the directory `name` of `parent` into `dist`, with root as the owner of every file. */
async function pack(parent: string, name: string): Promise<void> {
  await Deno.mkdir(`${PROJECT}/dist`, { recursive: true });
  const archive = `${PROJECT}/dist/${name}.tar.gz`;
  const asRoot = Deno.build.os === "darwin" ? ["--uid=0", "--gid=0"] : ["--owner=0", "--group=0"];
  await mustRun(["tar", "-czf", archive, "--numeric-owner", ...asRoot, "-C", parent, name]);
}

await runTask(
  "package [--native] [--target PLATFORM]",
  { string: ["target"], boolean: ["native"] },
  async ({ native, target }) => {
    const platform = platformOf(target);
    const name = `lockers-${VERSION}-${platform}`;
    const scratch = await Deno.makeTempDir();
    try {
      // The scripts come with this machine's Deno, so another platform gets the binaries.
      const form = native || platform !== platformOf() ? "binaries" : "scripts";
      await install(`${scratch}/${name}`, await prefixTree(form, platform));
      await pack(scratch, name);
    } finally {
      await Deno.remove(scratch, { recursive: true });
    }
    console.log(`Wrote dist/${name}.tar.gz.`);
  },
);

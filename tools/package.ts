import { VERSION } from "../mod.ts";
import { platformOf } from "./build/binaries.ts";
import { install } from "./install/installation.ts";
import { prefixTree } from "./install/layout.ts";
import { PROJECT } from "./build/programs.ts";
import { mustRun, runTask } from "./task.ts";

await runTask(
  "package [--native] [--target PLATFORM]",
  { string: ["target"], boolean: ["native"] },
  async ({ native, target }) => {
    const platform = platformOf(target);
    const name = `lockers-${VERSION}-${platform}`;
    const scratch = await Deno.makeTempDir();
    try {
      // The scripts come with this machine's Deno, so another platform gets the binaries.
      await install(
        `${scratch}/${name}`,
        await prefixTree(native || platform !== platformOf(), platform),
      );
      await Deno.mkdir(`${PROJECT}/dist`, { recursive: true });
      const asRoot = Deno.build.os === "darwin"
        ? ["--uid=0", "--gid=0"]
        : ["--owner=0", "--group=0"];
      await mustRun([
        "tar",
        "-czf",
        `${PROJECT}/dist/${name}.tar.gz`,
        "--numeric-owner",
        ...asRoot,
        "-C",
        scratch,
        name,
      ]);
    } finally {
      await Deno.remove(scratch, { recursive: true });
    }
    console.log(`Wrote dist/${name}.tar.gz.`);
  },
);

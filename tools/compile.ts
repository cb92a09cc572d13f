import { compile, platformOf, TARGETS } from "./build/binaries.ts";
import { runTask } from "./task.ts";

await runTask(
  `compile [--target ${Object.keys(TARGETS).join("|")}]`,
  { string: ["target"] },
  async ({ target }) => {
    const platform = platformOf(target);
    await compile(platform);
    console.log(`Compiled for ${platform} into dist/native.`);
  },
);

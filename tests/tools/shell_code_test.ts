import { assertEquals } from "@std/assert";
import { PROJECT } from "../../tools/build/programs.ts";
import { run } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";

testWith(["shellcheck"], "the launcher and athrun pass shellcheck", async () => {
  const files = ["launcher.sh", "raise_memory_limit.sh", "own_directory.sh", "athrun"];
  const { code, stdout } = await run(["shellcheck", "-x", ...files], { cwd: `${PROJECT}/share` });
  assertEquals({ code, stdout }, { code: 0, stdout: "" });
});

import { assertEquals } from "@std/assert";
import { PROJECT } from "../../tools/build/programs.ts";
import { run } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";

testWith(
  ["shellcheck"],
  "the launcher and athrun, with their fragments, pass shellcheck",
  async () => {
    const fragments = ["launcher", "path_deno", "installed_deno"].map((name) =>
      `fragments/${name}.sh`
    );
    const command = ["shellcheck", "-xP", "SCRIPTDIR", "athrun", ...fragments];
    const { code, stdout } = await run(command, { cwd: `${PROJECT}/share` });
    assertEquals({ code, stdout }, { code: 0, stdout: "" });
  },
);

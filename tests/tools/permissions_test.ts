import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { PLATFORM_VARIABLES } from "../../lib/os/environment.ts";
import { buildJavaScript } from "../../tools/build/javascript.ts";
import { PROGRAMS, PROJECT } from "../../tools/build/programs.ts";
import { openBox } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";

const PROBE = `
const tries = {
  read: () => Deno.statSync("/usr"),
  write: () => Deno.writeTextFileSync("written", ""),
  net: () => Deno.listen({ hostname: "127.0.0.1", port: 0 }),
  run: () => new Deno.Command("/bin/sh", { args: ["-c", ":"] }).outputSync(),
  env: () => Deno.env.get("SECRET"),
  sys: () => Deno.hostname(),
  ffi: () => Deno.dlopen("./none.so", {}),
  proc: () => Deno.readFileSync("/proc/self/environ"),
};
for (const [name, attempt] of Object.entries(tries)) {
  try { attempt(); console.log(name); } catch (error) { if (error.name !== "NotCapable") console.log(name, error); }
}
Deno.exit();
`;

const GRANTED: Record<string, string> = {
  attach: "read write net run env",
  add: "read write net run env",
  athdir: "read",
};

// The file that ships is run with its own launcher and permissions; only its code is swapped.
for (const directory of ["bin", "native"]) {
  for (const { name } of PROGRAMS) {
    const path = `${PROJECT}/dist/${directory}/${name}`;
    testWith([path], `dist/${directory}/${name} is refused all but: ${GRANTED[name]}`, async () => {
      await using box = await openBox();
      const file = Buffer.from(await Deno.readFile(path));
      const code = Buffer.from(await buildJavaScript(name));
      const start = file.indexOf(code);
      assert(start > 0, `${path} is out of date`);
      file.write(PROBE.padEnd(code.length), start);
      // A child that another test forks inherits this open file, which then could not be run.
      await Deno.writeFile(`${box.directory}/draft`, file, { mode: 0o755 });
      assertEquals(
        await box.sh("cp draft probe; TMPDIR=$HOME ./probe | xargs"),
        `${GRANTED[name]}\n`,
      );
    });
  }
}

Deno.test("the variables that athdir may read are those that it does", () => {
  const allowed = (name: string) =>
    [...PROGRAMS.find((program) => program.name === name)!.permissions.env as string[]].sort();
  assertEquals(allowed("athdir"), [...PLATFORM_VARIABLES].sort());
});

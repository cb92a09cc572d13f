import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { openBox } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { runs, textOf } from "../support/property.ts";

const text = textOf([..."ab /#%$'\"`;*é="], 8).filter((text) =>
  /^[ -~é]+$/.test(text) && !/[{}\\]/.test(text)
);
const element = fc.constantFrom(
  "/opt/a/bin",
  "/opt/b c",
  "/opt/100%",
  "/opt/d",
  "/old",
);
const line = fc.oneof(
  fc.tuple(fc.constant("setenv"), fc.constantFrom("V_ONE", "V_TWO"), text),
  fc.tuple(
    fc.constantFrom("prepend-path", "append-path"),
    fc.constantFrom("PATH", "V_PATH", "V_OLDPATH", "V_LIST"),
    element,
  ),
).map(([command, name, value]) => `${command} ${name} {${value}}`);

testWith(
  ["bash", "modulecmd"],
  "--capture and add give what Environment Modules does",
  async () => {
    await using box = await openBox();
    await box.sh("mkdir modules lockers/m");
    const modules = { MODULEPATH: `${box.directory}/modules` };
    const capturer = { ...modules, V_TWO: "a", V_OLDPATH: "/x:/old", V_LIST: "/y" };
    // Whoever adds the locker has other values, and none of the module's elements.
    const env = { ...modules, V_ONE: "mine", V_PATH: "/mine", V_LIST: "/z" };
    const after = async (script: string) => {
      const { stdout, stderr } = await box.run([
        "bash",
        "-c",
        `${script}; env | grep -E '^(V_|PATH)' | sort`,
      ], env);
      return stdout + stderr.replace(/.*has no binary directory.*\n/, "");
    };
    const load = 'eval "$(modulecmd bash load m)"';
    const property = fc.asyncProperty(
      fc.array(line, { minLength: 1, maxLength: 8, size: "max" }),
      async (lines) => {
        await Deno.writeTextFile(
          `${box.directory}/modules/m`,
          ["#%Module", ...lines, ""].join("\n"),
        );
        assertEquals(await box.sh(`add --capture '${load}' > lockers/m/locker.conf`, capturer), "");
        const ours = await after('eval "$(add --init bash m)"');
        assertEquals(ours, await after(load));
      },
    );
    await fc.assert(property, runs(25));
  },
);

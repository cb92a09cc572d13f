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
  "/usr/bin",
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
    const env = {
      MODULEPATH: `${box.directory}/modules`,
      V_TWO: "before",
      V_OLDPATH: "/x:/old",
      V_LIST: "/y",
    };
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
        const ours = await after(
          `add --capture '${load}' > lockers/m/locker.conf; eval "$(add --init bash m)"`,
        );
        assertEquals(ours, await after(load));
      },
    );
    await fc.assert(property, runs(25));
  },
);

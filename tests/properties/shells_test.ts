import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { classicBourne } from "../../lib/shell/bourne.ts";
import { SHELLS as DIALECTS } from "../../lib/shell/shells.ts";
import { openBox } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { runs, textOf } from "../support/property.ts";
import { SHELLS } from "../support/shells.ts";

const SPECIAL = [..." \t\n'\"\\`$!*?[]{}()<>|&;#~=%^@+-,:/.aé", "$(", "${", "~root", "!!", "\\\n"];
const value = textOf(SPECIAL).filter((text) => !text.includes("\0"));

for (const shell of SHELLS) {
  testWith(
    shell.command.slice(0, 1),
    `${shell.name}: any string comes back unchanged`,
    async () => {
      await using box = await openBox();
      const isCsh = shell.name.endsWith("csh");
      const own = DIALECTS.get(shell.name)!;
      const [plainly] = shell.classic("cat FILE");
      const ways = [
        { dialect: own, way: shell.name === "fish" ? "source FILE" : plainly },
        ...shell.classic("cat FILE").map((way) => ({ dialect: isCsh ? own : classicBourne, way })),
      ];
      for (const { dialect, way } of ways) {
        // These are the values that add leaves alone; see add(1).
        const isRefused = (text: string) =>
          isCsh || shell.name === "fish" && dialect !== own
            ? text.includes("\n")
            : dialect !== own && text.endsWith("\n");
        const values = fc.sample(value.filter((text) => !isRefused(text)), runs(100));
        const script = values.map((text, index) => {
          Deno.writeTextFileSync(`${box.directory}/${index}`, dialect.export("VALUE", text));
          return `${way.replace("FILE", `${index}`)}\nprintenv VALUE\necho @@@\n`;
        });
        // csh closes every possible descriptor before each command.
        const command = ["sh", "-c", 'ulimit -n 256; exec "$@"', "sh", ...shell.command];
        const { stdout, stderr } = await box.run(command, {}, script.join(""));
        assertEquals(stdout.split("\n@@@\n"), [...values, ""], `${way}: ${stderr}`);
      }
    },
  );
}

Deno.test("add and then add -r restores the search paths", async () => {
  await using box = await openBox();
  const element = fc.oneof(
    fc.constantFrom("", ".", "/bin", "/mit/editor", `${box.directory}/root/mit/editor2/man`),
    value.filter((text) => !text.includes("\ufffd")),
  );
  const path = fc.array(element, { maxLength: 5 }).map((elements) => elements.join(":"));
  const script = `eval "$(command add --init sh)"; PATH=$1; shift
    show() { printf '%s\\0' "$PATH" "$MANPATH" "$INFOPATH"; }
    add "$@"; show; shift; add -r "$@"; show`;
  const property = fc.asyncProperty(
    fc.tuple(path, path, path),
    fc.constantFrom("-f", "-q"),
    fc.shuffledSubarray(["oldtool", "docs", "plain"]),
    async (before, flag, others) => {
      const [PATH, MANPATH, INFOPATH] = before;
      const { stdout, stderr } = await box.run(
        ["sh", "-c", script, "sh", PATH, flag, "editor", ...others],
        { MANPATH, INFOPATH },
      );
      const shown = stdout.split("\0");
      assertEquals(shown.slice(0, 3).filter((text) => text.includes("/mit/editor/")).length, 3);
      assertEquals(shown.slice(3, 6), before, stderr);
    },
  );
  await fc.assert(property, runs(25));
});

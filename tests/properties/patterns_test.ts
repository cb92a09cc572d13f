import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { compileRegex } from "../../lib/config/regex.ts";
import { run } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { runs } from "../support/property.ts";

const joined = (parts: string[]) => parts.join("");

const { pattern } = fc.letrec<{ pattern: string; atom: string }>((tie) => ({
  atom: fc.oneof(
    { depthSize: "small" },
    { weight: 4, arbitrary: fc.constantFrom(..."abbaA1/.+?(){}|-]", "\\.", "\\*", "\\[", "\\$") },
    fc.constantFrom("[ab]", "[^a]", "[]a]", "[^]/]", "[a-]", "[0-9a]", "[[:upper:].]", "[\\*]"),
    tie("pattern").map((inner) => `\\(${inner}\\)`),
  ),
  pattern: fc.tuple(
    fc.constantFrom("", "", "^", "^*"),
    fc.array(
      fc.tuple(
        tie("atom"),
        fc.constantFrom("", "", "", "*", "\\{2\\}", "\\{0,1\\}", "\\{1,\\}"),
      ).map(joined),
      { minLength: 1, maxLength: 3 },
    ).map(joined),
    fc.constantFrom("", "", "$"),
  ).map(joined),
}));

const repeated = fc.tuple(fc.constantFrom(".", "a*", "[ab]", ".."), pattern)
  .filter(([, rest]) => !/\^|\\\(/.test(rest)).map(([group, rest]) => `\\(${group}\\)\\1${rest}`);

const name = fc.string({ unit: fc.constantFrom(..."aaabbAB1/.+?(){}|-]*[$\\"), maxLength: 6 });

testWith(["grep"], "patterns agree with grep", async () => {
  let matched = 0;
  const property = fc.asyncProperty(
    fc.oneof({ weight: 5, arbitrary: pattern }, repeated),
    fc.array(name, { minLength: 60, maxLength: 60 }),
    fc.boolean(),
    async (pattern, names, ignoreCase) => {
      const { stdout, stderr } = await run(["grep", ignoreCase ? "-ie" : "-e", pattern], {
        env: { LC_ALL: "C" },
        input: names.map((name) => `${name}\n`).join(""),
      });
      const expected = stdout.split("\n").slice(0, -1);
      assertEquals(names.filter(compileRegex(pattern, ignoreCase)), expected, stderr);
      if (expected.length) matched++;
    },
  );
  await fc.assert(property, runs(400));
  assert(matched > 100, `only ${matched} patterns matched anything`);
});

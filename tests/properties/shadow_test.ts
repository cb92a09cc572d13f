import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { parseConfig } from "../../lib/config/read.ts";
import { matches } from "../../lib/config/rule.ts";
import { shadowedRules } from "../../lib/config/shadow.ts";
import { runs } from "../support/property.ts";

const pattern = fc.tuple(
  fc.constantFrom("", "", "", "{nfs}", "{^nfs}", "{+}", "{-}"),
  fc.constantFrom("", "^"),
  fc.string({
    unit: fc.constantFrom(..."aaabA.*$", "[^a]", "\\.", "\\|", "\\?", "\\>", "\\B", "\\{0\\}"),
    minLength: 1,
    maxLength: 3,
  }),
  fc.constantFrom("", "$"),
).map((parts) => parts.join(""));

const longer = (names: string[]) => names.flatMap((name) => [..."ab.$*"].map((end) => name + end));
const NAMES = [longer([""]), longer(longer([""])), longer(longer(longer([""])))].flat();
const SUBJECTS = NAMES.flatMap((text) =>
  ["NFS", "LOC"].flatMap((type) => [true, false].map((explicit) => ({ text, type, explicit })))
);

Deno.test("a rule that is said never to match, never does", () => {
  let accused = 0;
  const property = fc.property(fc.array(pattern, { minLength: 2, maxLength: 4 }), (patterns) => {
    const { allow } = parseConfig("file", patterns.map((word) => `allow ${word}`)).config;
    for (const [rule] of shadowedRules(allow)) {
      const decided = SUBJECTS.find((subject) =>
        allow.find((one) => matches(one, subject)) === rule
      );
      assertEquals(decided, undefined, rule.text);
      accused++;
    }
  });
  fc.assert(property, runs(1500));
  assert(accused > 100, `only ${accused} rules were accused`);
});

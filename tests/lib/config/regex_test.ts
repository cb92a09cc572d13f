import { assertEquals, assertThrows } from "@std/assert";
import { compileRegex } from "../../../lib/config/regex.ts";
import { LockerError } from "../../../lib/os/error.ts";

const r = String.raw;

Deno.test("basic expressions", () => {
  const cases: [pattern: string, matching: string, other: string][] = [
    ["games", "videogames", "game"],
    ["^a+b$", "a+b", "aab"],
    ["(x|y)?{2}", "(x|y)?{2}", "xx"],
    [r`^\(ab\)*c$`, "ababc", "abac"],
    [r`^u[[:digit:]]\{2,3\}$`, "u123", "u1234"],
    ["^*a", "*a", "a"],
    ["a^b$c", "a^b$c", "ab"],
    ["^[]a-]*$", "]-a", "b"],
    [r`^[^\]`, "a", "\\"],
    [r`^\(..\)\1$`, "abab", "abba"],
    [r`^cat$\|^dog$`, "dog", "cats"],
    [r`\<b\+\>`, "a bb c", "abb"],
  ];
  for (const [pattern, matching, other] of cases) {
    assertEquals([matching, other].map(compileRegex(pattern)), [true, false], pattern);
  }
});

Deno.test("case is ignored only when asked", () => {
  assertEquals(["GAMES", "games"].map(compileRegex("^[F-H]Ames", true)), [true, true]);
  assertEquals(compileRegex("^[^g]", true)("G"), false);
  assertEquals(compileRegex("^/MIT")("/mit"), false);
});

Deno.test("a bad pattern is refused with its cause", () => {
  const cases = {
    [r`\(a`]: "never closed",
    [r`a\)`]: "closes no group",
    "[a": "never closed",
    "[z-a]": "backwards",
    "[[:word:]]": "not a character class",
    [r`a\{2`]: "must be followed",
    [r`a\{3,2\}`]: "backwards",
    [r`\1`]: "no group",
    "a\\": "backslash",
  };
  for (const [pattern, cause] of Object.entries(cases)) {
    assertThrows(() => compileRegex(pattern), LockerError, cause);
  }
});

Deno.test("a pattern that makes a backtracking engine run for ever gives its answer", () => {
  assertEquals(compileRegex(r`^\(\(a*\)*\)*b`)("a".repeat(1000)), false);
});

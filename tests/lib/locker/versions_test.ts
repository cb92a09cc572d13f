import { assertEquals } from "@std/assert";
import { versionMatches } from "../../../lib/environment/label.ts";
import { bestFirst, compareVersions } from "../../../lib/locker/version_order.ts";

Deno.test("numbers compare as numbers, and a pre-release comes before its release", () => {
  const ordered =
    "beta 1 1.1.1 1.1.1w 1.1.1.1 v2 3.13.0.dev1 3.13.0a2 3.13.0b1 3.13.0rc1 3.13.0rc10 3.13.0 9 10 2023a 2023b"
      .split(" ");
  assertEquals(ordered.toReversed().sort(compareVersions), ordered);
});

Deno.test("the beginning of a version ends at a separator", () => {
  assertEquals(
    ["12", "12.1", "v12-x", "12_1", "12+b", "120", "12a", "1"].filter((name) =>
      versionMatches(name, "12")
    ),
    ["12", "12.1", "v12-x", "12_1", "12+b"],
  );
});

Deno.test("only a mark straight after the release makes a pre-release", () => {
  const isBelow = (name: string) => ["1", name].sort(bestFirst)[0] === "1";
  const marked = "2-M2 2m1 2.0a1 2b3 2.rc2-gcc 2_Milestone 2+dev v2-preview 2-ea 2-beta-2".split(
    " ",
  );
  const plain = "2-kq7b2xd 2-ea7c20d 2-a100 2b 2-m 2-gcc-11-rc 2-devtools 2rc1x 2-gcc-b4".split(
    " ",
  );
  assertEquals([...marked, ...plain].filter(isBelow), marked);
});

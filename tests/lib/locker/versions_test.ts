import { assertEquals } from "@std/assert";
import { satisfies } from "../../../lib/environment/label.ts";
import { compareVersions } from "../../../lib/locker/version_order.ts";

Deno.test("numbers compare as numbers, and a pre-release comes before its release", () => {
  const ordered =
    "beta 1 1.1.1 1.1.1w 1.1.1.1 v2 3.13.0.dev1 3.13.0a2 3.13.0b1 3.13.0rc1 3.13.0rc10 3.13.0 9 10 2023a 2023b"
      .split(" ");
  assertEquals(ordered.toReversed().sort(compareVersions), ordered);
});

Deno.test("the beginning of a version ends at a separator", () => {
  assertEquals(
    ["12", "12.1", "v12-x", "12_1", "12+b", "120", "12a", "1"].filter((name) =>
      satisfies(name, "12")
    ),
    ["12", "12.1", "v12-x", "12_1", "12+b"],
  );
});

import { assertEquals } from "@std/assert";
import { mergeOptions } from "../../../lib/config/mount_options.ts";
import { parseConfig } from "../../../lib/config/read.ts";
import { isNosuid } from "../../../lib/config/apply_rules.ts";

Deno.test("opposites and repeated keys replace each other, and the winner comes last", () => {
  const merged = mergeOptions(
    "ro,hard,bg,noac,rsize=1,suid,nfsvers=3,rw,soft,fg,ac,rsize=2,defaults,nosuid,vers=4".split(
      ",",
    ),
  );
  assertEquals(merged.join(), "rw,soft,fg,ac,rsize=2,defaults,nosuid,vers=4");
});

Deno.test("a setuid rule for a name does not cover that name in a user's own domain", () => {
  const nosuid = (line: string, name: string) =>
    isNosuid(parseConfig("f", [line]).config, {
      request: { name },
      type: "NFS",
      trusted: false,
      decisions: [],
    });
  assertEquals(nosuid("setuid ^tools$", "tools"), false);
  assertEquals(nosuid("setuid ^tools$", "tools@theirs.example"), true);
  assertEquals(nosuid("setuid {+}^tools$", "tools@theirs.example"), false);
});

import { assertEquals } from "@std/assert";
import { parseBsdMounts } from "../../../lib/os/mount_table.ts";

Deno.test("the mounts of macOS", () => {
  assertEquals(parseBsdMounts("files:/a b on /mit/a (old) (nfs, nodev, nosuid)\n"), [
    {
      source: "files:/a b",
      device: "files:/a b",
      target: "/mit/a (old)",
      fstype: "nfs",
      options: ["nodev", "nosuid"],
    },
  ]);
});

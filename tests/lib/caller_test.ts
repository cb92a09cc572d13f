import { assertEquals } from "@std/assert";
import { policyFor } from "../../lib/caller.ts";

Deno.test("only root on the real mountpoints writes the machine's registry of symlinks", () => {
  const registers = (uid: number, root: string, personal: boolean) =>
    policyFor(uid, { root, personal, mit: `${root}/mit` }, { isHelper: false }).registersLinks;
  assertEquals(registers(0, "", false), true);
  assertEquals(registers(0, "/tmp/root", false), false);
  assertEquals(registers(1000, "/home/a/.local/state/lockers", true), false);
});

import { assertEquals } from "@std/assert";
import { candidatesFor, type DirectoryQuery, isDirectoryOf } from "../../../lib/arch/layouts.ts";

const platform = { sysname: "new", compatible: ["old"], machtype: "linux" };
const paths = (query: DirectoryQuery) =>
  candidatesFor(platform, { path: "L", ...query }).map(({ path }) => path).join(" ");

Deno.test("every sysname is tried before the next layout", () => {
  assertEquals(
    paths({ type: "bin" }),
    "L/arch/new/bin L/arch/old/bin L/new/bin L/old/bin L/linuxbin",
  );
  assertEquals(paths({ type: "man" }), "L/arch/new/man L/arch/old/man L/man");
  assertEquals(paths({ type: "man", kind: "independent" }), "L/man");
  assertEquals(paths({ type: "bin", kind: "independent" }), "");
  assertEquals(paths({ type: "bin", kind: "independent", conventional: true }), "L/bin");
});

Deno.test("a value that looks like a format is only text", () => {
  assertEquals(paths({ path: "%t$&", type: "%s", kind: "independent" }), "%t$&/%s");
});

Deno.test("a locker's directories are recognised under any platform, and no others are", () => {
  const owned = (path: string) => isDirectoryOf("/mit/x", "bin", `/mit/${path}`, platform);
  for (const path of ["x/arch/vax/bin", "x/sun4x_510/bin", "x/old/bin", "x/sun4bin"]) {
    assertEquals(owned(path), true, path);
  }
  for (
    const path of ["x/bin", "x/sbin", "x/scripts/bin", "x2/arch/new/bin", "x/arch/new/bin/sub"]
  ) {
    assertEquals(owned(path), false, path);
  }
});

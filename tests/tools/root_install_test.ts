import { assertRejects } from "@std/assert";
import { automountTree } from "../../tools/install/root_install.ts";

Deno.test("--automount refuses on macOS", async () => {
  const { build } = Deno;
  Object.defineProperty(Deno, "build", { value: { ...build, os: "darwin" }, configurable: true });
  try {
    await assertRejects(() => automountTree("/usr/local", false), Error, "autofs of Linux");
  } finally {
    Object.defineProperty(Deno, "build", { value: build });
  }
});

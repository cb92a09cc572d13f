import { assertEquals } from "@std/assert";
import { runProgram } from "../../../lib/os/program.ts";
import { openSite } from "../../../mod.ts";

Deno.test("a program gets its words as they are, and gives back its status", async () => {
  const site = openSite({ env: { ATTACH_CONF: "/dev/null" } });
  const echo = (...words: string[]) =>
    runProgram(site, ["sh", "-c", 'printf "<%s>" "$@"; exit 3', "sh", ...words]);
  assertEquals((await echo("a\nb")).stdout, "<a\nb>");
  assertEquals(await echo("", " it's  \\ * ", "$(echo ran)", "é"), {
    code: 3,
    stdout: "<>< it's  \\ * ><$(echo ran)><é>",
    stderr: "",
  });
});

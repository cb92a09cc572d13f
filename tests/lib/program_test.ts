import { assertEquals } from "@std/assert";
import { prepareToRunProgram, runProgram } from "../../lib/program.ts";
import { openSite } from "../../mod.ts";

Deno.test("a shell that was started ahead of need passes on the words, and the status", async () => {
  const site = openSite({ env: { ATTACH_CONF: "/dev/null" } });
  const echo = (...words: string[]) =>
    runProgram(site, ["sh", "-c", 'printf "<%s>" "$LOCKERS_MARK" "$@"; exit 3', "sh", ...words]);
  // Only the early shell has this variable, which shows who ran each command.
  Deno.env.set("LOCKERS_MARK", "early");
  prepareToRunProgram(site);
  Deno.env.delete("LOCKERS_MARK");
  assertEquals((await echo("a\nb")).stdout, "<><a\nb>");
  assertEquals(await echo("", " it's  \\ * ", "$(echo ran)", "é"), {
    code: 3,
    stdout: "<early><>< it's  \\ * ><$(echo ran)><é>",
    stderr: "",
  });
});

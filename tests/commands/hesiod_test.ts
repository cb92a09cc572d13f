import { assertEquals, assertStringIncludes } from "@std/assert";
import { serveNames, zoneResponder } from "../../tools/demo/name_server.ts";
import { PROJECT } from "../../tools/build/programs.ts";
import { openBox, run } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { startNsd } from "../support/nsd.ts";

const viaHesiod = (address: string) => ({
  LOCKER_PATH: "",
  HESIOD_CONFIG: "hesiod.conf",
  HESIOD_SERVERS: address,
});

testWith(
  ["nsd"],
  "lockers come from a real name server, over TCP when there are many records",
  async () => {
    await using box = await openBox();
    const wide = Array.from(
      { length: 60 },
      (_, n) => `wide.filsys.ns.lab TXT "LOC /nonexistent/${n} w /mit/wide ${n}"\n`,
    );
    const last = `wide.filsys.ns.lab TXT "LOC ${box.directory}/lockers/plain w /mit/wide 99"\n`;
    await using nsd = await startNsd(box.directory, box.zone + wide.join("") + last);
    assertEquals(
      await box.sh(
        "attach ed split mirror wide guest@physics | cut -d' ' -f2,5; t attach nosuch",
        viaHesiod(nsd.address),
      ),
      `~/lockers/editor /mit/editor
~/lockers/docs /mit/split
~/lockers/editor /mit/mirror
~/lockers/plain /mit/wide
~/lockers/docs /mit/guest
attach: nosuch: unknown locker; see add --list
[20]
`,
    );
  },
);

Deno.test("names are looked up side by side, and reported in order", async () => {
  await using box = await openBox();
  const respond = zoneResponder(box.zone);
  const { promise: allAsked, resolve } = Promise.withResolvers<void>();
  let asked = 0;
  // No question is answered until all three have come, and then the last is answered first.
  using server = serveNames(async (query) => {
    if (++asked === 3) setTimeout(resolve);
    else await allAsked;
    return respond(query);
  });
  assertEquals(
    await box.sh("attach -p oldtool editor split", viaHesiod(server.address)),
    "/mit/oldtool\n/mit/editor\n/mit/split\n",
  );
  assertEquals(await box.sh("attach -q oldtool editor", viaHesiod(server.address)), "");
  assertEquals(asked, 3);
});

Deno.test("a server can be reached over IPv6", async () => {
  await using box = await openBox();
  using server = serveNames(zoneResponder(box.zone), "::1");
  assertEquals(
    await box.sh("attach -p editor", viaHesiod(server.address.replace("::1", "0:0::1"))),
    "/mit/editor\n",
  );
});

Deno.test("the demo runs to its end", async () => {
  const { code, stdout } = await run([Deno.execPath(), "task", "-q", "demo"], { cwd: PROJECT });
  assertEquals(code, 0, stdout);
  assertStringIncludes(stdout, "$ scribe\nscribe, built for amd64_deb120\n");
  assertStringIncludes(stdout, "$ report\na plain report, from calc 1.9\n");
  assertStringIncludes(stdout, "detach: oldtool detached");
});

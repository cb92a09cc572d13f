import { assertEquals } from "@std/assert";
import { escapeName } from "../../lib/attachtab/format.ts";
import { Attachtab } from "../../lib/attachtab/table.ts";
import { serveNames } from "../../tools/demo/name_server.ts";
import { PROJECT } from "../../tools/build/programs.ts";
import { openBox, transcript } from "../support/commands.ts";

// 13 is in system/nfs_test.ts, 22 in system/rvd_test.ts, and 23 in that and system/ufs_test.ts.

transcript(
  "exit statuses 0, 1, 2, 10, 12, 20, 24, 25 and 26",
  `
  $ conf "filesystem afs AFS /afs/lab.example/x w /mit/afs" "filesystem games LOC / w /g" "filesystem gone LOC /nonexistent w /g"
  $ for args in editor -Z retired nosuch games "-m /etc/x docs" gone "nosuch gone" "nosuch -m x docs"; do code attach $args; done | xargs
  0 1 2 20 24 25 26 2 1
  $ for status in 4 5; do program bin/aklog "exit $status"; code attach afs; done | xargs
  10 12
`,
);

Deno.test("exit status 3: a fault of the program's own is one line, without a stack trace", async () => {
  await using box = await openBox();
  await Deno.writeTextFile(
    `${box.directory}/fault.js`,
    'Deno.symlinkSync = () => { throw new TypeError("broken"); };',
  );
  const script =
    `"$LOCKERS_DENO" run -qRWES --allow-run --no-config --preload ./fault.js --ext=js ${PROJECT}/dist/bin/attach`;
  assertEquals(
    await box.sh(`t ${script} editor nosuch 2>&1 | grep -v nosuch; names`),
    "attach: editor: internal error: broken\n[3]\n.\n",
  );
});

Deno.test("exit status 11: a silent name server", async () => {
  await using box = await openBox();
  using server = serveNames(() => []);
  const env = { HES_DOMAIN: "lab.example", HESIOD_SERVERS: server.address };
  assertEquals(await box.sh('conf "timeout 0.3"; code attach nosuch', env), "11\n");
});

Deno.test("exit status 21: a second process waits for the first, up to the timeout", async () => {
  await using box = await openBox();
  const table = new Attachtab(`${box.env.ATTACH_ROOT}/var/run/attachtab`, false);
  let waiting;
  await table.ifUnlocked(escapeName(`${box.env.ATTACH_ROOT}/mit/editor`), async () => {
    // The limit holds for every step, so it must leave time for those before the lock.
    assertEquals(
      await box.sh('conf "timeout 2.5"; t attach editor; conf "timeout 120"; attach -p docs'),
      "attach: editor: timed out after 2.5 s waiting for another attach or detach to finish\n[21]\n/mit/docs\n",
    );
    waiting = box.sh("attach -p editor");
    await new Promise((resolve) => setTimeout(resolve, 500));
    assertEquals(await box.sh("names"), "docs .\n");
  });
  assertEquals(await waiting, "/mit/editor\n");
});

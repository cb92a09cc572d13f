import { assertEquals } from "@std/assert";
import { openBox, transcript } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { SHELLS } from "../support/shells.ts";

const LOCKERS = `cd lockers; for top in fit/1 fit/2 course/1; do
  mkdir -p $top/bin; program $top/bin/\${top%/*} "echo $top"; done; echo 'set FIT %v' > fit/locker.conf`;

for (const shell of SHELLS) {
  const source = shell.name.endsWith("csh") || shell.name === "fish" ? "source" : ".";
  testWith(
    shell.command.slice(0, 1),
    `${shell.name}: where add cannot start, that is a failure, and a saved file still adds`,
    async () => {
      await using box = await openBox();
      await box.sh(LOCKERS);
      const play = async (before: string, lines: string[]) => {
        const start = ["sh", "-c", `${before}; exec "$@"`, "sh", ...shell.command];
        const { stdout, stderr } = await box.run(start, {}, `${lines.join("\n")}\n`);
        return stdout + stderr.replace(/^add: (warning|cannot start|deno is not).*/gm, "$1");
      };
      await play(":", [shell.init, "add fit/1", "add --save saved"]);
      const limit = "ulimit -v 8000000";
      const start = shell.status(shell.init.replace(`--init ${shell.name}`, "$& fit"));
      assertEquals(await play(limit, [start]), "2\ncannot start\n");
      assertEquals(await play("LOCKERS_DENO=/nowhere", [start]), "127\ndeno is not\n");
      assertEquals(await play("LOCKERS_DENO=/bin/false", [start]), "1\n");
      assertEquals(
        await play(limit, [`${source} ./saved`, shell.status("add course")]),
        "2\ncannot start\n",
      );

      const login = `eval "$(add -b fit/1 course)"; eval "$(add -b fit/2 2>/dev/null)"; ${limit}`;
      const job = [`${source} ./saved && fit`, "course", "printenv FIT"];
      assertEquals(await play(login, job), "fit/1\ncourse/1\n1\nwarning\n");
      assertEquals(
        await play(`${login}; rm -r lockers/fit/1`, [shell.status(`${source} ./saved`)]),
        "2\ncannot start\n",
      );
    },
  );
}

testWith(["bash"], "--init prints its code, or a failure, through the function too", async () => {
  await using box = await openBox();
  await box.sh(LOCKERS);
  const job = 'eval "$(add --init sh $1)"; fit';
  const script = `eval "$(command add --init bash)"
    bash -ec '${job}' - fit; bash -ec '${job}' - nosuch; echo $?
    (ulimit -v 8000000; bash -ec '${job}' - fit); echo $?; set fit/1; ${job}`;
  assertEquals((await box.run(["bash", "-c", script])).stdout, "fit/2\n20\n2\nfit/1\n");
});

transcript(
  "under a limit that leaves just enough room, every start succeeds",
  String.raw`
  $ (ulimit -v 34603008; for n in $(seq 80); do code machtype; done) | uniq -c
  80 0
`,
);

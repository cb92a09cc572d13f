import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { openBox, transcript } from "../support/commands.ts";

const LOCKERS = ["a", "b", "c", "d", "e", "f"];

Deno.test("after 100 processes at once, the attachtab and the filesystem agree", async () => {
  await using box = await openBox();
  // They share parents that must be made and removed, and a MUL overlaps them.
  await box.sh(`conf "timeout 120" "filesystem set MUL a c e"
    for l in ${LOCKERS.join(" ")}; do
      mkdir -p lockers/$l/man; conf "filesystem $l LOC $HOME/lockers/$l w /top/sub/$l"
    done`);
  const names = fc.shuffledSubarray([...LOCKERS, "set"], { minLength: 1 });
  const commands = fc.sample(
    fc.oneof(
      ...[["attach"], ["attach", "-f"], ["add", "-b"], ["detach"]]
        .map((command) => names.map((names) => [...command, ...names])),
      fc.constantFrom(["attach"], ["detach", "-a"]),
    ),
    { seed: 1, numRuns: 100 },
  );
  const results = await Promise.all(commands.map((words) => box.run(["env", ...words])));

  // Another process may detach a locker between its being attached and being looked at.
  const isHarmless = (line: string) =>
    /^$|not attached$|leads to no dir|no longer leads|has no binary dir/.test(line);
  const complaints = results.flatMap(({ stderr }) => stderr.split("\n"));
  assertEquals(complaints.filter((line) => !isHarmless(line)), []);

  const [links, entries, nameLinks] = await Promise.all([
    "find root/top -type l 2>/dev/null | sed 's|.*/||'",
    "for f in root/var/run/attachtab/mountpoint/_*; do sed -n 2p $f; done 2>/dev/null",
    "ls root/var/run/attachtab/locker",
  ].map((command) => box.sh(`${command} | grep -vx set | sort`)));
  assertEquals(entries, links);
  assertEquals(nameLinks, links);
  assertEquals(await box.sh("detach -qa; ls root; find root ! -type d"), "var\n");
});

transcript(
  "adding a locker reads no other entry of the attachtab",
  `
  $ attach -q editor; mkfifo root/var/run/attachtab/mountpoint/blocks-whoever-reads-it
  $ for locker in editor docs; do code timeout 60 add -b $locker; done; code timeout 1 attach
  0
  0
  124
`,
  ["timeout"],
);

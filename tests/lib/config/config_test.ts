import { assertEquals, assertStringIncludes } from "@std/assert";
import { parseConfig } from "../../../lib/config/read.ts";
import { matches } from "../../../lib/config/rule.ts";

function read(...lines: string[]) {
  const { config, problems } = parseConfig("f", lines);
  assertEquals(problems, []);
  return config;
}

Deno.test("booleans and strings take the last value, in any case", () => {
  const config = read(
    "OwnerCheck",
    "verbose on",
    " VERBOSE Off # quiet",
    "aklog /a",
    "aklog /b#c",
    "timeout 0.5",
  );
  assertEquals([config.ownercheck, config.verbose, config.aklog, config.timeout], [
    true,
    false,
    "/b#c",
    0.5,
  ]);
});

Deno.test("each keyword sets its own setting", () => {
  const changes = {
    "debug on": { debug: true },
    "keep-mount on": { keepMount: true },
    "nfs-root-hack off": { nfsRootHack: false },
    "use-krb4 on": { useKrb4: true },
    "explicit off": { explicit: false },
    "explicit-mntpt off": { explicitMountpoint: false },
    "ownerlist on": {},
    "nfs-mount-dir /n/": { nfsMountDir: "/n" },
    "afs-mount-dir /a": { afsMountDir: "/a" },
    "attachtab /t": { attachtab: "/t" },
    "local-dir /l": { localDir: "/l" },
    "mtab /m": { mtab: "/m" },
    "fsck /f": { fsck: "/f" },
    "trusted alice 12": { trusted: ["alice", "12"] },
  };
  for (const [line, change] of Object.entries(changes)) {
    assertEquals(read(line), { ...read(), ...change }, line);
  }
});

Deno.test("filesystem lines skip filsys, and ERR keeps its #", () => {
  const { filesystems } = read(
    "filesystem a filsys LOC /x w /mit/a # why",
    "filesystem b ERR see  ticket #12",
  );
  assertEquals(filesystems.get("a"), [{ text: "LOC /x w /mit/a", where: "f:1" }]);
  assertEquals(filesystems.get("b"), [{ text: "ERR see  ticket #12", where: "f:2" }]);
});

Deno.test("type prefixes", () => {
  const applies = (pattern: string) =>
    [["AFS", false], ["AFS", true], ["NFS", false], ["NFS", true]].map(([type, explicit]) =>
      Number(
        matches(read(`allow ${pattern}`).allow[0]!, {
          text: "x",
          type: `${type}`,
          explicit: !!explicit,
        }),
      )
    ).join("");
  const cases = {
    "{}": "1111",
    "{afs}:x": "1100",
    "{^afs}": "0011",
    "{+}x": "0101",
    "{-^AFS,ufs}:": "0010",
    "{nfs}y": "0000",
  };
  for (const [pattern, expected] of Object.entries(cases)) {
    assertEquals(applies(pattern), expected, pattern);
  }
});

Deno.test("every bad line is named, with its cause", () => {
  const causes = {
    "ownercheck maybe": "on or off",
    "constructor x": "unknown keyword",
    "noallow": "needs a pattern",
    "noallow {nfs": "type prefix",
    "options .": "needs mount options",
    'options . a="b': "not a mount option",
    "timeout 0": "above 0",
    "attachtab here": "absolute",
    "filesystem a": "needs a record",
  };
  const { problems } = parseConfig("f", Object.keys(causes));
  Object.values(causes).forEach((cause, index) => {
    assertEquals(problems[index]?.where, `f:${index + 1}`);
    assertStringIncludes(problems[index]!.message, cause);
  });
});

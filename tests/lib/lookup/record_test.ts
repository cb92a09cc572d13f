import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { resolve } from "@std/path";
import { parseConfig } from "../../../lib/config/read.ts";
import { explicitRecord, parseRecord } from "../../../lib/lookup/parse_record.ts";
import { inPriorityOrder } from "../../../lib/model/record.ts";

const parse = (text: string) => parseRecord({ text, where: "here" });

Deno.test("types have any case, and fields any white space", () => {
  const record = parse(" afs\t/afs/c/x   W /mit/x 7 ");
  assert("filesystem" in record);
  assertEquals(record.filesystem, {
    type: "AFS",
    source: "/afs/c/x",
    mode: "w",
    mountpoint: "/mit/x",
  });
  assertEquals(record.priority, 7);
});

Deno.test("priorities are numbers; none comes last; ERR and MUL have none", () => {
  const texts = [
    "ERR room 1",
    "LOC /c w /m",
    "LOC /b w /m 10",
    "MUL a 2",
    "LOC /a w /m 9",
    "LOC /z w /m 0",
  ];
  assertEquals(inPriorityOrder(texts.map(parse)).map(({ text }) => texts.indexOf(text)), [
    5,
    4,
    2,
    0,
    1,
    3,
  ]);
});

Deno.test("a malformed record is status 20 and says why", () => {
  const causes = {
    "": "empty",
    "ZFS a w /m": "not a filesystem type",
    "AFS /afs/c/x": "expected AFS PATH MODE MOUNTPOINT",
    "LOC /a w /m first": "expected",
    "LOC a w /m": "absolute",
    "LOC /a w m": "absolute",
    "LOC /a rw /m": "mode",
    "LOC /a\n w /m": "control character",
    "MUL": "at least one",
  };
  for (const [text, cause] of Object.entries(causes)) {
    const record = parse(text);
    assert("error" in record, text);
    assertEquals(record.error.code, 20);
    assertStringIncludes(record.error.message, cause);
  }
});

Deno.test("explicit names and their default mountpoints", () => {
  const place = (type: string, name: string, ...lines: string[]) => {
    const record = explicitRecord(parseConfig("f", lines).config, { name, type });
    return "filesystem" in record && resolve(record.filesystem.mountpoint);
  };
  assertEquals(place("nfs", "Priam.lab.example:/slush/"), "/priam/slush");
  assertEquals(place("nfs", "priam:/", "nfs-mount-dir /net"), "/net/priam/root");
  assertEquals(place("nfs", "priam:/", "nfs-root-hack off"), "/priam");
  assertEquals(place("nfs", "127.0.0.1:/a"), "/127.0.0.1/a");
  assertEquals(place("rvd", "disks.lab.example:10810:usr"), "/disks/usr");
  assertEquals(place("ufs", "/dev/sdb1"), "/mnt");
  assertEquals(place("afs", "/afs/lab.example/sw/editor"), "/mit/editor");
});

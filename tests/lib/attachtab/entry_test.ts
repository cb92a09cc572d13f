import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { escapeName, formatEntry, parseEntry } from "../../../lib/attachtab/format.ts";

const TEXT = "1\nmy_data\n/mit/my_data\nLOC\n0.0.0.0\n/srv/my data\nw\n13\n2:0:7001\n";

Deno.test("an entry is Athena's nine lines", () => {
  const entry = parseEntry(TEXT, "k")!;
  assertEquals(
    [entry.source, entry.locked, entry.keep, entry.nosuid, entry.named, entry.owners],
    ["/srv/my data", true, false, true, true, [0, 7001]],
  );
  assertEquals(formatEntry(entry), TEXT);
});

Deno.test("an entry that is cut short, or of another format, is damaged", () => {
  for (const text of ["", TEXT.slice(0, 30), TEXT.replace(":7001", ""), TEXT.replace("1", "2")]) {
    assertEquals(parseEntry(text, "k"), undefined);
  }
});

Deno.test("names are escaped, and long ones still fit a file name", () => {
  assertEquals(escapeName("/mit/my_data"), "_=mit_=my__data");
  const long = "/é".repeat(200);
  assert(new TextEncoder().encode(escapeName(long)).length <= 255);
  assertNotEquals(escapeName(`${long}a`), escapeName(`${long}b`));
});

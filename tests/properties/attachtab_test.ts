import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { escapeName } from "../../lib/attachtab/format.ts";
import { Attachtab } from "../../lib/attachtab/table.ts";
import { whyInvalid } from "../../lib/model/request.ts";
import { runs, textOf } from "../support/property.ts";

const PIECES = [..."ab_/=#.- é", "_=", "__", "x".repeat(120), "界".repeat(40)];
const text = textOf(PIECES).filter((text) => !whyInvalid(text));

Deno.test("an escaped name is a file name, from which a short one can be read back", () => {
  const property = fc.property(text, (name) => {
    const escaped = escapeName(name);
    assert(!escaped.includes("/") && new TextEncoder().encode(escaped).length <= 255);
    const unescaped = escaped.replace(/_([_=])/g, (_, mark) => mark === "_" ? "_" : "/");
    if (name.length <= 60) assertEquals(unescaped, name);
    assert(escapeName(`${name}x`) !== escaped);
  });
  fc.assert(property, runs(2000));
});

Deno.test("an entry comes back from the attachtab as it went in", async () => {
  const entry = fc.record({
    name: text.filter((name) => !/^[./]/.test(name)),
    mountpoint: text.map((path) => `/${path}`),
    source: text,
    type: fc.constantFrom("AFS", "LOC", "NFS", "UFS", "RVD"),
    mode: fc.constantFrom(..."rwnm"),
    address: fc.ipV4(),
    owners: fc.uniqueArray(fc.integer({ min: 0, max: 2 ** 32 - 2 })),
    ...{ locked: fc.boolean(), keep: fc.boolean(), nosuid: fc.boolean(), named: fc.boolean() },
  }).map((fields) => ({ ...fields, key: escapeName(fields.mountpoint) }));
  const table = new Attachtab(Deno.makeTempDirSync(), false);
  await table.ifUnlocked("folders", () => Promise.resolve());
  const property = fc.property(entry, (entry) => {
    table.save(entry);
    assertEquals(table.all(), { entries: [entry], damaged: [] });
    assertEquals(table.named(entry.name), entry.named ? entry : undefined);
    table.remove(entry);
    assertEquals([table.all().entries, table.named(entry.name)], [[], undefined]);
  });
  try {
    fc.assert(property, runs(300));
  } finally {
    Deno.removeSync(table.path, { recursive: true });
  }
});

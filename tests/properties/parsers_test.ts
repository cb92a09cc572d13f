import { assert, assertMatch } from "@std/assert";
import codec from "dns-packet";
import fc from "fast-check";
import { parseAddArguments } from "../../cli/add/options.ts";
import { parseAttachArguments } from "../../cli/attach/options.ts";
import { InfoRequest } from "../../cli/common/options.ts";
import { parseEntry } from "../../lib/attachtab/format.ts";
import { parseConfig } from "../../lib/config/read.ts";
import { compileRegex } from "../../lib/config/regex.ts";
import { DnsClient } from "../../lib/hesiod/dns.ts";
import { explicitRecord, parseRecord } from "../../lib/lookup/parse_record.ts";
import { ExitCode, LockerError } from "../../lib/os/error.ts";
import { replyWith, serveNames } from "../../tools/demo/name_server.ts";
import { runs, textOf } from "../support/property.ts";

/** Checks that `parse` gives a result or a clear error, and that the inputs bring about both. */
async function neverCrashes<T>(input: fc.Arbitrary<T>, parse: (input: T) => unknown, count = 2000) {
  const seen = new Set<string>();
  const property = fc.asyncProperty(input, async (input) => {
    try {
      await parse(input);
      seen.add("result");
    } catch (error) {
      if (error instanceof InfoRequest) return;
      if (!(error instanceof LockerError) || error.code === ExitCode.internal) throw error;
      assertMatch(error.message, /\S+ \S+/);
      seen.add("error");
    }
  });
  await fc.assert(property, runs(count));
  assert(seen.size === 2, `there was only ever an ${[...seen]}`);
}

const INHERITED = ["constructor", "__proto__"];

Deno.test("options never crash", async () => {
  const word = textOf([..."---mtofeHPla=/ ", "--", "-m", "help", "shell", "sh", ...INHERITED], 4);
  await neverCrashes(fc.array(word, { maxLength: 5 }), parseAttachArguments);
  await neverCrashes(
    fc.array(word),
    (words) => parseAddArguments(words, { items: [], flags: {}, given: new Map() }),
  );
});

const PATTERN = [
  ..."a.*^$[]-\\1",
  "\\(",
  "\\)",
  "\\{",
  "\\}",
  "\\|",
  "\\1",
  "2,",
  "[:alpha:]",
  "[.",
];

Deno.test("patterns never crash", async () => {
  const input = fc.tuple(textOf(PATTERN), fc.boolean(), textOf([..."a.1"]));
  await neverCrashes(input, ([source, ignoreCase, text]) => compileRegex(source, ignoreCase)(text));
});

Deno.test("attach.conf never crashes", async () => {
  const keyword = fc.constantFrom(
    ..."allow options filesystem timeout debug trusted attachtab mtab".split(" "),
    ...INHERITED,
  );
  const rest = textOf([...PATTERN, ..."  \t#,=/{}:+", "{nfs}:", "on", "ERR", "filsys", "ro"]);
  await neverCrashes(fc.tuple(keyword, rest), (words) => {
    const [problem] = parseConfig("file", [words.join(" ")]).problems;
    if (problem) throw new LockerError(ExitCode.usage, problem.message);
  });
});

Deno.test("records, explicit names and attachtab entries never crash", async () => {
  const type = fc.constantFrom("AFS", "nfs", "LOC", "UFS", "RVD", "MUL", "ERR", "", ...INHERITED);
  const field = textOf([..."/:@.w1", "/afs/", "host", "[::1]", ".."], 4);
  await neverCrashes(fc.tuple(type, fc.array(field, { maxLength: 6 })), (words) => {
    const record = parseRecord({ text: words.flat().join(" "), where: "here" });
    if ("error" in record && !/^ERR/.test(record.text)) throw record.error;
  });
  const { config } = parseConfig("file", []);
  await neverCrashes(fc.record({ type, name: field }), (given) => explicitRecord(config, given));
  const lines = "1 a /mit/a LOC 0.0.0.0 /a w 8 1:0".split(" ");
  await neverCrashes(fc.tuple(fc.nat(8), field), ([index, text]) => {
    if (!parseEntry(lines.with(index, text).join("\n"), "key")) {
      throw new LockerError(2, "it is damaged");
    }
  });
});

Deno.test("DNS answers never crash", async () => {
  const damage = fc.record({
    changes: fc.array(
      fc.tuple(fc.nat(150), fc.oneof(fc.nat(255), fc.constantFrom(0, 5, 12, 0xc0))),
      {
        maxLength: 4,
      },
    ),
    length: fc.option(fc.nat(150), { nil: undefined, freq: 2 }),
  });
  await neverCrashes(damage, async ({ changes, length }) => {
    using server = serveNames((query) => {
      const bytes = codec.encode(replyWith(query, [
        { name: "a.example", type: "CNAME", data: "b.example" },
        { name: "b.example", type: "TXT", data: ["LOC /a ", "w /mit/a"] },
      ]));
      for (const [index, byte] of changes) bytes[index % bytes.length] = byte;
      // The refusal ends the wait if the damaged answer is passed over.
      return [bytes.subarray(0, length), { ...replyWith(query, []), flags: 5 }];
    });
    const servers = [{ hostname: "127.0.0.1", port: Number(server.address.split(":")[1]) }];
    const client = new DnsClient({ servers, timeout: 5, attempts: 1 });
    const texts = await client.texts("a.example", "IN", Infinity);
    assert(texts.every((text) => typeof text === "string"));
  }, 500);
});

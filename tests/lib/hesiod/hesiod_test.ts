import { assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import codec, { type Packet } from "dns-packet";
import { LockerError } from "../../../lib/os/error.ts";
import { Hesiod } from "../../../lib/hesiod/hesiod.ts";
import { readResolverSettings } from "../../../lib/hesiod/settings.ts";
import { replyWith, serveNames, zoneResponder } from "../../../tools/demo/name_server.ts";
import { testWith } from "../../support/needs.ts";

const SERVFAIL = 2;
const REFUSED = 5;
const TRUNCATED = 0x0200;

const text = (query: Packet, data: string) =>
  replyWith(query, [{ ...query.questions[0]!, data: [data] }]);
const answering = (data: string, host?: string) => serveNames((query) => [text(query, data)], host);
const failing = (flags: number) => serveNames((query) => [{ ...replyWith(query, []), flags }]);

async function lookUp(
  servers: { address: string }[],
  { name = "x", classes = ["IN"], attempts = 1, timeout = 60 } = {},
) {
  const resolver = readResolverSettings({
    HESIOD_SERVERS: servers.map(({ address }) => address).join(),
  }, "/nonexistent");
  const hesiod = new Hesiod({ lhs: ".ns", rhs: ".lab.example", classes }, {
    ...resolver,
    timeout,
    attempts,
  });
  return (await hesiod.filesystems(name, 600)).texts;
}

// Silence must be waited out, and a sound answer that comes late is then asked for again.
const BRIEFLY = { timeout: 0.2 };
const REPEATEDLY = { ...BRIEFLY, attempts: 100 };

async function assertFails(lookup: Promise<unknown>, code: number, cause: string) {
  assertEquals((await assertRejects(() => lookup, LockerError, cause)).code, code);
}

Deno.test("silence, SERVFAIL, REFUSED and a referral pass to the next server; alone they are 11", async () => {
  using silent = serveNames(() => []), servfail = failing(SERVFAIL), refused = failing(REFUSED);
  using referral = failing(0), good = answering("ok");
  assertEquals(await lookUp([silent, servfail, refused, referral, good], REPEATEDLY), ["ok"]);
  assertEquals(await lookUp([servfail, refused, referral, good]), ["ok"]);
  await assertFails(lookUp([silent], BRIEFLY), 11, "did not answer");
  await assertFails(lookUp([servfail]), 11, "SERVFAIL");
  await assertFails(lookUp([refused]), 11, "REFUSED");
});

Deno.test("a reply without the question can refuse or be truncated, but cannot say no such name", async () => {
  const bare = (flags: number) =>
    serveNames((query) => [{ ...replyWith(query, []), questions: [], flags }]);
  using refused = bare(REFUSED), servfail = bare(SERVFAIL), truncated = bare(TRUNCATED);
  using noSuchName = bare(3);
  await assertFails(lookUp([refused]), 11, "REFUSED");
  await assertFails(lookUp([servfail]), 11, "SERVFAIL");
  await assertFails(lookUp([truncated]), 11, "Connection refused");
  await assertFails(lookUp([noSuchName], BRIEFLY), 11, "did not answer");
});

testWith(["/bin/bash"], "a slow server is sent only DNS queries", async () => {
  const server = Deno.listenDatagram({ transport: "udp", hostname: "127.0.0.1", port: 0 });
  const lookup = lookUp([{ address: `127.0.0.1:${(server.addr as Deno.NetAddr).port}` }]);
  const [bytes, client] = await server.receive();
  const [probe, prober] = await server.receive();
  const query = codec.decode(Buffer.from(probe));
  assertEquals(query.questions, [{ name: ".", type: "SOA", class: "IN" }]);
  await server.send(codec.encode(replyWith(query, [])), prober);
  await server.send(codec.encode(text(codec.decode(Buffer.from(bytes)), "ok")), client);
  assertEquals(await lookup, ["ok"]);
  server.close();
});

Deno.test("no such name is final", async () => {
  using empty = serveNames(zoneResponder("")), good = answering("ok");
  assertEquals(await lookUp([empty, good]), []);
});

Deno.test("a lost question is asked again, with another id", async () => {
  const ids: number[] = [];
  using server = serveNames((query) => ids.push(query.id) < 3 ? [] : [text(query, "ok")]);
  assertEquals(await lookUp([server], REPEATEDLY), ["ok"]);
  assertEquals(new Set(ids).size > 1, true);
});

Deno.test("a server is asked as often as `attempts` says", async () => {
  let asked = 0;
  using server = serveNames((query) => (asked++, [{ ...replyWith(query, []), flags: SERVFAIL }]));
  await assertFails(lookUp([server], { attempts: 3 }), 11, "SERVFAIL");
  assertEquals(asked, 3);
});

Deno.test("mismatched and garbled packets are passed over", async () => {
  const noise = (query: Packet) => {
    const forged = text(query, "forged");
    const [question] = query.questions;
    return [
      { ...forged, id: query.id ^ 1 },
      { ...forged, type: "query" as const },
      { ...forged, questions: [] },
      ...[{ name: "y.example" }, { type: "A" }, { class: "HS" }]
        .map((change) => ({ ...forged, questions: [{ ...question!, ...change }] })),
      codec.encode(forged).subarray(0, -3),
      Uint8Array.of(1, 2, 3),
      // A name that points at itself.
      Uint8Array.of(
        query.id >> 8,
        query.id & 255,
        0x84,
        0,
        0,
        1,
        0,
        0,
        0,
        0,
        0,
        0,
        0xc0,
        12,
        0,
        16,
        0,
        1,
      ),
    ];
  };
  using noisy = serveNames((query) => [...noise(query), text(query, "ok")]),
    onlyNoise = serveNames(noise);
  assertEquals(await lookUp([noisy]), ["ok"]);
  await assertFails(lookUp([onlyNoise], { timeout: 0.5 }), 11, "did not answer");
});

Deno.test("an answer from another port is passed over", async () => {
  const open = () => Deno.listenDatagram({ transport: "udp", hostname: "127.0.0.1", port: 0 });
  const [server, forger] = [open(), open()];
  const lookup = lookUp([{ address: `127.0.0.1:${(server.addr as Deno.NetAddr).port}` }]);
  const [bytes, client] = await server.receive();
  const query = codec.decode(Buffer.from(bytes));
  await forger.send(codec.encode(text(query, "forged")), client);
  await server.send(codec.encode(text(query, "ok")), client);
  assertEquals(await lookup, ["ok"]);
  server.close();
  forger.close();
});

Deno.test("records of other names are not taken", async () => {
  using server = serveNames((
    query,
  ) => [replyWith(query, [{ name: "y.example", type: "TXT", data: ["stray"] }])]);
  assertEquals(await lookUp([server]), []);
});

Deno.test("a truncated answer from a server without TCP passes to the next", async () => {
  using truncating = failing(TRUNCATED), good = answering("ok");
  assertEquals(await lookUp([truncating, good]), ["ok"]);
});

Deno.test("class HS is asked when IN has nothing, and may be refused", async () => {
  const isHs = (query: Packet) => query.questions[0]?.class === "HS";
  using onlyHs = serveNames((query) => [isHs(query) ? text(query, "hs") : replyWith(query, [])]);
  using noHs = serveNames((
    query,
  ) => [{ ...replyWith(query, []), ...isHs(query) && { flags: REFUSED } }]);
  assertEquals(await lookUp([onlyHs], { classes: ["IN", "HS"] }), ["hs"]);
  assertEquals(await lookUp([noHs], { classes: ["HS", "IN"] }), []);
  await assertFails(lookUp([noHs], { classes: ["HS"] }), 11, "REFUSED");
});

Deno.test("an alias is followed across answers, but not round a loop", async () => {
  using server = serveNames(zoneResponder(
    'x.filsys.ns.lab CNAME far\nfar TXT "o" "k"\nloop.filsys.ns.lab CNAME back\nback CNAME loop.filsys.ns.lab',
  ));
  assertEquals(await lookUp([server]), ["ok"]);
  await assertFails(lookUp([server], { name: "loop" }), 20, "loop");
});

Deno.test("a name that DNS cannot carry is refused unasked", async () => {
  using silent = serveNames(() => []);
  for (const name of ["a..b", "x".repeat(64), "abc.".repeat(70) + "x", "x@"]) {
    await assertFails(lookUp([silent], { name }), 20, "DNS cannot carry");
  }
});

Deno.test("a slow server is still listened to once the next has been asked", async () => {
  const { promise: nextAsked, resolve } = Promise.withResolvers<void>();
  using slow = serveNames((query) => nextAsked.then(() => [text(query, "slow")]));
  using silent = serveNames(() => (resolve(), []));
  assertEquals(await lookUp([slow, silent]), ["slow"]);
});

testWith(["/bin/bash"], "a port on which nothing listens is not waited for", async () => {
  const stopped = serveNames(() => []);
  stopped[Symbol.dispose]();
  await assertFails(lookUp([stopped]), 11, "is not listening");
});

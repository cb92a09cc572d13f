import type { Packet, Question } from "dns-packet";
import { getOrCreate } from "../os/collections.ts";
import { SystemFailure } from "../os/error.ts";
import { shellCode } from "../os/shell_code.ts";
import { after } from "../os/waiting.ts";
import type { Server } from "./settings.ts";

// Sends one DNS query to one server, over UDP or TCP, and validates the reply.

// These exist once `loadLibraries` has run.
declare const Buffer: typeof import("node:buffer").Buffer;
let codec: typeof import("dns-packet").default;
let dgram: typeof import("node:dgram");

const RECURSION_DESIRED = 0x0100;
const TRUNCATED = 0x0200;
const HEADER_BYTES = 12;
const MAX_MESSAGE_BYTES = 65535;
const CHECK_PORT_AFTER_MS = 300;
/** SERVFAIL, NOTIMP and REFUSED. */
const REFUSAL_CODES = [2, 4, 5];

/** An answer that is known to belong to its question. */
export type Reply = Required<Packet>;

/** Whether two domain names are the same. */
export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** Loads the DNS library on first use, because it needs Deno's slow Node compatibility layer. */
async function loadLibraries(): Promise<typeof import("node:dgram")> {
  // In a bundle the library uses the global Buffer, which Deno has only since 2.4.
  (globalThis as { Buffer?: unknown }).Buffer ??= (await import("node:buffer")).Buffer;
  codec = (await import("dns-packet")).default;
  // Deno's own UDP needs an unstable flag.
  return await import("node:dgram");
}

/** Decodes `bytes` as the reply to `query`. Returns `undefined` if it is malformed or unrelated. */
function decodeReply(query: Packet, bytes: Uint8Array): Reply | undefined {
  const message = Buffer.from(bytes);
  if (message.length < HEADER_BYTES) return undefined;
  // A truncated reply may stop in mid-record. Zeroing its record counts decodes only the question.
  // In the header, the flags are at byte 2, and those counts start at byte 6.
  if (message.readUInt16BE(2) & TRUNCATED) message.fill(0, 6, HEADER_BYTES);
  let reply: Reply;
  try {
    reply = codec.decode(message);
  } catch {
    return undefined;
  }
  // The decoder accepts a string that was cut off, so check that it did not read past the end.
  // `decode.bytes` is how much it has just read. Unlike `>`, this form also rejects NaN.
  if (!(codec.decode.bytes <= message.length)) return undefined;
  const [asked] = query.questions;
  const [echoed, secondQuestion] = reply.questions;
  if (reply.type !== "response" || reply.id !== query.id || secondQuestion) return undefined;
  // A reply that omits the question is accepted only if it is truncated or a refusal. Such a reply
  // just leads to a retry over TCP or at the next server.
  const matchesQuery = echoed
    ? sameName(echoed.name, asked?.name ?? "") && echoed.type === asked?.type &&
      echoed.class === asked.class
    : reply.flags & TRUNCATED || REFUSAL_CODES.includes(reply.flags & 0xf);
  return matchesQuery ? reply : undefined;
}

/** Gives an IPv6 address one spelling, without a zone such as `%eth0`, so it can be compared. */
function canonicalAddress(address: string): string {
  return address.includes(":") ? new URL(`http://[${address.replace(/%.*/, "")}]`).host : address;
}

/** The address on which to listen for the answers of `server`. */
function localAddressFor({ hostname }: Server): string {
  return hostname.includes(":") ? "::" : "0.0.0.0";
}

/**
 * Throws unless Deno has net permission for `server`. This is checked in advance because
 * `node:dgram` throws its own permission error where nothing can catch it.
 */
export function checkPermitted(server: Server): void {
  for (const { hostname, port } of [{ hostname: localAddressFor(server), port: 0 }, server]) {
    const host = hostname.includes(":") ? `[${hostname.replace(/%.*/, "")}]` : hostname;
    if (Deno.permissions.querySync({ name: "net", host: `${host}:${port}` }).state !== "granted") {
      throw new SystemFailure(`Hesiod needs net access to ${host}; start Deno with --allow-net`);
    }
  }
}

/** Asks over UDP, and ignores unrelated packets. `expired` rejects when it is time to give up. */
async function overUdp(server: Server, query: Packet, expired: Promise<never>): Promise<Reply> {
  // Each query uses a new source port, which a forger would have to guess as well as the id.
  const socket = dgram.createSocket({
    type: server.hostname.includes(":") ? "udp6" : "udp4",
    // Servers are given by address. Node's own lookup would take 8 ms to load.
    lookup: (address, _family, done) => done(null, address, 0),
  });
  const { promise, resolve, reject } = Promise.withResolvers<Reply>();
  socket.on("error", reject);
  socket.on("message", (bytes, { address, port }) => {
    const isFromServer = port === server.port &&
      canonicalAddress(address) === canonicalAddress(server.hostname);
    const reply = isFromServer && decodeReply(query, bytes);
    if (reply) resolve(reply);
  });
  try {
    socket.send(
      codec.encode(query),
      server.port,
      server.hostname,
      (error) => error && reject(error),
    );
    return await Promise.race([promise, expired]);
  } finally {
    socket.close();
  }
}

/** Sends one message over TCP and receives one. Each message has a two-byte length prefix. */
async function transfer(connection: Deno.Conn, message: Uint8Array): Promise<Uint8Array> {
  const framed = Uint8Array.of(message.length >> 8, message.length & 0xff, ...message);
  for (let sent = 0; sent < framed.length;) sent += await connection.write(framed.subarray(sent));

  const received = new Uint8Array(2 + MAX_MESSAGE_BYTES);
  // The buffer starts as zeroes, so `end` is at least 2, and is right once the length has arrived.
  const end = (): number => 2 + new DataView(received.buffer).getUint16(0);
  for (let length = 0; length < end();) {
    const count = await connection.read(received.subarray(length));
    if (count === null) throw new Error("closed the connection");
    length += count;
  }
  return received.subarray(2, end());
}

async function overTcp(server: Server, query: Packet, expired: Promise<never>): Promise<Reply> {
  const abort = new AbortController();
  expired.catch((reason) => abort.abort(reason));
  const question = codec.encode(query);
  const connection = await Deno.connect({ ...server, signal: abort.signal });
  const answer = await Promise.race([transfer(connection, question), expired]).finally(() =>
    connection.close()
  );
  const reply = decodeReply(query, answer);
  if (!reply || reply.flags & TRUNCATED) throw new Error("sent a garbled answer");
  return reply;
}

const closedPorts = new Map<Server, Promise<boolean>>();

/**
 * Whether the server's UDP port is closed. Only a connected UDP socket can detect that, and Deno
 * has none that does, so a bash script checks through /dev/udp. It exits 7 if the port is closed.
 */
function isPortClosed(server: Server): Promise<boolean> {
  const args = ["-pc", shellCode("check_port.sh"), server.hostname, `${server.port}`];
  const runCheck = async (): Promise<boolean> =>
    (await new Deno.Command("/bin/bash", { args, clearEnv: true, stdout: "null", stderr: "null" })
      .output()).code === 7;
  return getOrCreate(closedPorts, server, () => runCheck().catch(() => false));
}

/** Asks one server one question. Uses TCP if `useTcp` is set or the UDP reply is truncated. */
export async function exchange(
  server: Server,
  question: Question,
  { ms, useTcp, signal }: { ms: number; useTcp: boolean; signal: AbortSignal },
): Promise<Reply> {
  dgram ??= await loadLibraries();
  const [id = 0] = crypto.getRandomValues(new Uint16Array(1));
  const query: Packet = { id, type: "query", flags: RECURSION_DESIRED, questions: [question] };
  const { promise: expired, reject } = Promise.withResolvers<never>();
  // `expired` may reject while nothing awaits it, which must not be an unhandled rejection.
  expired.catch(() => {});
  signal.addEventListener("abort", reject);
  const cancelTimers = [
    after(ms, () => reject(new Error("did not answer"))),
    after(CHECK_PORT_AFTER_MS, async () => {
      if (!useTcp && await isPortClosed(server)) reject(new Error("is not listening"));
    }),
  ];
  try {
    if (!useTcp) {
      const reply = await overUdp(server, query, expired);
      if (!(reply.flags & TRUNCATED)) return reply;
    }
    return await overTcp(server, query, expired);
  } finally {
    for (const cancel of cancelTimers) cancel();
  }
}

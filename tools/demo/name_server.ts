import { Buffer } from "node:buffer";
import codec, { type Answer, type Packet } from "dns-packet";

const AUTHORITATIVE = 0x0400;
const NXDOMAIN = 3;

/** What to send back for a query: any number of packets, sound or not. */
export type Responder = (
  query: Required<Packet>,
) => (Packet | Uint8Array)[] | Promise<(Packet | Uint8Array)[]>;

/** A running server. */
export interface NameServer extends Disposable {
  /** As `HESIOD_SERVERS` wants it. */
  address: string;
}

/** Serves UDP on loopback, for the demo and for faults that a real server will not commit. */
export function serveNames(respond: Responder, hostname = "127.0.0.1", port = 0): NameServer {
  const socket = Deno.listenDatagram({ transport: "udp", hostname, port });
  const answer = async (bytes: Uint8Array, client: Deno.Addr): Promise<void> => {
    for (const reply of await respond(codec.decode(Buffer.from(bytes)))) {
      await socket.send(reply instanceof Uint8Array ? reply : codec.encode(reply), client);
    }
  };
  const serve = async (): Promise<void> => {
    // An answer that is still on its way when the server closes is simply lost.
    for await (const [bytes, client] of socket) answer(bytes, client).catch(() => {});
  };
  serve();
  const host = hostname.includes(":") ? `[${hostname}]` : hostname;
  return {
    address: `${host}:${(socket.addr as Deno.NetAddr).port}`,
    [Symbol.dispose]: () => socket.close(),
  };
}

/** The answer to `query` that holds `answers`, or says that there is no such name. */
export function replyWith({ id, questions }: Packet, answers: Answer[]): Packet {
  return {
    id,
    type: "response",
    flags: AUTHORITATIVE | (answers.length ? 0 : NXDOMAIN),
    questions,
    answers,
  };
}

/** Answers from the TXT and CNAME lines of a zone file for the domain `example`. */
export function zoneResponder(zone: string): Responder {
  const records = Array.from(
    zone.matchAll(/^(\S+)\s+(TXT|CNAME)\s+(.*)$/gm),
    ([, name, type = "", data = ""]) => ({
      name: `${name}.example`,
      type,
      data: type === "CNAME" ? `${data}.example` : data.slice(1, -1).split('" "'),
    }),
  );
  const byName = Map.groupBy(records, ({ name }) => name);
  return (query) => {
    const name = query.questions[0]?.name.toLowerCase() ?? "";
    return [replyWith(query, byName.get(name) ?? [])];
  };
}

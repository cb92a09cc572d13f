import type { Question } from "dns-packet";
import { Buffer } from "node:buffer";
import { causeOf, ExitCode, LockerError } from "../os/error.ts";
import { decodeLeniently } from "../os/text_file.ts";
import { createLimiter } from "../os/waiting.ts";
import { exchange, type Reply, sameName } from "./exchange.ts";
import type { ResolverSettings, Server } from "./settings.ts";

const RCODES = ["NOERROR", "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED"];
const AUTHORITATIVE = 0x0400;
const RECURSION_AVAILABLE = 0x0080;
const MAX_ALIASES = 8;

// More at once would overflow the receive buffer of a small server.
const MAX_QUESTIONS_AT_ONCE = 64;

/** No server gave an answer. */
export class NoAnswer extends LockerError {
  /** @param refused Every server was there, but does not serve this class or domain. */
  constructor(message: string, readonly refused: boolean) {
    super(ExitCode.unreachable, message);
  }
}

function rcodeOf({ flags }: Reply): string {
  return RCODES[flags & 0xf] ?? `error ${flags & 0xf}`;
}

/** Why `reply` settles nothing, so that the next server must be asked. */
function shortcomingOf(reply: Reply): string | undefined {
  const rcode = rcodeOf(reply);
  if (rcode === "NXDOMAIN") return undefined;
  if (rcode !== "NOERROR") return `answered ${rcode}`;
  const isReferral = !reply.answers.length &&
    !(reply.flags & (AUTHORITATIVE | RECURSION_AVAILABLE));
  return isReferral ? "does not serve that domain" : undefined;
}

function label({ hostname, port }: Server): string {
  if (port === 53) return hostname;
  return hostname.includes(":") ? `[${hostname}]:${port}` : `${hostname}:${port}`;
}

/** A stub resolver for TXT records. */
export class DnsClient {
  readonly #limit = createLimiter(MAX_QUESTIONS_AT_ONCE);
  #servers: Server[];

  constructor(readonly settings: ResolverSettings) {
    this.#servers = settings.servers;
  }

  async #ask(question: Question, deadline: number): Promise<Reply> {
    const failures = new Map<string, string>();
    const { attempts, timeout } = this.settings;
    for (let round = 0; round < attempts; round++) {
      const servers = this.#servers;
      for (const [index, server] of servers.entries()) {
        // However little time there is, every server gets its turn.
        const share = (deadline - performance.now()) / (servers.length - index);
        if (share <= 0) break;
        try {
          const reply = await exchange(server, question, Math.min(timeout * 1000, share));
          const shortcoming = shortcomingOf(reply);
          if (shortcoming) throw new Error(shortcoming);
          this.#servers = [server, ...servers.filter((other) => other !== server)];
          return reply;
        } catch (error) {
          failures.set(label(server), causeOf(error));
        }
      }
    }
    const reasons = Array.from(failures, ([server, reason]) => `${server} ${reason}`);
    throw new NoAnswer(
      `no answer from the name servers: ${reasons.join(", ") || "timed out"}`,
      reasons.length > 0 && reasons.every((reason) => /REFUSED|NOTIMP|not serve/.test(reason)),
    );
  }

  /**
   * The TXT records of `name`, each with its strings joined; none if there is no such name.
   * @param deadline When to give up, on the clock of `performance.now`.
   */
  async texts(name: string, dnsClass: string, deadline: number): Promise<string[]> {
    for (let aliases = 0; aliases <= MAX_ALIASES;) {
      const question = { name, type: "TXT", class: dnsClass };
      const reply = await this.#limit(() => this.#ask(question, deadline));
      const dataOf = (type: string): unknown[] =>
        reply.answers.filter((answer) =>
          answer.type === type && answer.class === dnsClass && sameName(answer.name, name)
        ).map(({ data }) => data);
      for (let target; ([target] = dataOf("CNAME"), target) && aliases++ <= MAX_ALIASES;) {
        name = String(target);
      }
      const texts = (dataOf("TXT") as Uint8Array[][]).map((strings) =>
        decodeLeniently(Buffer.concat(strings))
      );
      // A server that does not hold an alias's target leaves it to us to ask again.
      const isFinal = texts.length || name === question.name || rcodeOf(reply) === "NXDOMAIN";
      if (isFinal && aliases <= MAX_ALIASES) return texts;
    }
    throw new LockerError(ExitCode.badName, `the DNS aliases of ${name} loop, or go over 8 deep`);
  }
}

import type { Question } from "dns-packet";
import { Buffer } from "node:buffer";
import { causeOf, ExitCode, LockerError } from "../os/error.ts";
import { decodeLeniently } from "../os/text_file.ts";
import { createLimiter, sleep } from "../os/waiting.ts";
import { exchange, type Reply, sameName } from "./exchange.ts";
import type { ResolverSettings, Server } from "./settings.ts";

const RCODES = ["NOERROR", "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED"];
const AUTHORITATIVE = 0x0400;
const RECURSION_AVAILABLE = 0x0080;
const MAX_ALIASES = 8;
const HEAD_START_MS = 200;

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

  /** Asks each server a moment after the last, or when that fails, and takes the first good answer. */
  async #round(
    question: Question,
    deadline: number,
    failures: Map<string, string>,
  ): Promise<Reply | undefined> {
    const [servers, abort] = [this.#servers, new AbortController()];
    const { timeout, useTcp = false } = this.settings;
    let turn: Promise<unknown> = Promise.resolve();
    const asked = servers.map((server) => {
      const started = turn;
      const asking = started.then(async () => {
        const ms = Math.min(timeout * 1000, deadline - performance.now());
        if (ms <= 0 || abort.signal.aborted) return Promise.reject();
        try {
          const reply = await exchange(server, question, ms, useTcp, abort.signal);
          const shortcoming = shortcomingOf(reply);
          if (shortcoming) throw new Error(shortcoming);
          return { server, reply };
        } catch (error) {
          failures.set(label(server), causeOf(error));
          throw error;
        }
      });
      if (server !== servers.at(-1)) {
        const head = Math.min(HEAD_START_MS, (deadline - performance.now()) / servers.length);
        turn = Promise.race([
          started.then(() => sleep(head)),
          asking.then(() => new Promise(() => {}), () => {}),
        ]);
      }
      return asking;
    });
    const { server, reply } = await Promise.any(asked).catch(() => undefined) ?? {};
    abort.abort();
    if (server) this.#servers = [server, ...servers.filter((other) => other !== server)];
    return reply;
  }

  async #ask(question: Question, deadline: number): Promise<Reply> {
    const failures = new Map<string, string>();
    for (let round = 0; round < this.settings.attempts; round++) {
      const reply = await this.#round(question, deadline, failures);
      if (reply) return reply;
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

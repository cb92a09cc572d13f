import type { Question } from "dns-packet";
import { badNameError, causeOf, ExitCode, LockerError } from "../os/error.ts";
import { decodeLeniently } from "../os/text_file.ts";
import { createLimiter, sleep } from "../os/waiting.ts";
import { checkPermitted, exchange, type Reply, sameName } from "./exchange.ts";
import type { ResolverSettings, Server } from "./settings.ts";

// A DNS client that handles retries, several servers and CNAMEs. exchange.ts sends each query.

const RCODES = ["NOERROR", "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED"];
// These two are bits in a reply's flags, whose lowest four bits are an index into `RCODES`.
const AUTHORITATIVE = 0x0400;
const RECURSION_AVAILABLE = 0x0080;
const MAX_ALIASES = 8;
const HEAD_START_MS = 200;

// More concurrent queries would overflow the receive buffer of a small server. Each query also
// takes a file descriptor, and a command must work with `ulimit -n 128`.
// Deno frees a closed socket only on the next turn of the event loop, so twice this many can be open.
const MAX_QUESTIONS_AT_ONCE = 24;

/** No server gave an answer. */
export class NoAnswer extends LockerError {
  /** @param refused Every server replied, but none serves this class or domain. */
  constructor(message: string, readonly refused: boolean) {
    super(ExitCode.unreachable, message);
  }
}

function rcodeOf({ flags }: Reply): string {
  return RCODES[flags & 0xf] ?? `error ${flags & 0xf}`;
}

/** Returns why `reply` is unusable and the next server must be asked, or `undefined` if usable. */
function whyUnusable(reply: Reply): string | undefined {
  const rcode = rcodeOf(reply);
  if (rcode === "NXDOMAIN") return undefined;
  if (rcode !== "NOERROR") return `answered ${rcode}`;
  // An empty reply from a server that neither has the zone nor recurses says nothing of the name.
  const isReferral = !reply.answers.length &&
    !(reply.flags & (AUTHORITATIVE | RECURSION_AVAILABLE));
  return isReferral ? "does not serve that domain" : undefined;
}

function formatServer({ hostname, port }: Server): string {
  if (port === 53) return hostname;
  return hostname.includes(":") ? `[${hostname}]:${port}` : `${hostname}:${port}`;
}

/** Returns the data of the answer records of `type` that match the name and class of `question`. */
function answerData({ answers }: Reply, type: string, question: Question): unknown[] {
  return answers
    .filter((answer) =>
      answer.type === type && answer.class === question.class &&
      sameName(answer.name, question.name)
    )
    .map(({ data }) => data);
}

/** Resolves if `promise` fails, and otherwise never. */
function whenRejected(promise: Promise<unknown>): Promise<unknown> {
  return promise.then(() => new Promise(() => {}), () => {});
}

/** The state of one question, shared by the attempts at all servers. */
interface PendingQuestion {
  question: Question;
  deadline: number;
  /** Why each server gave no answer. */
  failures: Map<string, string>;
}

/** A stub resolver for TXT records. */
export class DnsClient {
  readonly #limit = createLimiter(MAX_QUESTIONS_AT_ONCE);
  #servers: Server[];

  constructor(readonly settings: ResolverSettings) {
    settings.servers.forEach(checkPermitted);
    this.#servers = settings.servers;
  }

  /** Asks one server. Rejects unless the reply is usable, and records the reason in `failures`. */
  async #askServer(
    server: Server,
    { question, deadline, failures }: PendingQuestion,
    signal: AbortSignal,
  ): Promise<{ server: Server; reply: Reply }> {
    const { timeout, useTcp = false } = this.settings;
    const ms = Math.min(timeout * 1000, deadline - performance.now());
    if (ms <= 0 || signal.aborted) throw new Error("was not asked");
    try {
      const reply = await exchange(server, question, { ms, useTcp, signal });
      const problem = whyUnusable(reply);
      if (problem) throw new Error(problem);
      return { server, reply };
    } catch (error) {
      failures.set(formatServer(server), causeOf(error));
      throw error;
    }
  }

  /**
   * Races the servers with staggered starts, and returns the first usable reply. Each server is
   * asked when the previous one has failed or has had its head start. The winner goes first next
   * time.
   */
  async #askAllServers(pending: PendingQuestion): Promise<Reply | undefined> {
    const servers = this.#servers;
    const abort = new AbortController();
    let nextStart: Promise<unknown> = Promise.resolve();
    const attempts = servers.map((server) => {
      const started = nextStart;
      const attempt = started.then(() => this.#askServer(server, pending, abort.signal));
      if (server !== servers.at(-1)) {
        // If time is short, the head start shrinks so that every server is still asked.
        const share = (pending.deadline - performance.now()) / servers.length;
        const headStart = started.then(() => sleep(Math.min(HEAD_START_MS, share)));
        nextStart = Promise.race([headStart, whenRejected(attempt)]);
      }
      return attempt;
    });
    const { server, reply } = await Promise.any(attempts).catch(() => undefined) ?? {};
    abort.abort();
    if (server) this.#servers = [server, ...servers.filter((other) => other !== server)];
    return reply;
  }

  async #askWithRetries(question: Question, deadline: number): Promise<Reply> {
    const failures = new Map<string, string>();
    for (let round = 0; round < this.settings.attempts; round++) {
      const reply = await this.#askAllServers({ question, deadline, failures });
      if (reply) return reply;
    }
    const reasons = Array.from(failures, ([server, reason]) => `${server} ${reason}`);
    throw new NoAnswer(
      `no answer from the name servers: ${reasons.join(", ") || "timed out"}`,
      reasons.length > 0 && reasons.every((reason) => /REFUSED|NOTIMP|not serve/.test(reason)),
    );
  }

  /**
   * Returns the TXT records of `name`, each with its strings joined, or none if the name does not
   * exist. Follows CNAMEs.
   * @param deadline When to give up, as a `performance.now()` time.
   */
  async texts(name: string, dnsClass: string, deadline: number): Promise<string[]> {
    let aliases = 0;
    while (aliases <= MAX_ALIASES) {
      const question = { name, type: "TXT", class: dnsClass };
      const reply = await this.#limit(() => this.#askWithRetries(question, deadline));
      // `dataOf` reads the current `name`, which the next loop moves along the reply's CNAMEs.
      const dataOf = (type: string): unknown[] => answerData(reply, type, { ...question, name });
      while (aliases <= MAX_ALIASES) {
        const [target] = dataOf("CNAME");
        if (!target) break;
        name = String(target);
        aliases++;
      }
      const records = dataOf("TXT") as Uint8Array[][];
      const texts = records.map((strings) =>
        decodeLeniently(Uint8Array.from(strings.flatMap((bytes) => [...bytes])))
      );
      // The reply is final if it has records, has no CNAME, or says that the name does not exist.
      // Otherwise the outer loop asks for the last CNAME's target.
      const isFinal = texts.length || name === question.name || rcodeOf(reply) === "NXDOMAIN";
      if (isFinal && aliases <= MAX_ALIASES) return texts;
    }
    throw badNameError(`the DNS aliases of ${name} loop, or go over 8 deep`);
  }
}

import type { Question } from "dns-packet";
import { badNameError, causeOf, ExitCode, LockerError } from "../os/error.ts";
import { decodeLeniently } from "../os/text_file.ts";
import { createLimiter, sleep } from "../os/waiting.ts";
import { checkPermitted, exchange, type Reply, sameName } from "./exchange.ts";
import type { ResolverSettings, Server } from "./settings.ts";

const RCODES = ["NOERROR", "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED"];
const AUTHORITATIVE = 0x0400;
const RECURSION_AVAILABLE = 0x0080;
const MAX_ALIASES = 8;
const HEAD_START_MS = 200;

// More at once would overflow the receive buffer of a small server.
// Each takes a descriptor, and 128 must do for any number of lockers.
const MAX_QUESTIONS_AT_ONCE = 32;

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
function whyUnusable(reply: Reply): string | undefined {
  const rcode = rcodeOf(reply);
  if (rcode === "NXDOMAIN") return undefined;
  if (rcode !== "NOERROR") return `answered ${rcode}`;
  const isReferral = !reply.answers.length &&
    !(reply.flags & (AUTHORITATIVE | RECURSION_AVAILABLE));
  return isReferral ? "does not serve that domain" : undefined;
}

function formatServer({ hostname, port }: Server): string {
  if (port === 53) return hostname;
  return hostname.includes(":") ? `[${hostname}]:${port}` : `${hostname}:${port}`;
}

/** The data of the answers of `type` to `question`. */
function dataIn({ answers }: Reply, type: string, question: Question): unknown[] {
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

/** A question on its way through the servers. */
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

  /** Rejects unless `server` settles the question. */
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
      const shortcoming = whyUnusable(reply);
      if (shortcoming) throw new Error(shortcoming);
      return { server, reply };
    } catch (error) {
      failures.set(formatServer(server), causeOf(error));
      throw error;
    }
  }

  /** Asks each server a moment after the last, or when that fails, and takes the first good answer. */
  async #round(inquiry: PendingQuestion): Promise<Reply | undefined> {
    const servers = this.#servers;
    const abort = new AbortController();
    let turn: Promise<unknown> = Promise.resolve();
    const asked = servers.map((server) => {
      const started = turn;
      const asking = started.then(() => this.#askServer(server, inquiry, abort.signal));
      if (server !== servers.at(-1)) {
        const share = (inquiry.deadline - performance.now()) / servers.length;
        const headStart = started.then(() => sleep(Math.min(HEAD_START_MS, share)));
        turn = Promise.race([headStart, whenRejected(asking)]);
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
      const reply = await this.#round({ question, deadline, failures });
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
    let aliases = 0;
    while (aliases <= MAX_ALIASES) {
      const question = { name, type: "TXT", class: dnsClass };
      const reply = await this.#limit(() => this.#ask(question, deadline));
      const dataOf = (type: string): unknown[] => dataIn(reply, type, { ...question, name });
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
      // A server that does not hold an alias's target leaves it to us to ask again.
      const isFinal = texts.length || name === question.name || rcodeOf(reply) === "NXDOMAIN";
      if (isFinal && aliases <= MAX_ALIASES) return texts;
    }
    throw badNameError(`the DNS aliases of ${name} loop, or go over 8 deep`);
  }
}

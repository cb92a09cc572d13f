import { splitDomain } from "../model/request.ts";
import { badNameError } from "../os/error.ts";
import { encode } from "../os/files.ts";
import { DnsClient, NoAnswer } from "./dns.ts";
import type { HesiodSettings, ResolverSettings } from "./settings.ts";

const MAX_LABEL_BYTES = 63;
const MAX_NAME_BYTES = 253;

/** Returns why `name` is not a valid DNS name, or `undefined` if it is valid. */
function whyNotDnsName(name: string): string | undefined {
  const labels = name.split(".");
  if (labels.includes("")) return "it has an empty part";
  if (labels.some((label) => encode(label).length > MAX_LABEL_BYTES)) {
    return "a part is over 63 bytes";
  }
  if (encode(name).length > MAX_NAME_BYTES) return "it is over 253 bytes";
  return undefined;
}

/**
 * Builds the DNS name BASE.TYPE.LHS.RHS, such as `gnu.filsys.ns.example.org`. There, hesiod.conf's
 * `lhs` is `.ns`, and its `rhs` is `.example.org`.
 */
function domainName(base: string, type: string, lhs: string, rhs: string): string {
  const domain = [lhs, rhs].map((part) => part.replace(/^\.|\.$/g, "")).filter(Boolean);
  const name = [base, type, ...domain].join(".");
  const problem = whyNotDnsName(name);
  if (problem) throw badNameError(`DNS cannot carry the name ${name}: ${problem}`);
  return name;
}

/** A client for Hesiod, Athena's directory service, which stores records as DNS TXT records. */
export class Hesiod {
  readonly #dns: DnsClient;

  constructor(readonly settings: HesiodSettings, resolver: ResolverSettings) {
    this.#dns = new DnsClient(resolver);
  }

  /** Returns the records of the first DNS class that has any. The classes share the time left. */
  async #queryEachClass(name: string, deadline: number): Promise<string[]> {
    const { classes } = this.settings;
    const failures: NoAnswer[] = [];
    for (const [index, dnsClass] of classes.entries()) {
      const now = performance.now();
      try {
        const classDeadline = now + (deadline - now) / (classes.length - index);
        const texts = await this.#dns.texts(name, dnsClass, classDeadline);
        if (texts.length) return texts;
      } catch (error) {
        if (!(error instanceof NoAnswer)) throw error;
        failures.push(error);
      }
    }
    // No class has records, so a failure such as a timeout is an error. But most servers refuse HS,
    // Hesiod's own DNS class, so a refusal is an error only if every class failed.
    const failure = failures.find(({ refused }) => !refused || failures.length === classes.length);
    if (failure) throw failure;
    return [];
  }

  /** Looks up one name. If hesiod.conf has no `lhs`, tries `.ns` first and then no `lhs`. */
  async #lookUp(
    base: string,
    type: string,
    rhs: string,
    deadline: number,
  ): Promise<{ dnsName: string; texts: string[] }> {
    const { lhs } = this.settings;
    const dnsName = domainName(base, type, lhs ?? ".ns", rhs);
    const texts = await this.#queryEachClass(dnsName, deadline);
    if (texts.length || lhs !== undefined) return { dnsName, texts };
    const withoutLhs = domainName(base, type, "", rhs);
    try {
      return { dnsName: withoutLhs, texts: await this.#queryEachClass(withoutLhs, deadline) };
    } catch (error) {
      // A server that has only the `.ns` zone refuses this name, which means that it has no record.
      if (error instanceof NoAnswer && error.refused) return { dnsName: withoutLhs, texts: [] };
      throw error;
    }
  }

  /**
   * Returns the `rhs` for `NAME@DOMAIN`. A DOMAIN with a dot is used as it is. One without a dot is
   * a short name, whose `rhs-extension` record in Hesiod gives the full domain.
   */
  async #domainOf(domain: string | undefined, deadline: number): Promise<string> {
    const { rhs } = this.settings;
    if (domain === undefined) return rhs;
    if (domain.includes(".")) return domain;
    const { texts: [found] } = await this.#lookUp(domain, "rhs-extension", rhs, deadline);
    if (!found) throw badNameError(`Hesiod knows no domain called ${domain}`);
    return found.trim();
  }

  /** Returns the `filsys` records of `NAME` or `NAME@DOMAIN`, and the DNS name that was queried. */
  async filesystems(name: string, seconds: number): Promise<{ dnsName: string; texts: string[] }> {
    const deadline = performance.now() + seconds * 1000;
    const { base, domain } = splitDomain(name);
    return await this.#lookUp(base, "filsys", await this.#domainOf(domain, deadline), deadline);
  }
}

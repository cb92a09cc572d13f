import { splitDomain } from "../model/request.ts";
import { badNameError } from "../os/error.ts";
import { encode } from "../os/files.ts";
import { DnsClient, NoAnswer } from "./dns.ts";
import type { HesiodSettings, ResolverSettings } from "./settings.ts";

const MAX_LABEL_BYTES = 63;
const MAX_NAME_BYTES = 253;

/** Why DNS cannot carry `name`. */
function whyNotDnsName(name: string): string | undefined {
  const labels = name.split(".");
  if (labels.includes("")) return "it has an empty part";
  if (labels.some((label) => encode(label).length > MAX_LABEL_BYTES)) {
    return "a part is over 63 bytes";
  }
  if (encode(name).length > MAX_NAME_BYTES) return "it is over 253 bytes";
  return undefined;
}

function domainName(base: string, type: string, lhs: string, rhs: string): string {
  const domain = [lhs, rhs].map((part) => part.replace(/^\.|\.$/g, "")).filter(Boolean);
  const name = [base, type, ...domain].join(".");
  const flaw = whyNotDnsName(name);
  if (flaw) throw badNameError(`DNS cannot carry the name ${name}: ${flaw}`);
  return name;
}

/** A Hesiod client: names in, the text of DNS records out. */
export class Hesiod {
  readonly #dns: DnsClient;

  constructor(readonly settings: HesiodSettings, resolver: ResolverSettings) {
    this.#dns = new DnsClient(resolver);
  }

  async #inAnyClass(name: string, deadline: number): Promise<string[]> {
    const { classes } = this.settings;
    const failures: NoAnswer[] = [];
    for (const [index, dnsClass] of classes.entries()) {
      const now = performance.now();
      try {
        const share = now + (deadline - now) / (classes.length - index);
        const texts = await this.#dns.texts(name, dnsClass, share);
        if (texts.length) return texts;
      } catch (error) {
        if (!(error instanceof NoAnswer)) throw error;
        failures.push(error);
      }
    }
    // Most servers refuse class HS. That casts no doubt on a "no such name" in the other class.
    const failure = failures.find(({ refused }) => !refused || failures.length === classes.length);
    if (failure) throw failure;
    return [];
  }

  async #lookUp(
    base: string,
    type: string,
    rhs: string,
    deadline: number,
  ): Promise<{ dnsName: string; texts: string[] }> {
    const { lhs } = this.settings;
    const dnsName = domainName(base, type, lhs ?? ".ns", rhs);
    const texts = await this.#inAnyClass(dnsName, deadline);
    if (texts.length || lhs !== undefined) return { dnsName, texts };
    const bare = domainName(base, type, "", rhs);
    try {
      return { dnsName: bare, texts: await this.#inAnyClass(bare, deadline) };
    } catch (error) {
      // A server that holds only the zone under .ns refuses this one.
      if (error instanceof NoAnswer && error.refused) return { dnsName: bare, texts: [] };
      throw error;
    }
  }

  async #domainOf(domain: string | undefined, deadline: number): Promise<string> {
    const { rhs } = this.settings;
    if (domain === undefined) return rhs;
    if (domain.includes(".")) return domain;
    const { texts: [found] } = await this.#lookUp(domain, "rhs-extension", rhs, deadline);
    if (!found) throw badNameError(`Hesiod knows no domain called ${domain}`);
    return found.trim();
  }

  /** The `filsys` records of `name`, `name@domain` or `name@word`, and where DNS has them. */
  async filesystems(name: string, seconds: number): Promise<{ dnsName: string; texts: string[] }> {
    const deadline = performance.now() + seconds * 1000;
    const { base, domain } = splitDomain(name);
    return await this.#lookUp(base, "filsys", await this.#domainOf(domain, deadline), deadline);
  }
}

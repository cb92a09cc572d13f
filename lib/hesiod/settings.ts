import type { Environment } from "../os/environment.ts";
import { inputError } from "../os/error.ts";
import { readLines, wordsOf } from "../os/text_file.ts";

// Reads the settings for Hesiod lookups from hesiod.conf, resolv.conf and the environment.

/** The settings of hesiod.conf. A locker is looked up as NAME.filsys + `lhs` + `rhs`. */
export interface HesiodSettings {
  /** If this is unset, `.ns` is tried first and then the empty string. */
  lhs?: string;
  /** The domain, such as `.example.org`. */
  rhs: string;
  /** The DNS classes to ask, in order: `IN`, or Hesiod's own `HS`. */
  classes: string[];
}

/** The address of a name server. */
export interface Server {
  hostname: string;
  port: number;
}

/** The name servers to ask, and the time limits and retries, as in resolv.conf. */
export interface ResolverSettings {
  servers: Server[];
  /** Seconds for one try at one server. */
  timeout: number;
  /** How many times to go through the list of servers. */
  attempts: number;
  /** Always use TCP (`options use-vc`). */
  useTcp?: boolean;
}

const DNS_PORT = 53;
const MAX_NAMESERVERS = 3;

function fail(where: string, message: string): never {
  throw inputError(`${where}: ${message}`);
}

/**
 * Reads hesiod.conf. Returns `undefined`, meaning that Hesiod is off, if the file is missing or
 * empty and `HES_DOMAIN` is unset.
 */
export function readHesiodSettings(env: Environment): HesiodSettings | undefined {
  const path = env.HESIOD_CONFIG || "/etc/hesiod.conf";
  const settings: HesiodSettings = { rhs: "", classes: ["IN"] };
  let hasContent = false;
  for (const [index, line] of (readLines(path) ?? []).entries()) {
    const [key, ...values] = wordsOf(line.replace(/#.*/s, "").replace(/[=,]/g, " "));
    const name = key?.toLowerCase();
    const where = `${path}:${index + 1}`;
    hasContent ||= name !== undefined;
    if (name === "lhs" || name === "rhs") {
      const [value = ""] = values;
      if (values.length > 1 || /["';]/.test(value)) {
        fail(where, `${name} must be one domain, unquoted`);
      }
      settings[name] = value;
    } else if (name === "classes") {
      settings.classes = values.map((value) => value.toUpperCase());
      if (!/^(?:IN|HS)(?:,(?:IN|HS))?$/.test(settings.classes.join())) {
        fail(where, "classes must be IN, HS or both");
      }
    }
  }
  settings.rhs = env.HES_DOMAIN || settings.rhs;
  if (!settings.rhs && hasContent) {
    fail(path, "no rhs line names the domain, as in rhs=.example.org");
  }
  return settings.rhs ? settings : undefined;
}

/** Whether `text` looks like an IPv6 address, such as `fe80::1%eth0`, or is a full IPv4 one. */
function isAddress(text: string): boolean {
  if (text.includes(":")) return /^[\da-f:.]+(?:%[\w.-]+)?$/i.test(text) && /:.*:/.test(text);
  return /^(?:\d{1,3}\.){3}\d{1,3}$/.test(text) && text.split(".").every((part) => +part < 256);
}

/** Parses an address as the C library does: `127.1` is valid, and all zeroes means loopback. */
function parseAddress(text: string): string | undefined {
  // The URL parser knows the same short and hexadecimal forms as inet_aton.
  const isNumeric = /^(?:0x[\da-f]+|\d+)(?:\.(?:0x[\da-f]+|\d+)){0,3}$/i.test(text);
  const address = isNumeric ? URL.parse(`http://${text}`)?.hostname ?? "" : text;
  if (!isAddress(address)) return undefined;
  if (address === "0.0.0.0") return "127.0.0.1";
  return /^[0:]+$/.test(address) ? "::1" : address;
}

/** Reads `address`, `address:port` or `[address]:port`. */
function parseServer(text: string): Server {
  const [, hostname = text, port = DNS_PORT] = /^\[(.*)\](?::(\d+))?$/.exec(text) ??
    /^([^:]*):(\d+)$/.exec(text) ?? [];
  if (!isAddress(hostname) || +port < 1 || +port > 65535) {
    fail("HESIOD_SERVERS", `"${text}" is not an IP address with an optional port`);
  }
  return { hostname: parseAddress(hostname) ?? hostname, port: +port };
}

function addNameserver({ servers }: ResolverSettings, address = ""): void {
  const hostname = parseAddress(address);
  if (hostname && servers.length < MAX_NAMESERVERS) servers.push({ hostname, port: DNS_PORT });
}

/** Applies one of resolv.conf's `options`, such as `timeout:3`, within the C library's bounds. */
function applyOption(settings: ResolverSettings, option: string): void {
  const [, name, number] = /^([\w-]+)(?::(\d+))?$/.exec(option.toLowerCase()) ?? [];
  if (name === "timeout") settings.timeout = Math.min(Number(number) || 1, 30);
  if (name === "attempts") settings.attempts = Math.min(Number(number) || 1, 5);
  if (name === "use-vc") settings.useTcp = true;
}

/** Reads resolv.conf and `HESIOD_SERVERS`. The defaults and bounds are those of the C library. */
export function readResolverSettings(
  env: Environment,
  path = "/etc/resolv.conf",
): ResolverSettings {
  const settings: ResolverSettings = { servers: [], timeout: 5, attempts: 2 };
  const lines = [...readLines(path) ?? [], `options ${env.RES_OPTIONS ?? ""}`];
  for (const line of lines) {
    const [first = "", ...values] = wordsOf(line.replace(/[#;].*/s, ""));
    const keyword = first.toLowerCase();
    if (keyword === "nameserver") addNameserver(settings, values[0]);
    if (keyword === "options") values.forEach((option) => applyOption(settings, option));
  }
  const fromVariable = wordsOf(env.HESIOD_SERVERS?.replaceAll(",", " ") ?? "").map(parseServer);
  if (fromVariable.length) settings.servers = fromVariable;
  if (!settings.servers.length) settings.servers = [{ hostname: "127.0.0.1", port: DNS_PORT }];
  return settings;
}

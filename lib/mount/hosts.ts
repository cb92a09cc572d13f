import { type Entry, NO_ADDRESS } from "../attachtab/entry.ts";
import { ExitCode, LockerError } from "../error.ts";
import { runProgram } from "../program.ts";
import type { Site } from "../site.ts";
import { FILESYSTEM_TYPES } from "./types.ts";

const IPV4 = /(?<![\w.:])\d+\.\d+\.\d+\.\d+(?![\w.])/;

// A server that is up accepts a connection at once, so there is no need to wait for `timeout`.
const CONNECT_SECONDS = 5;

/** Checks that `host` is a name or an address, and so cannot be read as an option. */
export function validHost(host = ""): string {
  if (/^(?:[a-z\d][\w.-]*|\[[\da-f:.]+\])$/i.test(host)) return host;
  throw new LockerError(ExitCode.badName, `"${host}" is not a host name`);
}

/** The directory that stands for `host` in a default mountpoint. */
export function hostLabel(host: string): string {
  if (host.startsWith("[")) return host.slice(1, -1).replaceAll(":", "-");
  return IPV4.exec(host)?.[0] === host ? host : host.replace(/\..*/, "").toLowerCase();
}

/** The IPv4 address of `host`, or `0.0.0.0` if it has only others. Throws if it has none. */
export function addressOf(site: Site, host: string): Promise<string> {
  return site.once(`address ${host}`, async () => {
    if (validHost(host).startsWith("[")) return NO_ADDRESS;
    if (IPV4.exec(host)?.[0] === host) return host;
    // Deno's own resolver would miss /etc/hosts and the other name services.
    const { stdout } = await runProgram(
      site,
      Deno.build.os === "darwin"
        ? ["dscacheutil", "-q", "host", "-a", "name", host]
        : ["getent", "ahosts", host],
    );
    if (!stdout.trim()) throw new LockerError(ExitCode.unreachable, `cannot find the host ${host}`);
    return IPV4.exec(stdout)?.[0] ?? NO_ADDRESS;
  });
}

/** Throws if `host` is unknown or silent. A refusal is left for the real client to explain. */
export async function checkAnswers(site: Site, host: string, port: number): Promise<void> {
  const address = await addressOf(site, host);
  const abort = new AbortController();
  const hostname = address === NO_ADDRESS ? host.replace(/^\[|\]$/g, "") : address;
  const attempt = Deno.connect({ hostname, port, signal: abort.signal })
    .then((connection) => connection.close(), () => {});
  await site.wait(host, attempt, {
    seconds: Math.min(CONNECT_SECONDS, site.config.timeout),
    cancel: () => abort.abort(),
  });
}

/** Those of `entries` that `host` serves, by whichever of its names. */
export async function servedBy<T extends Entry>(
  site: Site,
  host: string,
  entries: T[],
): Promise<T[]> {
  const hasName = (entry: T): boolean =>
    FILESYSTEM_TYPES.get(entry.type)?.hostOf?.(entry).toLowerCase() === host.toLowerCase();
  // A server that has left DNS must still be known by the name that it was attached under.
  const address = await addressOf(site, host).catch((error) => {
    if (!entries.some(hasName)) throw error;
  });
  return entries.filter((entry) =>
    hasName(entry) || address !== NO_ADDRESS && entry.address === address
  );
}

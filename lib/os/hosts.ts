import { badNameError, ExitCode, isMissingPermission, LockerError } from "./error.ts";
import { runProgram } from "./program.ts";
import type { System } from "./system.ts";

// Validates and resolves the host names of file servers, and checks that a server responds.

/**
 * The address recorded for a filesystem that has no server, or whose server has no IPv4 address.
 */
export const NO_ADDRESS = "0.0.0.0";

/** Finds an IPv4 address in text, but not one inside a name or an IPv6 address. */
const IPV4 = /(?<![\w.:])\d+\.\d+\.\d+\.\d+(?![\w.])/;

// A server that is up accepts a connection at once, so this wait is kept short.
const CONNECT_SECONDS = 5;

function isIpv4(host: string): boolean {
  return IPV4.exec(host)?.[0] === host;
}

/** Returns `host` if it is a name or an address, and so cannot be mistaken for an option. */
export function validHost(host = ""): string {
  if (/^(?:[a-z\d][\w.-]*|\[[\da-f:.]+\])$/i.test(host)) return host;
  throw badNameError(`"${host}" is not a host name`);
}

/** Returns the directory name for `host` in a default mountpoint: `fs1` for `FS1.example.org`. */
export function hostLabel(host: string): string {
  if (host.startsWith("[")) return host.slice(1, -1).replaceAll(":", "-");
  return isIpv4(host) ? host : host.replace(/\..*/, "").toLowerCase();
}

/**
 * Returns the IPv4 address of `host`, or `0.0.0.0` if it has only IPv6. Throws if it is unknown.
 */
export function addressOf(system: System, host: string): Promise<string> {
  return system.once(`address ${host}`, async () => {
    if (validHost(host).startsWith("[")) return NO_ADDRESS;
    if (isIpv4(host)) return host;
    // Deno's own resolver would miss /etc/hosts and the other name services.
    const { stdout } = await runProgram(
      system,
      Deno.build.os === "darwin"
        ? ["dscacheutil", "-q", "host", "-a", "name", host]
        : ["getent", "ahosts", host],
    );
    if (!stdout.trim()) throw new LockerError(ExitCode.unreachable, `cannot find the host ${host}`);
    return IPV4.exec(stdout)?.[0] ?? NO_ADDRESS;
  });
}

async function canConnect(options: Deno.ConnectOptions): Promise<boolean> {
  const connection = await Deno.connect(options).catch((error) => {
    if (isMissingPermission(error)) throw error;
  });
  connection?.close();
  return connection !== undefined;
}

/**
 * Whether `host` accepts a TCP connection on `port`. Throws if the host is unknown or times out. A
 * refused connection only returns false, so that the mount program can report the error itself.
 */
export async function acceptsConnection(
  system: System,
  host: string,
  port: number,
  seconds: number,
): Promise<boolean> {
  const address = await addressOf(system, host);
  const abort = new AbortController();
  const hostname = address === NO_ADDRESS ? host.replace(/^\[|\]$/g, "") : address;
  const attempt = canConnect({ hostname, port, signal: abort.signal });
  return await system.wait(host, attempt, {
    seconds: Math.min(CONNECT_SECONDS, seconds),
    cancel: () => abort.abort(),
  });
}

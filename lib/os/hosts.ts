import { badNameError, ExitCode, isMissingPermission, LockerError } from "./error.ts";
import { runProgram } from "./program.ts";
import type { System } from "./system.ts";

/** The address of what has no server, or one without IPv4. */
export const NO_ADDRESS = "0.0.0.0";

const IPV4 = /(?<![\w.:])\d+\.\d+\.\d+\.\d+(?![\w.])/;

// A server that is up accepts a connection at once, so there is no need to wait for `timeout`.
const CONNECT_SECONDS = 5;

function isIpv4(host: string): boolean {
  return IPV4.exec(host)?.[0] === host;
}

/** Checks that `host` is a name or an address, and so cannot be read as an option. */
export function validHost(host = ""): string {
  if (/^(?:[a-z\d][\w.-]*|\[[\da-f:.]+\])$/i.test(host)) return host;
  throw badNameError(`"${host}" is not a host name`);
}

/** The directory that stands for `host` in a default mountpoint. */
export function hostLabel(host: string): string {
  if (host.startsWith("[")) return host.slice(1, -1).replaceAll(":", "-");
  return isIpv4(host) ? host : host.replace(/\..*/, "").toLowerCase();
}

/** The IPv4 address of `host`, or `0.0.0.0` if it has only others. Throws if it has none. */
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

async function accepts(options: Deno.ConnectOptions): Promise<boolean> {
  const connection = await Deno.connect(options).catch((error) => {
    if (isMissingPermission(error)) throw error;
  });
  connection?.close();
  return connection !== undefined;
}

/** Throws if `host` is unknown or silent. A refusal gives false, for the real client to explain. */
export async function checkAnswers(
  system: System,
  host: string,
  port: number,
  seconds: number,
): Promise<boolean> {
  const address = await addressOf(system, host);
  const abort = new AbortController();
  const hostname = address === NO_ADDRESS ? host.replace(/^\[|\]$/g, "") : address;
  const attempt = accepts({ hostname, port, signal: abort.signal });
  return await system.wait(host, attempt, {
    seconds: Math.min(CONNECT_SECONDS, seconds),
    cancel: () => abort.abort(),
  });
}

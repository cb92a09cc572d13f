import { ExitCode, LockerError } from "../os/error.ts";
import { ifExists, ifPossible } from "../os/file_errors.ts";
import { encode, tryRemove } from "../os/files.ts";
import { mountAt } from "../os/mount_table.ts";
import { errorOutputOf, requireProgram, runProgram } from "../os/program.ts";
import { shellCode } from "../os/shell_code.ts";
import { sleep } from "../os/waiting.ts";
import type { Site } from "../site.ts";
import { diagnose, type Diagnoses, unmount } from "./mounting.ts";

// Connects to the remote disk of an `RVD` filesystem, called a "pack", over the Network Block
// Device protocol. To "spin up" a pack is to start nbdfuse, which presents the disk as a local
// file. To "spin down" is to stop nbdfuse.

/** An export of an NBD server. */
export interface Pack {
  host: string;
  port: number;
  name: string;
  /** Whether to connect read-only. */
  readOnly?: boolean;
}

const NBD_ERRORS: Diagnoses = [
  [/no export named/, ExitCode.noSource],
  [/requires TLS/, ExitCode.needsPassword],
  [/gnutls/, ExitCode.authentication],
  [/could not connect|getaddrinfo|timed out|reset by peer|disconnected/, ExitCode.unreachable],
];

const POLL_INTERVAL_MS = 20;
const MAX_POLLS = 50;

/** The path of the disk file of a pack that is spun up in `directory`. */
export function diskIn(directory: string): string {
  return `${directory}/fuse/disk`;
}

function nbdfuseCommand(directory: string, { readOnly }: Pack, server: string[]): string[] {
  const flags = readOnly ? ["-r"] : [];
  return ["nbdfuse", ...flags, "-P", `${directory}/pid`, diskIn(directory), ...server];
}

/** The command that spins a pack up when its server wants no key. */
export function spinUpCommand(directory: string, pack: Pack): string[] {
  const { host, port, name } = pack;
  return nbdfuseCommand(directory, pack, [`nbd://${host}:${port}/${encodeURIComponent(name)}`]);
}

/** Starts `command` in the background and waits for the disk file. Returns the error, if any. */
async function startNbdfuse(
  site: Site,
  directory: string,
  pack: Pack,
  command: string[],
): Promise<LockerError | undefined> {
  const result = await runProgram(site, [
    "sh",
    "-c",
    shellCode("start_nbdfuse.sh"),
    "sh",
    directory,
    ...command,
  ], {
    what: `the disk server ${pack.host}`,
    // This file is removed if our process is killed.
    secretFile: `${directory}/key`,
  });
  // Only the first line gives the cause; the others follow from it.
  const cause = errorOutputOf({ ...result, stderr: result.stderr.split("\n")[0] ?? "" });
  return result.code ? diagnose(cause, NBD_ERRORS) : undefined;
}

/**
 * The pre-shared keys to try for `password`, in hex. A password such as `cafe` may be the key
 * itself or text to encode, so both `cafe` and `63616665` are tried.
 */
function keysFor(password: string): string[] {
  const asText = Array.from(
    encode(password),
    (byte) => byte.toString(16).padStart(2, "0"),
  ).join("");
  return /^(?:[\da-f]{2})+$/i.test(password) ? [password, asText] : [asText];
}

/** The nbdkit command that acts as a TLS proxy, because nbdfuse accepts no key with a URI. */
function nbdkitCommand({ host, port, name }: Pack, user: string, keyFile: string): string[] {
  return [
    "nbdkit",
    "-s",
    "nbd",
    `hostname=${host.replace(/^\[|\]$/g, "")}`,
    `port=${port}`,
    `export=${name}`,
    "tls=require",
    `tls-username=${user}`,
    `tls-psk=${keyFile}`,
  ];
}

/** Asks for the pack's password, and starts nbdfuse with each key that the password may be. */
async function startWithKey(
  site: Site,
  directory: string,
  pack: Pack,
  user: string,
): Promise<void> {
  await requireProgram(site, "nbdkit", "nbdkit");
  const password = await site.askPassword?.(`Password for ${pack.host}:${pack.name}: `);
  if (password === undefined) {
    throw new LockerError(
      ExitCode.needsPassword,
      "the pack needs a password, and standard input is not a terminal",
    );
  }
  if (!password) throw new LockerError(ExitCode.authentication, "no password was given");
  const keyFile = `${directory}/key`;
  const command = nbdfuseCommand(directory, pack, [
    "--command",
    ...nbdkitCommand(pack, user, keyFile),
  ]);
  for (const key of keysFor(password)) {
    try {
      Deno.writeTextFileSync(keyFile, `${user}:${key}\n`, { mode: 0o600 });
      const error = await startNbdfuse(site, directory, pack, command);
      if (!error) return;
      if (error.code !== ExitCode.authentication) throw error;
    } finally {
      tryRemove(keyFile);
    }
  }
  throw new LockerError(
    ExitCode.authentication,
    `the server does not accept that password for ${user}`,
  );
}

/** Makes a pack appear as a file in `directory`, asking for a password if the server wants one. */
export async function spinUp(
  site: Site,
  directory: string,
  pack: Pack,
  user: string,
): Promise<void> {
  await requireProgram(site, "nbdfuse", "libnbd-bin");
  await spinDown(site, directory);
  Deno.mkdirSync(`${directory}/fuse`, { recursive: true, mode: 0o700 });
  const error = await startNbdfuse(site, directory, pack, spinUpCommand(directory, pack));
  if (error?.code === ExitCode.needsPassword) {
    await startWithKey(site, directory, pack, user);
  } else if (error) throw error;
}

async function pollUntil(isDone: () => boolean | Promise<boolean>): Promise<boolean> {
  for (let polls = 0; polls < MAX_POLLS; polls++) {
    if (await isDone()) return true;
    await sleep(POLL_INTERVAL_MS);
  }
  return false;
}

function isRunning(pid: number): boolean {
  return ifPossible(() => {
    // Older versions of Deno cannot send signal 0. SIGURG is harmless, as it is ignored by default.
    Deno.kill(pid, "SIGURG");
    return true;
  }) ?? false;
}

/** Ends the nbdfuse of `directory`, if there is one, and removes the directory. */
export async function spinDown(site: Site, directory: string): Promise<void> {
  if (!ifExists(() => Deno.lstatSync(directory))) return;
  const fuse = `${directory}/fuse`;
  if (await mountAt(site, fuse)) {
    // Retry, because the loop device releases the disk a moment after its filesystem is unmounted.
    const isUnmounted = await pollUntil(() => unmount(site, fuse).then(() => true, () => false));
    // The last try throws its error.
    if (!isUnmounted) await unmount(site, fuse);
    const pid = Number(ifPossible(() => Deno.readTextFileSync(`${directory}/pid`)));
    // nbdfuse exits once it is unmounted. A missing or empty pid file gives NaN or 0.
    if (pid > 1) await pollUntil(() => !isRunning(pid));
  }
  // The final "" is the directory itself.
  for (const name of ["/key", "/log", "/pid", "/fuse", ""]) {
    ifExists(() => Deno.removeSync(directory + name));
  }
}

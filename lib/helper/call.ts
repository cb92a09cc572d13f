import { ExitCode, LockerError } from "../os/error.ts";
import { encode } from "../os/files.ts";
import { runProgram, SYSTEM_DIRECTORIES } from "../os/program.ts";
import { decodeLeniently } from "../os/text_file.ts";
import type { Site } from "../site.ts";
import { decodeOutcomes, encodeRequest, type Verbs } from "./protocol.ts";

/** The name that the helper signs its own errors with. */
const HELPER_NAME = "attach-helper";

/** Whether sudo would run the helper for this user. It is not run. */
export async function mayCallHelper(site: Site): Promise<boolean> {
  if (!site.helper) return false;
  const asking = runProgram(site, ["sudo", "-n", "-l", "--", site.helper]);
  return await asking.then(({ code }) => code === 0, () => false);
}

/** Runs `args` with the system's own `PATH`, and with `input` as its standard input. */
function spawnWithInput(site: Site, args: string[], input: string): Promise<Deno.CommandOutput> {
  site.debug(`running ${args.join(" ")}`);
  const child = new Deno.Command("/usr/bin/env", {
    args,
    env: { PATH: SYSTEM_DIRECTORIES.join(":") },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  ReadableStream.from([encode(input)]).pipeTo(child.stdin).catch(() => {});
  // The helper keeps to the time limits itself, and could not be killed from here.
  return site.wait("the helper", child.output(), { seconds: Infinity });
}

/** Whether `complaint` is that of sudo or env, so that the helper never ran. */
function isSudoError(complaint: string): boolean {
  return /^(?:sudo|.*env): |sudoers|not allowed to execute/.test(complaint) &&
    !complaint.includes(`${HELPER_NAME}: `);
}

/**
 * Has the helper carry out `requests`.
 * @returns The outcomes of each, or `undefined` if sudo will not run the helper for this user.
 */
export async function callHelper<Verb extends keyof Verbs>(
  site: Site,
  verb: Verb,
  requests: readonly Verbs[Verb]["request"][],
  password?: string,
): Promise<Verbs[Verb]["outcome"][][] | undefined> {
  if (!site.helper) return undefined;
  if (!requests.length) return [];
  const encoded = requests.map((request) => encodeRequest(verb, request));
  const args = ["sudo", "-n", "--", site.helper, verb, ...encoded];
  const input = password === undefined ? "" : `${password}\n`;
  const { code, stdout, stderr } = await spawnWithInput(site, args, input);
  if (code === 0) return decodeOutcomes(decodeLeniently(stdout));

  const complaint = decodeLeniently(stderr).trim();
  site.debug(`the helper did not run: ${complaint}`);
  if (isSudoError(complaint)) return undefined;
  const known = Object.values(ExitCode).find((known) => known === code) ?? ExitCode.failure;
  throw new LockerError(known, complaint || `the helper ended with status ${code}`);
}

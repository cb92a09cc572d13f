import { ExitCode, LockerError } from "../os/error.ts";
import { encode } from "../os/files.ts";
import { runProgram, SYSTEM_DIRECTORIES } from "../os/program.ts";
import { decodeLeniently } from "../os/text_file.ts";
import type { Site } from "../site.ts";
import { decodeOutcomes, encodeRequest, type Verbs } from "./protocol.ts";

// Runs the privileged helper through sudo, from the user's process. cli/helper.ts is the other end.

/** The prefix of the helper's own error messages, which tells them apart from those of sudo. */
const HELPER_NAME = "attach-helper";

/** Asks sudo whether it would run the helper for this user, without running the helper. */
export async function mayCallHelper(site: Site): Promise<boolean> {
  if (!site.helper) return false;
  const query = runProgram(site, ["sudo", "-n", "-l", "--", site.helper]);
  return await query.then(({ code }) => code === 0, () => false);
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
  // The write fails, harmlessly, if the child exits without reading its input.
  ReadableStream.from([encode(input)]).pipeTo(child.stdin).catch(() => {});
  // No time limit: the helper enforces its own, and a user cannot kill a root process anyway.
  return site.wait("the helper", child.output(), { seconds: Infinity });
}

/** Whether `errorOutput` comes from sudo or env, which means that the helper never ran. */
function isSudoError(errorOutput: string): boolean {
  return /^(?:sudo|.*env): |sudoers|not allowed to execute/.test(errorOutput) &&
    !errorOutput.includes(`${HELPER_NAME}: `);
}

/**
 * Runs the helper to carry out `requests`.
 * @returns The outcomes of each request, or `undefined` if sudo refuses to run the helper.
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

  const errorOutput = decodeLeniently(stderr).trim();
  site.debug(`the helper did not run: ${errorOutput}`);
  if (isSudoError(errorOutput)) return undefined;
  const exitCode = Object.values(ExitCode).find((known) => known === code) ?? ExitCode.failure;
  throw new LockerError(exitCode, errorOutput || `the helper ended with status ${code}`);
}

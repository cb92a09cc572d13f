import type { Filesystem } from "../model/filesystem.ts";
import { FILESYSTEM_TYPES } from "../mount/types.ts";
import { toLockerError } from "../os/error.ts";
import { tryStat } from "../os/files.ts";
import { errorOutputOf, MissingProgram, requireProgram, runProgram } from "../os/program.ts";
import { createLimiter, createWait } from "../os/waiting.ts";
import type { Site } from "../site.ts";

// Without its server zctl hangs for a minute, and notices are not worth a slow login.
// Two seconds is the promise, and a wait can overrun by a fifth of one.
const TIME_LIMIT_MS = 1700;
const MAX_PROGRAMS_AT_ONCE = 8;

/** Whether the caller runs a Zephyr client, which leaves its port in this file. */
export function usesZephyr({ env, uid }: Site): boolean {
  return tryStat(env.WGFILE || `/tmp/wg.${uid}`) !== undefined;
}

/**
 * Subscribes the caller to the notices of the servers of `filesystems`, or ends that.
 * @param kept Filesystems whose notices are still wanted when unsubscribing.
 * @returns A warning if it failed. Without `zctl` or a Zephyr client, it does nothing.
 */
export async function changeSubscriptions(
  site: Site,
  action: "subscribe" | "unsubscribe",
  filesystems: readonly Filesystem[],
  kept: readonly Filesystem[] = [],
): Promise<string | undefined> {
  if (!filesystems.length || !usesZephyr(site)) return undefined;
  const deadline = performance.now() + TIME_LIMIT_MS;
  const secondsLeft = (): number => Math.max(0, deadline - performance.now()) / 1000;
  const hurried: Site = {
    ...site,
    wait: (what, work, options) => createWait(secondsLeft())(what, work, options),
  };
  const limit = createLimiter(MAX_PROGRAMS_AT_ONCE);
  const inTime = <T>(work: () => T | Promise<T>): Promise<T> =>
    limit(async () => secondsLeft() ? await work() : Promise.reject(new Error("too late")));

  const instancesOf = async (list: readonly Filesystem[]): Promise<string[]> =>
    (await Promise.all(
      list.map((filesystem) =>
        inTime(() => FILESYSTEM_TYPES.get(filesystem.type)?.instances?.(hurried, filesystem) ?? [])
      ),
    )).flat();

  try {
    await requireProgram(hurried, "zctl", "zephyr-clients");
    const instances = new Set(await instancesOf(filesystems));
    if (instances.size) {
      for (const instance of await instancesOf(kept)) instances.delete(instance);
    }
    const commands = Array.from(instances, (instance) => ["zctl", action, "filsrv", instance, "*"]);
    const results = await Promise.all(
      commands.map((command) => inTime(() => runProgram(hurried, command))),
    );
    // zctl exits 0 on most failures.
    const failure = results.find(({ code, stderr }) => code || stderr.trim());
    return failure && `Zephyr: ${errorOutputOf(failure)}`;
  } catch (error) {
    if (error instanceof MissingProgram) return undefined;
    if (secondsLeft() > 0.01) return `Zephyr: ${toLockerError(error).message}`;
    return `Zephyr: cannot ${action} within two seconds`;
  }
}

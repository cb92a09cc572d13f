import type { Filesystem } from "../model/filesystem.ts";
import { FILESYSTEM_TYPES } from "../mount/types.ts";
import { toLockerError } from "../os/error.ts";
import { tryStat } from "../os/files.ts";
import { errorOutputOf, MissingProgram, requireProgram, runProgram } from "../os/program.ts";
import { createLimiter, createWait } from "../os/waiting.ts";
import type { Site } from "../site.ts";

// Subscribes the user to notices about file servers on Zephyr, Athena's messaging system.

// Without its server zctl hangs for a minute, and notices are not worth a slow login. The
// documented limit is two seconds, and a wait can overrun by 200 ms.
const TIME_LIMIT_MS = 1700;
const MAX_PROGRAMS_AT_ONCE = 8;

/**
 * Whether the caller runs a Zephyr client, judging by the file in which a client stores its port.
 */
export function usesZephyr({ env, uid }: Site): boolean {
  return tryStat(env.WGFILE || `/tmp/wg.${uid}`) !== undefined;
}

/**
 * Subscribes to, or unsubscribes from, notices about the servers of `filesystems`. Does nothing
 * without `zctl` or a Zephyr client.
 * @param kept Filesystems whose notices are still wanted when unsubscribing.
 * @returns A warning if it failed.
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
  const siteWithDeadline: Site = {
    ...site,
    wait: (what, work, options) => createWait(secondsLeft())(what, work, options),
  };
  const limit = createLimiter(MAX_PROGRAMS_AT_ONCE);
  const runBeforeDeadline = <T>(work: () => T | Promise<T>): Promise<T> =>
    limit(async () => secondsLeft() ? await work() : Promise.reject(new Error("too late")));

  // An instance is a Zephyr topic, such as the name of a server.
  const instancesOf = async (list: readonly Filesystem[]): Promise<string[]> =>
    (await Promise.all(
      list.map((filesystem) =>
        runBeforeDeadline(() =>
          FILESYSTEM_TYPES.get(filesystem.type)?.instances?.(siteWithDeadline, filesystem) ?? []
        )
      ),
    )).flat();

  try {
    await requireProgram(siteWithDeadline, "zctl", "zephyr-clients");
    const instances = new Set(await instancesOf(filesystems));
    if (instances.size) {
      for (const instance of await instancesOf(kept)) instances.delete(instance);
    }
    // A subscription is a class, an instance and a recipient. File servers use the class `filsrv`.
    const commands = Array.from(instances, (instance) => ["zctl", action, "filsrv", instance, "*"]);
    const results = await Promise.all(
      commands.map((command) => runBeforeDeadline(() => runProgram(siteWithDeadline, command))),
    );
    // zctl exits 0 on most failures.
    const failure = results.find(({ code, stderr }) => code || stderr.trim());
    return failure && `Zephyr: ${errorOutputOf(failure)}`;
  } catch (error) {
    if (error instanceof MissingProgram) return undefined;
    // An error within 10 ms of the deadline counts as a timeout.
    if (secondsLeft() > 0.01) return `Zephyr: ${toLockerError(error).message}`;
    return `Zephyr: cannot ${action} within two seconds`;
  }
}

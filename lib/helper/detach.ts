import { type DetachOutcome, detachOwn, type DetachResult } from "../attach/detach.ts";
import { recoverInterrupted } from "../attach/transaction.ts";
import type { DetachRequest } from "../model/request.ts";
import { toLockerError } from "../os/error.ts";
import type { Site } from "../site.ts";
import { callHelper } from "./call.ts";

/**
 * Detaches filesystems, and yields the outcomes of each request in turn. Entries in the machine's
 * attachtab are detached through the helper, if the caller may use it.
 */
export async function* detach(
  site: Site,
  requests: readonly (string | DetachRequest)[],
): AsyncGenerator<DetachOutcome[], void> {
  await recoverInterrupted(site);
  const failure = ({ name, host }: DetachRequest, error: unknown): DetachOutcome[] => [
    { name: name ?? host ?? "-a", error: toLockerError(error) },
  ];
  // The helper runs once, at the end. To keep the outcomes in order, hold back every result from
  // the first one that needs the helper.
  const held: DetachResult[] = [];
  for (const given of requests) {
    const request = typeof given === "string" ? { name: given } : given;
    const result = await detachOwn(site, request)
      .catch((error): DetachResult => ({ outcomes: failure(request, error) }));
    if (held.length || result.forMachine) held.push(result);
    else yield result.outcomes;
  }
  const sent = held.flatMap(({ forMachine }) => forMachine ?? []);
  const answers = await callHelper(site, "detach", sent)
    .catch((error) => sent.map((request) => failure(request, error)));
  for (const { outcomes, forMachine } of held) {
    const name = forMachine?.name;
    const answer = forMachine && answers?.shift();
    // There is no answer if the request was not for the helper, or if the caller cannot use the
    // helper. In the second case a name is reported as `foreign`, but `-a` or `-H` adds nothing.
    if (answer) yield [...outcomes, ...answer];
    else if (name === undefined) yield outcomes;
    else yield [...outcomes, { name, result: "foreign" }];
  }
}

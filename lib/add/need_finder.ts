import { formatLabel, type Label } from "../environment/label.ts";
import { type Added, type Found, isMul, lockersIn } from "../environment/locker.ts";
import { type ByName, findProvider } from "../environment/needs.ts";
import { getOrCreate } from "../os/collections.ts";
import type { Candidates, Repository } from "../solver/problem.ts";
import type { Finder } from "./finder.ts";
import type { AddRequest } from "./request.ts";

/** Returns a request that finds `locker` again, with the options that it was added with. */
export function requestFor(locker: Label & Partial<Added>): AddRequest {
  const { front, libraries, accept, options, foundAt } = locker;
  return { front, libraries, accept, request: { ...options, name: formatLabel(locker), foundAt } };
}

/** The solver's {@link Repository}. It attaches and reads each needed or added locker once. */
export class NeedFinder implements Repository {
  /** The result for each need, keyed by the need's label. */
  readonly needed = new Map<string, Found>();
  readonly #results = new Map<string, Promise<Candidates>>();

  /**
   * @param first The command's first request. Needs inherit its authentication and Zephyr options.
   */
  constructor(readonly finder: Finder, readonly first: AddRequest | undefined) {}

  /**
   * Finds the lockers `wanted`. Uncached ones go in one batch, so they are attached in parallel.
   */
  #findAll(wanted: readonly Label[]): Promise<Candidates[]> {
    const { request: { authenticate, reauthenticate } = {}, zephyr } = this.first ?? {};
    const batch: AddRequest[] = [];
    const { promise: found, resolve } = Promise.withResolvers<Candidates[]>();
    // Each callback joins `batch` before its `await`, so the batch is complete when it is sent.
    const results = wanted.map(requestFor).map((item) =>
      getOrCreate(this.#results, JSON.stringify(item), async () => {
        const index = batch.length;
        batch.push({ ...item, zephyr, request: { authenticate, reauthenticate, ...item.request } });
        return (await found)[index] as Candidates;
      })
    );
    resolve(this.finder.find(batch));
    return Promise.all(results);
  }

  async candidatesFor(wanted: Label): Promise<Candidates> {
    return (await this.#findAll([wanted]))[0] as Candidates;
  }

  /**
   * Finds the needs of `found` recursively, breadth first. Without this, the solver would ask for
   * them one by one, and wait for each server in turn.
   */
  async prefetch(found: Found[], added: ByName): Promise<void> {
    // The members of a MUL on the command line are among `found` already.
    let level = found.filter((one) => "error" in one || !isMul(one));
    while (level.length) {
      const needs = lockersIn(level).flatMap(({ needs }) => needs);
      const byText = new Map(needs.map((need) => [formatLabel(need), need]));
      const fresh = [...byText].filter(([text]) => !this.needed.has(text));
      // If an added locker meets a need, that locker is read again with its recorded options.
      const results = await this.#findAll(
        fresh.map(([, need]) => findProvider(added, need) ?? need),
      );
      level = results.map(({ byDefault }) => byDefault);
      fresh.forEach(([text], index) => this.needed.set(text, level[index] as Found));
    }
  }
}

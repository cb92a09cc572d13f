import { fits, formatLabel, type Label } from "../environment/label.ts";
import { type Added, type Failure, type Locker, lockersIn } from "../environment/locker.ts";
import type { Finder } from "./finder.ts";
import type { AddRequest } from "./request.ts";

/** Finds the lockers of one command, and all that they need. */
export class Gatherer {
  /** What each `needs` stands for, by its text. */
  readonly needed = new Map<string, Locker | Failure>();

  /** @param added A need that one of these meets is looked at in that version. */
  constructor(readonly finder: Finder, readonly added: readonly Added[]) {}

  /** A need is authenticated as the command's first name is, and otherwise asked for as before. */
  #requestFor(need: Label, first: AddRequest | undefined): AddRequest {
    const { authenticate, reauthenticate } = first?.request ?? {};
    const present = this.added.find((locker) => fits(locker, need));
    const { front, libraries, accept, options, foundAt } = present ?? {};
    const name = formatLabel(present ?? need);
    return {
      front,
      libraries,
      accept,
      zephyr: first?.zephyr,
      request: { authenticate, reauthenticate, ...options, name, foundAt },
    };
  }

  /** The lockers of `requests`. Those that they need, and so on, go into {@link needed}. */
  async gather(
    requests: readonly (AddRequest & { saved?: Added })[],
  ): Promise<(Locker | Failure)[]> {
    const found = await this.finder.find(requests);
    // A saved file names the needs of its lockers itself.
    let level = found.filter((_, index) => !requests[index]?.saved);
    while (level.length) {
      const needs = lockersIn(level).flatMap(({ needs }) => needs);
      const byText = new Map(needs.map((need) => [formatLabel(need), need]));
      const fresh = [...byText].filter(([text]) => !this.needed.has(text));
      level = await this.finder.find(
        fresh.map(([, need]) => this.#requestFor(need, requests[0])),
      );
      level.forEach((one, index) => this.needed.set(fresh[index]?.[0] ?? "", one));
    }
    return found;
  }
}

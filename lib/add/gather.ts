import { formatLabel, type Label } from "../environment/label.ts";
import { type Added, type Found, lockersIn } from "../environment/locker.ts";
import { type ByName, meeting } from "../environment/needs.ts";
import type { Finder, Offer } from "./finder.ts";
import type { AddRequest } from "./request.ts";

/** The request that finds `locker` again, as it was added. */
export function requestFor(locker: Label & Partial<Added>): AddRequest {
  const { front, libraries, accept, options, foundAt } = locker;
  return { front, libraries, accept, request: { ...options, name: formatLabel(locker), foundAt } };
}

/** Finds the lockers that a command does not name itself, each once. */
export class Gatherer {
  /** What each `needs` stands for, by its text. */
  readonly needed = new Map<string, Found>();
  readonly #offers = new Map<string, Promise<Offer>>();

  /** @param first The command's first name. They are authenticated and subscribed to as that is. */
  constructor(readonly finder: Finder, readonly first: AddRequest | undefined) {}

  /** What each of `wanted`, which are needs or added lockers, has to offer. */
  offersFor(wanted: readonly Label[]): Promise<Offer[]> {
    const { request: { authenticate, reauthenticate } = {}, zephyr } = this.first ?? {};
    const keyed = wanted.map(requestFor).map((item): [string, AddRequest] => [
      JSON.stringify(item),
      { ...item, zephyr, request: { authenticate, reauthenticate, ...item.request } },
    ]);
    const fresh = [...new Map(keyed)].filter(([key]) => !this.#offers.has(key));
    const finding = this.finder.find(fresh.map(([, item]) => item));
    for (const [index, [key]] of fresh.entries()) {
      this.#offers.set(key, finding.then((offers) => offers[index] as Offer));
    }
    return Promise.all(keyed.flatMap(([key]) => this.#offers.get(key) ?? []));
  }

  /** The same for one. */
  async offerFor(wanted: Label): Promise<Offer> {
    return (await this.offersFor([wanted]))[0] as Offer;
  }

  /**
   * Finds the first candidate of each need of `found`, and so on down. A search would ask for one
   * after another, where this attaches each level side by side.
   */
  async gather(found: Found[], added: ByName): Promise<void> {
    let level = found;
    while (level.length) {
      const needs = lockersIn(level).flatMap(({ needs }) => needs);
      const byText = new Map(needs.map((need) => [formatLabel(need), need]));
      const fresh = [...byText].filter(([text]) => !this.needed.has(text));
      const offers = await this.offersFor(fresh.map(([, need]) => meeting(added, need) ?? need));
      level = offers.map(({ usual }) => usual);
      level.forEach((one, index) => this.needed.set(fresh[index]?.[0] ?? "", one));
    }
  }
}

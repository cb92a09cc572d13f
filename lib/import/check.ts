import { type Bench, compare, type Comparison, loadOnBench } from "./compare.ts";
import type { Conversion, Form } from "./convert.ts";

/** The form in which a locker stays, and how that compares with its modulefile. */
export interface Checked extends Comparison {
  conversion: Conversion;
  form: Form;
}

/** What checking is done with. */
export interface Checker {
  bench: Bench;
  write(conversion: Conversion, form: Form): void;
  /** Does `work` for several of `items` at once. */
  each(items: Conversion[], work: (item: Conversion) => Promise<never[]>): Promise<unknown>;
}

/**
 * Checks lockers that are written in their usual form, and writes flat those that fare better so.
 * A locker's result depends on its needs. So they come first, and if one is written again later, the
 * locker is checked again.
 */
export async function checkAll(
  conversions: Conversion[],
  { bench, write, each }: Checker,
): Promise<Checked[]> {
  const results = new Map<Conversion, Checked & { writes: number }>();
  /** The modules that have been tried flat, in order. */
  const rewritten: string[] = [];

  const check = async (conversion: Conversion): Promise<never[]> => {
    const { name, usual, flat } = conversion;
    const run = await loadOnBench(conversion, bench);
    const resultOf = async (form: Form): Promise<Checked & { writes: number }> => {
      const writes = rewritten.length;
      return { ...await compare(conversion, { form, run }, bench), conversion, form, writes };
    };
    let result = await resultOf(usual);
    if (result.mismatches && flat && !rewritten.includes(name)) {
      write(conversion, flat);
      const other = await resultOf(flat);
      if (other.mismatches < result.mismatches) result = other;
      else write(conversion, usual);
      rewritten.push(name);
    }
    results.set(conversion, result);
    return [];
  };
  const isDue = (conversion: Conversion): boolean => {
    const { name, flat, loading: { loaded } } = conversion;
    const { form, writes } = results.get(conversion) ?? {};
    const isOutdated = rewritten.slice(writes).some((one) => one !== name && loaded.includes(one));
    return !form || form !== flat && isOutdated;
  };

  const inOrder = conversions.toSorted((a, b) => a.loading.loaded.length - b.loading.loaded.length);
  while (inOrder.some(isDue)) await each(inOrder.filter(isDue), check);
  return [...results.values()];
}

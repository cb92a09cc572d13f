import { compareWithModule, type Comparison, loadInSandbox, type Sandbox } from "./compare.ts";
import type { Conversion, Form } from "./convert.ts";

/** The form in which a locker stays, and how that compares with its modulefile. */
export interface Checked extends Comparison {
  conversion: Conversion;
  form: Form;
}

/** What checking is done with. */
export interface CheckContext {
  bench: Sandbox;
  write(conversion: Conversion, form: Form): void;
  /** Does `work` for several of `items` at once, and begins them in order. */
  each(items: Conversion[], work: (item: Conversion) => Promise<Checked[]>): Promise<Checked[]>;
}

/** `conversions`, each after the modules that it loads, unless those load it in turn. */
function needsFirst(conversions: Conversion[]): Conversion[] {
  const unplaced = new Map(conversions.map((conversion) => [conversion.name, conversion]));
  const withNeeds = (name: string): Conversion[] => {
    const conversion = unplaced.get(name);
    unplaced.delete(name);
    return conversion ? [...conversion.loading.loaded.flatMap(withNeeds), conversion] : [];
  };
  // Modules that load equally many seldom load each other, so they can be checked side by side.
  return conversions.toSorted((a, b) => a.loading.loaded.length - b.loading.loaded.length)
    .flatMap(({ name }) => withNeeds(name));
}

/** Checks a locker in `form`, in which it is written, and leaves it flat if it fares better so. */
async function checkOne(
  conversion: Conversion,
  form: Form,
  { bench, write }: CheckContext,
): Promise<Checked> {
  const run = await loadInSandbox(conversion, bench);
  const resultOf = async (form: Form): Promise<Checked> => (
    { ...await compareWithModule(conversion, { form, run }, bench), conversion, form }
  );
  const { flat } = conversion;
  const result = await resultOf(form);
  if (!result.mismatches || !flat || form === flat) return result;
  write(conversion, flat);
  const other = await resultOf(flat);
  if (other.mismatches < result.mismatches) return other;
  write(conversion, form);
  return result;
}

/**
 * Checks lockers that are written in their usual form. A locker's result depends on the form in
 * which its needs stay, so it waits for them. One that cannot, as they load it in turn, is flat.
 */
export function checkAll(conversions: Conversion[], checker: CheckContext): Promise<Checked[]> {
  const unbegun = new Set(conversions.map(({ name }) => name));
  const checks = new Map<string, Promise<Checked>>();
  return checker.each(needsFirst(conversions), async (conversion) => {
    const { name, usual, flat, loading: { loaded } } = conversion;
    unbegun.delete(name);
    const form = flat && loaded.some((module) => unbegun.has(module)) ? flat : usual;
    if (form === flat) checker.write(conversion, form);
    const checked = Promise.all(loaded.map((module) => checks.get(module)))
      .then(() => checkOne(conversion, form, checker));
    checks.set(name, checked);
    return [await checked];
  });
}

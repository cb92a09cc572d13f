import { compareWithModule, type Comparison, loadInSandbox, type Sandbox } from "./compare.ts";
import type { Conversion, Form } from "./convert.ts";

// Checks each imported locker against its modulefile, and keeps the form of its locker.conf that
// matches better: the one with `needs`, or the flat one, which holds its needs' edits itself.

/** The form in which a locker is finally written, and how it compares with its modulefile. */
export interface Checked extends Comparison {
  conversion: Conversion;
  form: Form;
}

/** What the checks need from the importer. */
export interface CheckContext {
  sandbox: Sandbox;
  write(conversion: Conversion, form: Form): void;
  /** Runs `work` on several `items` concurrently. It must start them in order. */
  each(items: Conversion[], work: (item: Conversion) => Promise<Checked[]>): Promise<Checked[]>;
}

/** Sorts topologically: each module comes after the modules that it loads, except in a cycle. */
function sortNeedsFirst(conversions: Conversion[]): Conversion[] {
  const unplaced = new Map(conversions.map((conversion) => [conversion.name, conversion]));
  const withNeeds = (name: string): Conversion[] => {
    const conversion = unplaced.get(name);
    unplaced.delete(name);
    return conversion ? [...conversion.loading.loaded.flatMap(withNeeds), conversion] : [];
  };
  // Modules that load the same number of modules seldom load each other. Sorting by that number
  // puts them next to each other, so that their checks can run concurrently.
  return conversions.toSorted((a, b) => a.loading.loaded.length - b.loading.loaded.length)
    .flatMap(({ name }) => withNeeds(name));
}

/**
 * Checks a locker that is written in `form`. If it has mismatches, the flat form is written and
 * checked too, and stays only if it has fewer.
 */
async function checkOne(
  conversion: Conversion,
  form: Form,
  { sandbox, write }: CheckContext,
): Promise<Checked> {
  const run = await loadInSandbox(conversion, sandbox);
  const resultOf = async (form: Form): Promise<Checked> => (
    { ...await compareWithModule(conversion, { form, run }, sandbox), conversion, form }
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
 * Checks lockers that have been written with their `needs`. A locker's result depends on the final
 * form of its needs, so its check waits for theirs. In a cycle, a locker that would have to wait
 * for a check that has not started is written flat.
 */
export function checkAll(conversions: Conversion[], context: CheckContext): Promise<Checked[]> {
  const notStarted = new Set(conversions.map(({ name }) => name));
  const checks = new Map<string, Promise<Checked>>();
  return context.each(sortNeedsFirst(conversions), async (conversion) => {
    const { name, withNeeds, flat, loading: { loaded } } = conversion;
    notStarted.delete(name);
    const form = flat && loaded.some((module) => notStarted.has(module)) ? flat : withNeeds;
    if (form === flat) context.write(conversion, form);
    const checked = Promise.all(loaded.map((module) => checks.get(module)))
      .then(() => checkOne(conversion, form, context));
    checks.set(name, checked);
    return [await checked];
  });
}

import { add } from "../add/add.ts";
import type { Platform } from "../arch/platform.ts";
import { hasSystemElement } from "../environment/path_list.ts";
import { refusalOf } from "../locker/refused.ts";
import { LockerError, settle } from "../os/error.ts";
import type { Site } from "../site.ts";
import type { Conversion } from "./convert.ts";
import { routinesLeftOut } from "./edits.ts";
import { holds, isBookkeeping } from "./markers.ts";
import { loadedAfter, type Modules } from "./modules.ts";

const MAX_VARIABLES_NAMED = 5;

/** How a locker compares with its modulefile. */
export interface Comparison {
  differences: string[];
  /** The variables that have the same elements in another order. */
  reordered: string[];
}

/** What a comparison is made with. */
export interface Bench {
  modules: Modules;
  /** It finds the new lockers first, and its home is not the caller's. */
  site: Site;
  platform: Platform;
}

type Variables = ReadonlyMap<string, string | undefined>;

function elementsOf(name: string, value: string | undefined): string[] {
  const elements = value?.split(":") ?? [];
  return hasSystemElement(name) ? elements.filter(Boolean) : elements;
}

function likeness(name: string, [ours, theirs]: Variables[]): "same" | "reordered" | "other" {
  const [mine, yours] = [elementsOf(name, ours?.get(name)), elementsOf(name, theirs?.get(name))];
  if (JSON.stringify(mine) === JSON.stringify(yours)) return "same";
  return new Set(mine).symmetricDifference(new Set(yours)).size ? "other" : "reordered";
}

/** Another home, and values on which every edit and removal of the module shows. */
function valuesFor(
  { loading, removals }: Conversion,
  { modules, site }: Bench,
): Record<string, string> {
  const home = site.env.HOME ?? "";
  const values = new Map([["HOME", home]]);
  for (const [name, element] of [...loading.touched.map((name) => [name] as const), ...removals]) {
    if (isBookkeeping(name) || refusalOf("prepend", name)) continue;
    const value = values.get(name) || modules.options.environment[name] || `${home}/old/${name}`;
    values.set(name, element ? `${value}:${element}` : value);
  }
  return Object.fromEntries(values);
}

function otherValues(names: string[]): string[] {
  const more = names.length > MAX_VARIABLES_NAMED
    ? ` and ${names.length - MAX_VARIABLES_NAMED} more`
    : "";
  return names.length
    ? [`add gives another ${names.slice(0, MAX_VARIABLES_NAMED).join(", ")}${more}`]
    : [];
}

/** Adds the locker and loads the module, from the same environment, and compares the two. */
export async function compare(conversion: Conversion, bench: Bench): Promise<Comparison> {
  const { name, loading, omissions } = conversion;
  const failed = (why: string): Comparison => ({ differences: [...omissions, why], reordered: [] });
  const run = await settle(bench.modules.run(loading.command, valuesFor(conversion, bench)));
  if (run instanceof LockerError) return failed(run.message);
  const { before, after, status } = run;
  if (status || !after || !loadedAfter(run).includes(name)) {
    return failed("it does not load with other variables and another home");
  }

  const read = (name: string): string | undefined => before.variables.get(name);
  const added = await add(bench.site, bench.platform, [name], { read, dryRun: true });
  const { error } = added.reports.find(({ error }) => error) ?? {};
  if (error) return failed(`add fails: ${error.message}`);

  const ours = new Map([...before.variables, ...added.variables]);
  const { reordered = [], other = [] } = Object.groupBy(
    [...new Set([...ours.keys(), ...after.variables.keys()])].sort()
      .filter((name) => !isBookkeeping(name) || name === "PWD"),
    (name) => likeness(name, [ours, after.variables]),
  );
  const known = [...new Set([...omissions, ...routinesLeftOut(before, after)])];
  const unexplained = other.filter((name) => !known.some((text) => holds(text, name)));
  return { differences: [...known, ...otherValues(unexplained)], reordered };
}

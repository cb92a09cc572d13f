import { add } from "../add/add.ts";
import { detectPlatform, type Platform } from "../arch/platform.ts";
import { hasSystemElement } from "../environment/path_list.ts";
import { whyRefused } from "../locker/refused.ts";
import { unique } from "../os/collections.ts";
import { LockerError, settle } from "../os/error.ts";
import { ifPossible } from "../os/file_errors.ts";
import { openSite, type Site } from "../site.ts";
import type { Run } from "./bash.ts";
import { loadedIn } from "./capture.ts";
import type { Conversion, Form } from "./convert.ts";
import { nonVariableChanges } from "./edits.ts";
import { containsWord, DEFAULT_FILTER } from "./markers.ts";
import type { Modules } from "./modules.ts";

const MAX_VARIABLES_NAMED = 5;

/** How a locker compares with its modulefile. */
export interface Comparison {
  differences: string[];
  /** The variables that have the same elements in another order. */
  reordered: string[];
  /** How many variables have another value. It is infinite if there is nothing to compare. */
  mismatches: number;
}

/** What a comparison is made with. */
export interface Sandbox {
  modules: Modules;
  /** It finds the new lockers first, and its home is not the caller's. */
  site: Site;
  platform: Platform;
}

/** Runs `work` on a site whose search path begins with `directory`, for a user with another home. */
export async function withSandbox(
  { env }: Site,
  { modules, directory }: { modules: Modules; directory: string },
  work: (bench: Sandbox) => Promise<void>,
): Promise<void> {
  // Deno may not touch a TMPDIR such as /dev/shm.
  const prefix = "lockers-home";
  const home = ifPossible(() => Deno.makeTempDirSync({ prefix })) ??
    Deno.makeTempDirSync({ prefix, dir: "/tmp" });
  try {
    const path = [directory, env.LOCKER_PATH].join(":");
    // A need that is missing is not to be asked of Hesiod.
    const offline = { HESIOD_CONFIG: `${home}/none`, HES_DOMAIN: undefined };
    const site = openSite({ env: { ...env, ...offline, HOME: home, LOCKER_PATH: path } });
    await work({ modules, site, platform: detectPlatform(env) });
  } finally {
    ifPossible(() => Deno.removeSync(home, { recursive: true }));
  }
}

type VariableValues = ReadonlyMap<string, string | undefined>;

function comparableElements(name: string, value: string | undefined): string[] {
  const elements = value?.split(":") ?? [];
  return hasSystemElement(name) ? elements.filter(Boolean) : elements;
}

function compareVariable(
  name: string,
  [ours, theirs]: VariableValues[],
): "same" | "reordered" | "other" {
  const [mine, yours] = [
    comparableElements(name, ours?.get(name)),
    comparableElements(name, theirs?.get(name)),
  ];
  if (JSON.stringify(mine) === JSON.stringify(yours)) return "same";
  return new Set(mine).symmetricDifference(new Set(yours)).size ? "other" : "reordered";
}

/** Another home, and values on which every edit and removal of the module shows. */
function valuesFor(
  { loading }: Conversion,
  { modules, site }: Sandbox,
): Record<string, string> {
  const home = site.env.HOME ?? "";
  const values = new Map([["HOME", home]]);
  // A removal only shows where there is something to remove.
  const shown = [...loading.shown.values()];
  const edited = [...loading.touched, ...shown.flatMap(({ variables }) => variables)];
  const removals = shown.flatMap(({ removals }) => removals);
  for (const [name, element] of [...edited.map((name) => [name] as const), ...removals]) {
    if (!DEFAULT_FILTER.counts(name) || whyRefused("prepend", name)) continue;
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

/** Loads the module in another home and directory, where the variables have values, or says why not. */
export async function loadInSandbox(conversion: Conversion, bench: Sandbox): Promise<Run | string> {
  const { name, loading } = conversion;
  const changes = {
    environment: valuesFor(conversion, bench),
    directory: bench.site.env.HOME ?? "/",
  };
  const run = await settle(bench.modules.run(loading.command, changes));
  if (run instanceof LockerError) return run.message;
  const isLoaded = !run.status && loadedIn(run.after).includes(name);
  return isLoaded ? run : "it does not load with other variables and another home";
}

/** Adds the locker, which is written in `form`, where `run` began, and compares the two. */
export async function compareWithModule(
  { name, loading }: Conversion,
  { form: { omissions }, run }: { form: Form; run: Run | string },
  bench: Sandbox,
): Promise<Comparison> {
  const failed = (why: string): Comparison => (
    { differences: [...new Set(omissions), why], reordered: [], mismatches: Infinity }
  );
  if (typeof run === "string") return failed(run);
  const { before, after = before } = run;
  const read = (name: string): string | undefined => before.variables.get(name);
  const added = await add(bench.site, bench.platform, [name], { read, dryRun: true });
  const { error } = added.reports.find(({ error }) => error) ?? {};
  if (error) return failed(`add fails: ${error.message}`);

  const ours = new Map([...before.variables, ...added.variables]);
  const { reordered = [], other = [] } = Object.groupBy(
    unique([...ours.keys(), ...after.variables.keys()]).sort()
      .filter((name) => loading.filter.counts(name) || name === "PWD"),
    (name) => compareVariable(name, [ours, after.variables]),
  );
  const known = unique([...omissions, ...nonVariableChanges(before, after)]);
  const unexplained = other.filter((name) => !known.some((text) => containsWord(text, name)));
  return {
    differences: [...known, ...otherValues(unexplained)],
    reordered,
    mismatches: other.length,
  };
}

import { add } from "../add/add.ts";
import { detectPlatform, type Platform } from "../arch/platform.ts";
import { hasSystemElement } from "../environment/path_list.ts";
import { whyRefused } from "../locker/refused.ts";
import { unique } from "../os/collections.ts";
import { LockerError, settle } from "../os/error.ts";
import { ifPossible } from "../os/file_errors.ts";
import { openSite, type Site } from "../site.ts";
import type { Run } from "./bash.ts";
import { loadedModules } from "./capture.ts";
import type { Conversion, Form } from "./convert.ts";
import { nonVariableChanges } from "./edits.ts";
import { containsWord, DEFAULT_FILTER } from "./markers.ts";
import type { Modules } from "./modules.ts";

// Tests an imported locker: runs `module load` and `add` from the same environment, with a
// temporary home directory, and compares the variables that result.

const MAX_VARIABLES_NAMED = 5;

/** How a locker compares with its modulefile. */
export interface Comparison {
  differences: string[];
  /** The variables that have the same elements in another order. */
  reordered: string[];
  /** How many variables differ in more than order. It is `Infinity` if either side failed. */
  mismatches: number;
}

/** The setting in which lockers are compared with their modulefiles. */
export interface Sandbox {
  modules: Modules;
  /** A site that has the imported lockers first in its search path, and a temporary home. */
  site: Site;
  platform: Platform;
}

/** Runs `work` in a sandbox for the lockers in `directory`, and then removes the temporary home. */
export async function withSandbox(
  { env }: Site,
  { modules, directory }: { modules: Modules; directory: string },
  work: (sandbox: Sandbox) => Promise<void>,
): Promise<void> {
  // Deno's permissions deny access to a TMPDIR such as /dev/shm, so /tmp is the fallback.
  const prefix = "lockers-home";
  const home = ifPossible(() => Deno.makeTempDirSync({ prefix })) ??
    Deno.makeTempDirSync({ prefix, dir: "/tmp" });
  try {
    const path = [directory, env.LOCKER_PATH].join(":");
    // Turn Hesiod off, so that a missing need is not looked up on the network.
    const offline = { HESIOD_CONFIG: `${home}/none`, HES_DOMAIN: undefined };
    const site = openSite({ env: { ...env, ...offline, HOME: home, LOCKER_PATH: path } });
    await work({ modules, site, platform: detectPlatform(env) });
  } finally {
    ifPossible(() => Deno.removeSync(home, { recursive: true }));
  }
}

type VariableValues = ReadonlyMap<string, string | undefined>;

/** Splits `value` at colons. The empty elements of MANPATH and INFOPATH are not compared. */
function comparableElements(name: string, value: string | undefined): string[] {
  const elements = value?.split(":") ?? [];
  return hasSystemElement(name) ? elements.filter(Boolean) : elements;
}

/** Compares `add`'s value (ours) with the module's. "other" means that the elements differ. */
function compareVariable(
  name: string,
  [ours, theirs]: VariableValues[],
): "same" | "reordered" | "other" {
  const [ourElements, theirElements] = [
    comparableElements(name, ours?.get(name)),
    comparableElements(name, theirs?.get(name)),
  ];
  if (JSON.stringify(ourElements) === JSON.stringify(theirElements)) return "same";
  return new Set(ourElements).symmetricDifference(new Set(theirElements)).size
    ? "other"
    : "reordered";
}

/**
 * Returns the variables to start a comparison from: the temporary home, and an old value for each
 * variable that the module edits, so that a wrong choice of set, prepend or append is noticed.
 */
function startingValues(
  { loading }: Conversion,
  { modules, site }: Sandbox,
): Record<string, string> {
  const home = site.env.HOME ?? "";
  const values = new Map([["HOME", home]]);
  // A `remove-path` is noticed only if its element is in the list, so those elements are added.
  const shown = [...loading.shown.values()];
  const edited = [...loading.touched, ...shown.flatMap(({ variables }) => variables)];
  const removals = shown.flatMap(({ removals }) => removals);
  for (const [name, element] of [...edited.map((name) => [name] as const), ...removals]) {
    // Skip a tool's bookkeeping, and the variables that no locker may change.
    if (!DEFAULT_FILTER.counts(name) || whyRefused("prepend", name)) continue;
    const value = values.get(name) || modules.options.environment[name] || `${home}/old/${name}`;
    values.set(name, element ? `${value}:${element}` : value);
  }
  return Object.fromEntries(values);
}

function mismatchMessages(names: string[]): string[] {
  const more = names.length > MAX_VARIABLES_NAMED
    ? ` and ${names.length - MAX_VARIABLES_NAMED} more`
    : "";
  return names.length
    ? [`add gives another ${names.slice(0, MAX_VARIABLES_NAMED).join(", ")}${more}`]
    : [];
}

/** Loads the module with the sandbox's home and variables. Returns the run, or why it failed. */
export async function loadInSandbox(
  conversion: Conversion,
  sandbox: Sandbox,
): Promise<Run | string> {
  const { name, loading } = conversion;
  const changes = {
    environment: startingValues(conversion, sandbox),
    directory: sandbox.site.env.HOME ?? "/",
  };
  const run = await settle(sandbox.modules.run(loading.command, changes));
  if (run instanceof LockerError) return run.message;
  const isLoaded = !run.status && loadedModules(run.after).includes(name);
  return isLoaded ? run : "it does not load with other variables and another home";
}

/**
 * Adds the locker to the environment that the module's `run` started from, and compares the two
 * results. The locker must already be written in `form`.
 */
export async function compareWithModule(
  { name, loading }: Conversion,
  { form: { omissions }, run }: { form: Form; run: Run | string },
  sandbox: Sandbox,
): Promise<Comparison> {
  const failed = (why: string): Comparison => (
    { differences: [...new Set(omissions), why], reordered: [], mismatches: Infinity }
  );
  if (typeof run === "string") return failed(run);
  const { before, after = before } = run;
  const read = (name: string): string | undefined => before.variables.get(name);
  const added = await add(sandbox.site, sandbox.platform, [name], { read, dryRun: true });
  const { error } = added.reports.find(({ error }) => error) ?? {};
  if (error) return failed(`add fails: ${error.message}`);

  const ours = new Map([...before.variables, ...added.variables]);
  // PWD is compared although it is bookkeeping, so that a change of directory is noticed.
  const { reordered = [], other = [] } = Object.groupBy(
    unique([...ours.keys(), ...after.variables.keys()]).sort()
      .filter((name) => loading.filter.counts(name) || name === "PWD"),
    (name) => compareVariable(name, [ours, after.variables]),
  );
  const known = unique([...omissions, ...nonVariableChanges(before, after)]);
  // A variable that a known difference already names gets no second message.
  const unexplained = other.filter((name) => !known.some((text) => containsWord(text, name)));
  return {
    differences: [...known, ...mismatchMessages(unexplained)],
    reordered,
    mismatches: other.length,
  };
}

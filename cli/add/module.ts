import { catalogue } from "../../lib/add/catalogue.ts";
import { DRY_RUN, Finder } from "../../lib/add/finder.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { readAdditions } from "../../lib/environment/additions.ts";
import { fits, formatLabel, parentNames } from "../../lib/environment/label.ts";
import type { Added } from "../../lib/environment/locker.ts";
import { NoDefault } from "../../lib/locker/version_choice.ts";
import { resolveLocally } from "../../lib/lookup/local.ts";
import { readVariable } from "../../lib/os/environment.ts";
import { ExitCode } from "../../lib/os/error.ts";
import type { Site } from "../../lib/site.ts";
import { usageError } from "../common/options.ts";
import { openSiteFor } from "../common/site.ts";
import type { Terminal } from "../common/terminal.ts";
import type { AddArguments } from "./options.ts";
import { type AddTask, type ModuleExtras, taskOf } from "./task.ts";

// `add --module` translates the subcommands of Environment Modules (load, unload, list, ...) into
// tasks of `add`, so that a site's job scripts keep working.

/** The arguments and context of one subcommand. */
interface ModuleCall {
  names: string[];
  isTerse: boolean;
  added: Added[];
  openSite(): Promise<Site>;
}

/** What `add` must do for a subcommand. */
interface ModuleAction extends ModuleExtras {
  load?: string[];
  unload?: string[];
  /** The option of `add` that does the same. */
  option?: "refresh" | "purge" | "list" | "show";
}

// Scripts pass these switches to `module`. None of them changes what is loaded.
const IGNORED_SWITCH =
  /^(?:-[fqst]|--(?:force|quiet|silent|terse|auto|ignore[_-]cache|(?:no[_-]?)?redirect))$/;

/** The errors that prove a name unavailable. Any other error leaves the question open. */
const UNAVAILABLE: number[] = [ExitCode.badName, ExitCode.notAllowed, ExitCode.noSource];

/** Returns the `names` that are added. `module unload` ignores the others, even unknown names. */
function filterAdded(names: string[], added: Added[]): string[] {
  // "gcc/" and "gcc/default" both match any added version of gcc.
  return names.filter((name) =>
    added.some((locker) => fits(locker, { name: name.replace(/\/(?:default)?$/, "") }))
  );
}

/**
 * Returns the locker that `module switch name` unloads, if any. It is the added locker that shares
 * the most leading path components with `name`, such as mpi/gnu for mpi/intel.
 */
function replacedBySwitch(name: string, added: Added[]): string[] {
  const names = added.map(({ name }) => name);
  for (const start of [name, ...parentNames(name)]) {
    // Adding a version replaces any other version of the same locker, so nothing need be unloaded.
    if (names.includes(start)) break;
    const closest = names.findLast((other) => other.startsWith(`${start}/`));
    if (closest) return [closest];
  }
  return [];
}

/** Whether any of the names exists. Throws if an error, such as a timeout, leaves that unknown. */
async function isAvailable({ names, openSite }: ModuleCall): Promise<boolean> {
  const site = await openSite();
  const finder = new Finder(site, detectPlatform(site.env), DRY_RUN);
  const found = await finder.find(names.map((name) => ({ request: { name } })));
  // `byDefault` is the locker that `add` would choose, or a failure. A locker that only lacks a
  // default version does exist.
  const errors = found.flatMap(({ byDefault }) => "error" in byDefault ? byDefault.error : [])
    .filter((error) => !(error instanceof NoDefault));
  if (errors.length < found.length) return true;
  const inconclusive = errors.find(({ code }) => !UNAVAILABLE.includes(code));
  if (inconclusive) throw inconclusive;
  return false;
}

/** Returns the lines of `module -t avail [WORD]`: one label for each version. */
async function terseList({ names: [word = ""], openSite }: ModuleCall): Promise<string[]> {
  const site = await openSite();
  const items = await catalogue(site, detectPlatform(site.env), { word });
  return items
    .flatMap(({ name, versions }) => versions?.map((version) => `${name}/${version}`) ?? name)
    .filter((label) => !word.includes("/") || label.toLowerCase().includes(word.toLowerCase()));
}

/** For each subcommand: its synonyms, how many names it takes, and what `add` must do for it. */
const SUBCOMMANDS: [
  words: string,
  fewest: number,
  most: number,
  handler: (call: ModuleCall) => ModuleAction,
][] = [
  ["load add", 1, Infinity, ({ names }) => ({ load: names })],
  ["unload rm", 1, Infinity, ({ names, added }) => ({ unload: filterAdded(names, added) })],
  ["switch swap", 1, 2, ({ names: [first = "", second], added }) => ({
    unload: second === undefined ? replacedBySwitch(first, added) : filterAdded([first], added),
    load: [second ?? first],
    isAllOrNothing: true,
  })],
  ["refresh reload", 0, 0, () => ({ option: "refresh" })],
  ["purge", 0, 0, () => ({ option: "purge" })],
  ["list", 0, 0, ({ added }) => ({ ask: () => ({ lines: added.map(formatLabel) }) })],
  ["is-loaded", 0, Infinity, ({ names, added }) => ({
    ask: () => ({
      status: Number(!(names.length ? filterAdded(names, added) : added).length),
    }),
  })],
  ["is-avail", 1, Infinity, (call) => ({
    ask: async () => ({ status: Number(!await isAvailable(call)) }),
  })],
  ["avail search spider", 0, 1, (call) => {
    if (!call.isTerse) return { load: call.names, option: "list" };
    return { ask: async () => ({ lines: await terseList(call) }) };
  }],
  ["show display", 1, Infinity, ({ names }) => ({ load: names, option: "show" })],
];

/** Rewrites `NAME@VERSION` as `NAME/VERSION`, unless the `@` is part of a locker's name. */
async function withSlashForAt(word: string, { added, openSite }: ModuleCall): Promise<string> {
  if (!word.includes("@") || filterAdded([word], added).length) return word;
  // If the "@" comes before any slash, try the first component: "python@3.12" of "python@3.12/1".
  const [name = word] = /^[^/]*@[^/]*/.exec(word) ?? [];
  return await resolveLocally(await openSite(), name) ? word : word.replace(/@(?=[^@]*$)/, "/");
}

/** Returns the handler of the subcommand `word`. Throws if it is unknown or `names` do not fit. */
function handlerFor(word: string, names: string[]): (call: ModuleCall) => ModuleAction {
  const subcommand = SUBCOMMANDS.find(([words]) => words.split(" ").includes(word));
  if (!subcommand) {
    const known = SUBCOMMANDS.flatMap(([words]) => words.split(" ")).join(", ");
    usageError(`--module takes one of ${known}${word && `, not ${word}`}`);
  }
  const [, fewest, most, handler] = subcommand;
  const surplus = names.find((name) => name.startsWith("-")) ?? names[most];
  if (surplus !== undefined) usageError(`--module ${word} does not take ${surplus}`);
  if (names.length < fewest) usageError(`--module ${word} needs a name`);
  return handler;
}

/** Returns the task for the `words` after `--module`. Adds the equivalent arguments to `args`. */
export async function moduleTask(
  words: string[],
  args: AddArguments,
  terminal: Terminal,
): Promise<AddTask> {
  const [word = "", ...names] = words.filter((word) => !IGNORED_SWITCH.test(word));
  const handler = handlerFor(word, names);
  let site: Promise<Site> | undefined;
  const call: ModuleCall = {
    names,
    isTerse: words.includes("-t") || words.includes("--terse"),
    added: readAdditions(readVariable).lockers,
    openSite: () => site ??= openSiteFor(terminal),
  };
  call.names = await Promise.all(names.map((name) => withSlashForAt(name, call)));
  const subcommand = handler(call);
  const { load = [], unload = [], option } = subcommand;
  if (option) args.given.set(option, "");
  args.items.push(
    ...unload.map((name) => ({ request: { name }, remove: true })),
    ...load.map((name) => ({ ...args.flags, request: { name }, front: true, remove: false })),
  );
  return taskOf(args, subcommand);
}

import { catalogue } from "../../lib/add/catalogue.ts";
import { DRY_RUN, Finder } from "../../lib/add/finder.ts";
import { detectPlatform } from "../../lib/arch/platform.ts";
import { readAdditions } from "../../lib/environment/additions.ts";
import { fits, formatLabel, parentNames } from "../../lib/environment/label.ts";
import type { Added } from "../../lib/environment/locker.ts";
import { NoDefault } from "../../lib/locker/version_choice.ts";
import { withoutNetwork } from "../../lib/lookup/local.ts";
import { readVariable } from "../../lib/os/environment.ts";
import { ExitCode } from "../../lib/os/error.ts";
import type { Site } from "../../lib/site.ts";
import { usageError } from "../common/options.ts";
import { openSiteFor } from "../common/site.ts";
import type { Terminal } from "../common/terminal.ts";
import type { AddArguments } from "./options.ts";
import { type AddTask, type ModuleExtras, taskOf } from "./task.ts";

// add --module takes the words of Environment Modules, for the sake of a site's job scripts.

/** What a subcommand is given. */
interface ModuleCall {
  names: string[];
  isTerse: boolean;
  added: Added[];
  openSite(): Promise<Site>;
}

/** What a subcommand stands for. */
interface ModuleWork extends ModuleExtras {
  load?: string[];
  unload?: string[];
  /** The option of `add` that does the same. */
  option?: "refresh" | "purge" | "list" | "show";
}

// Scripts pass these, and none of them changes what is loaded.
const IGNORED_SWITCH =
  /^(?:-[fqst]|--(?:force|quiet|silent|terse|auto|ignore[_-]cache|(?:no[_-]?)?redirect))$/;

const UNAVAILABLE: number[] = [ExitCode.badName, ExitCode.notAllowed, ExitCode.noSource];

/** Those of `names` that are added. To unload another is no failure, even if it is unknown. */
function filterAdded(names: string[], added: Added[]): string[] {
  return names.filter((name) =>
    added.some((locker) => fits(locker, { name: name.replace(/\/(?:default)?$/, "") }))
  );
}

/** What a switch to `name` replaces: the added locker whose name begins most like it. */
function replacedBySwitch(name: string, added: Added[]): string[] {
  const names = added.map(({ name }) => name);
  for (const start of [name, ...parentNames(name)]) {
    // Another version of the same locker makes way by itself.
    if (names.includes(start)) break;
    const closest = names.findLast((other) => other.startsWith(`${start}/`));
    if (closest) return [closest];
  }
  return [];
}

/** Whether any of the names is there. An error that does not tell must not pass for a no. */
async function isAvailable({ names, openSite }: ModuleCall): Promise<boolean> {
  const site = await openSite();
  const finder = new Finder(site, detectPlatform(site.env), DRY_RUN);
  const found = await finder.find(names.map((name) => ({ request: { name } })));
  const errors = found.flatMap(({ byDefault }) => "error" in byDefault ? byDefault.error : [])
    .filter((error) => !(error instanceof NoDefault));
  if (errors.length < found.length) return true;
  const doubt = errors.find(({ code }) => !UNAVAILABLE.includes(code));
  if (doubt) throw doubt;
  return false;
}

async function terseList({ names: [word = ""], openSite }: ModuleCall): Promise<string[]> {
  const site = await openSite();
  const items = await catalogue(site, detectPlatform(site.env), { word });
  return items
    .flatMap(({ name, versions }) => versions?.map((version) => `${name}/${version}`) ?? name)
    .filter((label) => !word.includes("/") || label.toLowerCase().includes(word.toLowerCase()));
}

/** Each subcommand's words, the fewest and the most names that it takes, and its work. */
const SUBCOMMANDS: [
  words: string,
  fewest: number,
  most: number,
  work: (call: ModuleCall) => ModuleWork,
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

/** `NAME@VERSION` as `NAME/VERSION`, unless a locker has that name. */
async function withSlashForAt(word: string, { added, openSite }: ModuleCall): Promise<string> {
  if (!word.includes("@") || filterAdded([word], added).length) return word;
  const [name = word] = /^[^/]*@[^/]*/.exec(word) ?? [];
  return await withoutNetwork(await openSite(), name) ? word : word.replace(/@(?=[^@]*$)/, "/");
}

/** The work of the subcommand `word`. Throws unless it takes `names`. */
function workOf(word: string, names: string[]): (call: ModuleCall) => ModuleWork {
  const subcommand = SUBCOMMANDS.find(([words]) => words.split(" ").includes(word));
  if (!subcommand) {
    const known = SUBCOMMANDS.flatMap(([words]) => words.split(" ")).join(", ");
    usageError(`--module takes one of ${known}${word && `, not ${word}`}`);
  }
  const [, fewest, most, work] = subcommand;
  const surplus = names.find((name) => name.startsWith("-")) ?? names[most];
  if (surplus !== undefined) usageError(`--module ${word} does not take ${surplus}`);
  if (names.length < fewest) usageError(`--module ${word} needs a name`);
  return work;
}

/** The task that the `words` of `module` stand for. It adds their names and option to `args`. */
export async function moduleTask(
  words: string[],
  args: AddArguments,
  terminal: Terminal,
): Promise<AddTask> {
  const [word = "", ...names] = words.filter((word) => !IGNORED_SWITCH.test(word));
  const work = workOf(word, names);
  let site: Promise<Site> | undefined;
  const call: ModuleCall = {
    names,
    isTerse: words.includes("-t") || words.includes("--terse"),
    added: readAdditions(readVariable).lockers,
    openSite: () => site ??= openSiteFor(terminal),
  };
  call.names = await Promise.all(names.map((name) => withSlashForAt(name, call)));
  const subcommand = work(call);
  const { load = [], unload = [], option } = subcommand;
  if (option) args.given.set(option, "");
  args.items.push(
    ...unload.map((name) => ({ request: { name }, remove: true })),
    ...load.map((name) => ({ ...args.flags, request: { name }, front: true, remove: false })),
  );
  return taskOf(args, subcommand);
}

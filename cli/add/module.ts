import { readAdditions } from "../../lib/environment/additions.ts";
import { fits, formatLabel, groupsOf } from "../../lib/environment/label.ts";
import { readVariable } from "../../lib/os/environment.ts";
import { usageError } from "../common/options.ts";

// add --module takes the words of Environment Modules, for the sake of a site's job scripts.

/** What a subcommand asks of `add`. */
export interface ModuleWork {
  add?: string[];
  remove?: string[];
  /** The other arguments of `add` that it stands for. */
  flags?: Partial<Record<"purge" | "list" | "show" | "listsAdded" | "isAllOrNothing", boolean>>;
}

interface Subcommand {
  words: string[];
  /** The fewest and the most names that it takes. */
  counts: [number, number];
  work(names: string[]): ModuleWork;
}

// Scripts pass these, and none of them changes what is loaded.
const IDLE_SWITCH =
  /^(?:-[fqst]|--(?:force|quiet|silent|terse|auto|ignore[_-]cache|(?:no[_-]?)?redirect))$/;

/** To unload what is not loaded is no failure, even if there is no such name. */
function thoseAdded(names: string[]): string[] {
  const { lockers } = readAdditions(readVariable);
  const isAdded = (name: string): boolean =>
    lockers.some((locker) => fits(locker, { name: name.replace(/\/(?:default)?$/, "") }));
  return names.filter(isAdded);
}

/** What a switch to `name` replaces: the added locker whose name begins most like it. */
function closestTo(name: string): string[] {
  const names = readAdditions(readVariable).lockers.map(({ name }) => name);
  for (const start of [name, ...groupsOf(name)]) {
    // Another version of the same locker makes way by itself.
    if (names.includes(start)) break;
    const closest = names.findLast((other) => other.startsWith(`${start}/`));
    if (closest) return [closest];
  }
  return [];
}

const SUBCOMMANDS: Subcommand[] = [
  { words: ["load", "add"], counts: [1, Infinity], work: (add) => ({ add }) },
  {
    words: ["unload", "rm"],
    counts: [1, Infinity],
    work: (names) => ({ remove: thoseAdded(names) }),
  },
  {
    words: ["switch", "swap"],
    counts: [1, 2],
    work: ([first = "", second]) => ({
      remove: second === undefined ? closestTo(first) : thoseAdded([first]),
      add: [second ?? first],
      flags: { isAllOrNothing: true },
    }),
  },
  { words: ["purge"], counts: [0, 0], work: () => ({ flags: { purge: true } }) },
  { words: ["list"], counts: [0, 0], work: () => ({ flags: { listsAdded: true } }) },
  {
    words: ["avail", "search", "spider"],
    counts: [0, 1],
    work: (add) => ({ add, flags: { list: true } }),
  },
  {
    words: ["show", "display"],
    counts: [1, Infinity],
    work: (add) => ({ add, flags: { show: true } }),
  },
];

/** What `module ARGS` asks for. */
export function moduleWork(args: readonly string[]): ModuleWork {
  const [word = "", ...names] = args.filter((word) => !IDLE_SWITCH.test(word));
  const subcommand = SUBCOMMANDS.find(({ words }) => words.includes(word));
  if (!subcommand) {
    const known = SUBCOMMANDS.flatMap(({ words }) => words).join(", ");
    usageError(`--module takes one of ${known}${word && `, not ${word}`}`);
  }
  const option = names.find((name) => name.startsWith("-"));
  if (option) usageError(`--module ${word} does not take ${option}`);
  const [fewest, most] = subcommand.counts;
  if (names.length < fewest) usageError(`--module ${word} needs a name`);
  if (names.length > most) usageError(`--module ${word} does not take ${names[most]}`);
  return subcommand.work(names);
}

/** `module list` */
export function addedLabels(): string[] {
  return readAdditions(readVariable).lockers.map(formatLabel);
}

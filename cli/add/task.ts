import type { AddOptions } from "../../lib/add/add.ts";
import { isPathname } from "../../lib/add/request.ts";
import { usageError } from "../common/options.ts";
import { revoke } from "../common/site.ts";
import type { AddArguments, AddItem } from "./options.ts";

// Turns the parsed arguments of `add` into the one task to run, and rejects conflicting options.

/** The result of a task: lines for standard output, and an exit status. */
export interface TaskResult {
  lines?: string[];
  status?: number;
}

/** Adding or removing lockers. */
export interface ChangeTask {
  kind: "change";
  items: AddItem[];
  options: Omit<AddOptions, "read">;
  /** `--json` */
  isJson: boolean;
  /** The file of `--save`. */
  saveTo: string | undefined;
  /** If any part fails, nothing changes, as for `module switch`. */
  isAllOrNothing: boolean;
}

/** What a subcommand of `module` needs besides the names and options of `add`. */
export interface ModuleExtras {
  /** Computes the result of a subcommand that changes nothing, such as `list` or `is-loaded`. */
  ask?: () => TaskResult | Promise<TaskResult>;
  /** As in {@link ChangeTask}. */
  isAllOrNothing?: boolean;
}

/** What `add` is to do. */
export type AddTask =
  | ChangeTask
  /** Nothing but `--init` or showing the path. */
  | { kind: "none" }
  | { kind: "list"; word: string | undefined }
  | { kind: "check"; names: string[] }
  | { kind: "capture"; command: string }
  | { kind: "import"; directory: string; names: string[] }
  /** Completion of the word `start`. */
  | { kind: "names"; start: string; onlyAdded: boolean }
  /** A subcommand of `module` that changes nothing. */
  | { kind: "question"; ask: () => TaskResult | Promise<TaskResult> };

/** The options that exclude each other, in the order in which a message names them. */
const MODES = ["list", "show", "check", "json", "save", "capture", "import", "names", "init"];

/** The modes that also exclude `--purge` and `--refresh`. */
const READING_MODES = ["list", "check", "capture", "import", "names"];

/** Returns the one of {@link MODES} that was given, or "". Throws if the arguments conflict. */
function modeOf({ given, items }: AddArguments): string {
  const modes = MODES.filter((option) => given.has(option));
  const resets = ["purge", "refresh"].filter((option) => given.has(option));
  const [mode = ""] = modes;
  // Each of the two lists may have at most one option.
  for (const [one, other] of [modes, READING_MODES.includes(mode) ? [mode, ...resets] : resets]) {
    if (other) usageError(`--${one} and --${other} exclude each other`);
  }
  if (mode === "list" && items.length > 1) usageError("--list takes one word");
  if (mode === "capture" && items.length) {
    usageError("--capture takes one COMMAND; put it in quotes");
  }
  if (mode === "show" && !items.length && !resets.length) usageError("--show needs a name");
  if (new Set(items.map(({ request }) => isPathname(request))).size > 1) {
    usageError("lockers and pathnames cannot be mixed in one command");
  }
  return mode;
}

/** Returns the task that `args` ask for. Throws if the arguments conflict. */
export function taskOf(
  args: AddArguments,
  { ask, isAllOrNothing = false }: ModuleExtras = {},
): AddTask {
  const { given, items, flags, athenaPath } = args;
  const mode = modeOf(args);
  const value = given.get(mode) ?? "";
  const names = items.map(({ request }) => request.name);
  if (mode === "import") return { kind: mode, directory: value, names };
  if (mode === "check") return { kind: mode, names };
  if (ask) return { kind: "question", ask };
  if (mode === "capture") return { kind: mode, command: value };
  if (mode === "names") return { kind: mode, start: value, onlyAdded: flags.remove ?? false };
  if (mode === "list") return { kind: mode, word: names[0] };
  const isChange = items.length || [...given.keys()].some((option) => option !== "init");
  if (!isChange) return { kind: "none" };
  return {
    kind: "change",
    items,
    isJson: mode === "json",
    saveTo: given.get("save"),
    isAllOrNothing,
    options: {
      purge: given.has("purge"),
      refresh: given.has("refresh"),
      restore: given.get("restore"),
      dryRun: mode === "show",
      // --save warns of every need that is not met, even if the command adds nothing.
      checksNeeds: mode === "save",
      // `module load` only refreshes a version that is added already, and does not reorder it.
      staysInPlace: given.has("module"),
      // -P is for dotfiles, where -f must not undo an order that the user has set up already.
      keepPlace: athenaPath !== undefined,
    },
  };
}

/** Gives up the Deno permissions that `task` does not need. */
export function dropPermissions(task: AddTask): void {
  const { kind } = task;
  if (kind === "none" || kind === "names" || kind === "capture") revoke("net");
  const attaches = kind === "change" && !task.options.dryRun;
  if (!attaches && kind !== "import") revoke("write");
}

import { isIdentifier } from "../environment/edit.ts";
import { wordsOf } from "../os/text_file.ts";

// Parses the output of `module show`, which lists the commands that a modulefile ran, with their
// arguments evaluated. Modules prints `conflict<TAB>gcc`, and Lmod prints `conflict("gcc")`.

/** What `module show` reveals about a modulefile. The values of its edits come from loading it. */
export interface ModuleInfo {
  text: string;
  /** Whether `module show` got to the end of the modulefile. */
  isComplete: boolean;
  about: string | undefined;
  /** The modules that it loads or requires by a plain name. Some may end up not being loaded. */
  wanted: string[];
  /** The modules of its `prereq` commands, which the user may have to load first. */
  prerequisites: string[];
  unloads: string[];
  conflicts: string[];
  families: string[];
  /** The variables that its commands edit. */
  variables: string[];
  /** The elements that it takes out of lists. */
  removals: [variable: string, element: string][];
  /** The commands that we do not understand in full, as they are shown. */
  unsupported: string[];
}

/** One command of a modulefile. */
interface ShownCommand {
  /** Spelt as in Modules (`prepend-path`). For `module load` and the like, the second word. */
  name: string;
  args: string[];
  /** The modules that the arguments name without a range, a variant or a pattern. */
  plain: string[];
  /** Whether every argument is in `plain`. */
  isPlain: boolean;
  text: string;
}

// These count as understood whatever their arguments are. If we miss a module that they load, the
// check of the locker fails, and the locker is written flat.
const LOADS = /^(?:(?:always-|try-)?(?:load|add)|depends-on|prereq)(?:-any|-all)?$/;
const EDITS = /^(?:(?:un)?setenv|pushenv|(?:prepend|append|remove)-path)$/;
const SWAPS = /^(?:swap|switch)$/;
const UNLOADS = /^(?:unload|rm|del)$/;
const INFORMATIONAL = /^(?:(?:module-)?whatis|help|extensions|Lmod(?:Message|MsgRaw|Warning))$/;
// The effects of these are reported or converted elsewhere: aliases, functions, MODULEPATH, family.
const SEEN_BY_CHECK = /^(?:set-(?:alias|(?:shell-)?function)|use|family)$/;

/**
 * Matches a command in the output of Modules. A tab after the name tells a command from text that
 * the modulefile prints. An argument in braces may span lines, but ends before the next command.
 */
const MODULES_CALL = /^([a-z-]+) *\t[\t ]*(\{(?:.|\n(?![a-z-]+ *\t))*?\} *$|.*)/gm;

function parseModulesOutput(text: string): ShownCommand[] {
  const lines = text.matchAll(MODULES_CALL);
  return Array.from(lines, ([, command = "", rest = ""]): ShownCommand => {
    const [name = "", ...words] = wordsOf(command === "module" ? rest : `${command} ${rest}`);
    // A variant or a range may be a separate word, as in "hdf5 +mpi" or "gcc @12:".
    const specs = words.join(" ").match(/\S+(?: (?:[@+~-]|\S*=)\S*)*/g) ?? [];
    // Drop options (--force), ranges (gcc@12:), variants (+mpi, ~mpi, mpi=1) and patterns (gcc/*).
    const plain = specs.filter((spec) => !/^-|[ @=~*?{]|\+[a-z]/i.test(spec));
    const args = name === "module-whatis" ? [rest.trim().replace(/^\{([^]*)\}/, "$1")] : words;
    const isPlain = plain.length === specs.length;
    return { name, args, plain, isPlain, text: `${command} ${rest}` };
  });
}

/** Matches a command in the output of Lmod, which is a Lua call: `name(...)` or `name{...}`. */
const LMOD_CALL = new RegExp(
  [
    // Of the commands that we understand, only those that take free text may span lines.
    /^help\(\[\[[^]*?\]\]\)$/,
    /^(?:whatis|set\w+|pushenv|Lmod\w+)\("[^]*?"(?:, ?\w+)?\)$/,
    /^\w+[({].*[)}]$/,
    // The first line of any other command that spans lines.
    /^[a-z_]+[({](?:"|\w+=).*$/,
  ].map(({ source }) => source).join("|"),
  "gm",
);

function parseLmodOutput(text: string): ShownCommand[] {
  return (text.match(LMOD_CALL) ?? []).map((text): ShownCommand => {
    const [, command = "", rest = ""] = /^(\w+).([^]*).$/.exec(text) ?? [];
    const args = /"([^]*)"/.exec(rest)?.[1]?.split(/", ?"/) ?? [];
    // The call is plain if every argument is a quoted string without "@" or "*".
    const isPlain = /^(?:"[^"@*]*"(?:, ?|$))*$/.test(rest);
    return { name: command.replaceAll("_", "-"), args, plain: isPlain ? args : [], isPlain, text };
  });
}

/** Whether the import can account for all that a command does. If not, it is `unsupported`. */
function isUnderstood({ name, isPlain, text }: ShownCommand): boolean {
  if (name === "conflict" || SWAPS.test(name) || UNLOADS.test(name)) return isPlain;
  if (EDITS.test(name)) return !/, ?priority=|^\S+ --(?:duplicates|index|glob)/.test(text);
  if (name === "add-property") return !text.includes('"sticky"');
  return [LOADS, INFORMATIONAL, SEEN_BY_CHECK].some((pattern) => pattern.test(name));
}

/** Returns the modules to load for a `prereq`. Lmod requires all its names, and Modules any one. */
function prerequisitesIn({ name, args, plain, text }: ShownCommand): string[] {
  // If no name is plain, fall back on the first argument that is not an option.
  const names = plain.length ? plain : args.filter((word) => word[0] !== "-").slice(0, 1);
  if (!name.startsWith("prereq") || args.includes("--optional")) return [];
  return /^prereq(?:\(|-all)/.test(text) ? names : names.slice(0, 1);
}

function removalsIn(
  { name, args: [variable = "", ...elements] }: ShownCommand,
): ModuleInfo["removals"] {
  return name === "remove-path" ? elements.map((one) => [variable, one]) : [];
}

/** Picks the description among the `whatis` lines, skipping those like "Version:" and "URL:". */
function descriptionIn(lines: string[]): string | undefined {
  const label = /^\s*description\s*:/i;
  const best = lines.find((line) => label.test(line)) ??
    lines.find((line) => !/^\s*(?:name|version|category|keywords?|url|homepage)\s*:/i.test(line));
  return wordsOf(best?.replace(label, "") ?? "").join(" ") || undefined;
}

/** Parses the output of `module show`, from either Modules or Lmod. */
export function parseModuleShow({ text, isOk }: { text: string; isOk: boolean }): ModuleInfo {
  const calls = [...parseModulesOutput(text), ...parseLmodOutput(text)];
  const called = (pattern: RegExp): ShownCommand[] =>
    calls.filter(({ name }) => pattern.test(name));
  const plainIn = (pattern: RegExp): string[] => called(pattern).flatMap(({ plain }) => plain);
  return {
    text,
    isComplete: isOk,
    about: descriptionIn(called(/whatis$/).flatMap(({ args }) => args)),
    wanted: calls.flatMap(({ name, plain }) => LOADS.test(name) || SWAPS.test(name) ? plain : []),
    prerequisites: calls.flatMap(prerequisitesIn),
    unloads: [...plainIn(UNLOADS), ...plainIn(SWAPS)],
    conflicts: plainIn(/^conflict$/),
    families: plainIn(/^family$/),
    variables: called(EDITS).flatMap(({ args }) => args.find(isIdentifier) ?? []),
    removals: calls.flatMap(removalsIn),
    unsupported: calls.filter((call) => !isUnderstood(call)).map(({ text }) =>
      wordsOf(text).join(" ")
    ),
  };
}

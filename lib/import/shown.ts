import { wordsOf } from "../os/text_file.ts";

// module show lists the commands that a modulefile has run, with their arguments worked out.

/** A module that another asks for. */
export interface Requirement {
  /** Any one of them will do. */
  names: string[];
  /** `prereq`: the tool may leave it to the user to load it. `optional`: it may be missing. */
  kind: "load" | "prereq" | "optional";
}

/** What a modulefile says besides its edits. */
export interface Shown {
  text: string;
  about: string | undefined;
  requirements: Requirement[];
  conflicts: string[];
  families: string[];
  /** The variables that it unsets, and the elements that it takes out of lists. */
  removals: [variable: string, element?: string][];
}

type Call = [command: string, args: string[]];

/** The commands that ask for modules, as Modules and Lmod spell them, and whether one name will do. */
const REQUIRING = new Map<string, [Requirement["kind"], "all" | "any"]>(Object.entries(
  {
    "module load": ["load", "all"],
    "module add": ["load", "all"],
    "module load-any": ["load", "any"],
    "module try-load": ["optional", "all"],
    "module try-add": ["optional", "all"],
    "always-load": ["load", "all"],
    "depends-on": ["load", "all"],
    "prereq": ["prereq", "any"],
    "prereq-any": ["prereq", "any"],
    "prereq-all": ["prereq", "all"],
    "load(": ["load", "all"],
    "load_any(": ["load", "any"],
    "try_load(": ["optional", "all"],
    "always_load(": ["load", "all"],
    "depends_on(": ["load", "all"],
    "prereq(": ["prereq", "all"],
    "prereq_any(": ["prereq", "any"],
  } as const,
));

/** Modules puts a tab after each command, which tells it from what the modulefile prints. */
function callsOfModules(text: string): Call[] {
  return Array.from(text.matchAll(/^([a-z-]+) *\t\s*(\{[^]*?\} *$|.*)/gm), (match): Call => {
    const [, command = "", rest = ""] = match;
    if (command === "module-whatis") return [command, [rest.trim().replace(/^\{([^]*)\}$/, "$1")]];
    const [first = "", ...others] = wordsOf(rest);
    if (command !== "module") return [command, [first, ...others]];
    const isSwitch = first === "swap" || first === "switch";
    return isSwitch ? ["module load", others.slice(-1)] : [`module ${first}`, others];
  });
}

function callsOfLmod(text: string): Call[] {
  const calls = text.replace(/^help\(\[\[[^]*?\]\]\)$/gm, "").matchAll(/^(\w+\()"([^]*?)"\)$/gm);
  return Array.from(calls, ([, command = "", args = ""]) => [command, args.split(/", ?"/)]);
}

function requirementsIn([command, args]: Call): Requirement[] {
  const [kind, count] = REQUIRING.get(command) ?? [];
  const names = args.filter((word) => !word.startsWith("-"));
  if (!kind || !names.length) return [];
  if (args.includes("--optional")) {
    return names.map((name) => ({ names: [name], kind: "optional" }));
  }
  return count === "any" ? [{ names, kind }] : names.map((name) => ({ names: [name], kind }));
}

function removalsIn([command, args]: Call): Shown["removals"] {
  const [variable = "", ...elements] = args;
  if (/^unsetenv\(?$/.test(command)) return [[variable]];
  return /^remove[-_]path\(?$/.test(command) ? elements.map((one) => [variable, one]) : [];
}

/** The line that describes the software, among those that may give its name, version and address. */
function descriptionIn(lines: string[]): string | undefined {
  const label = /^\s*description\s*:/i;
  const best = lines.find((line) => label.test(line)) ??
    lines.find((line) => !/^\s*(?:name|version|category|keywords?|url|homepage)\s*:/i.test(line));
  return wordsOf(best?.replace(label, "") ?? "").join(" ") || undefined;
}

/** Reads what `module show` has printed. */
export function readShown(text: string): Shown {
  const calls = [...callsOfModules(text), ...callsOfLmod(text)];
  const argumentsOf = (...commands: string[]): string[] =>
    calls.filter(([command]) => commands.includes(command)).flatMap(([, args]) => args);
  return {
    text,
    about: descriptionIn(argumentsOf("module-whatis", "whatis(")),
    requirements: calls.flatMap(requirementsIn),
    conflicts: argumentsOf("conflict", "conflict("),
    families: argumentsOf("family", "family("),
    removals: calls.flatMap(removalsIn),
  };
}

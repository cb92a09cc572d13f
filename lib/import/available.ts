import { DEFAULT } from "../locker/versions.ts";
import { ifPossible } from "../os/file_errors.ts";

/** What `module avail` shows. */
export interface Available {
  modulefiles: string[];
  /** The aliases and symbolic versions (`gcc/stable`), which stand for some modulefile. */
  aliases: string[];
  /** How many modulefiles are hidden by one of the same name earlier in MODULEPATH. */
  shadowed: number;
}

/** Whether `name` is a `default` symlink. A regular file called `default` is a real module. */
function isDefaultLink(directory: string, name: string): boolean {
  const isFile = (end: string): unknown =>
    ifPossible(() => Deno.lstatSync(`${directory}/${name}${end}`).isFile);
  return name.endsWith(`/${DEFAULT}`) && !["", ".lua"].some(isFile);
}

/**
 * Parses the output of `module -t avail`. It has lines such as `/opt/modulefiles:` (a heading),
 * `gcc/12(default:stable) <tag>` (a module with its symbolic versions) and `cc(@)` (an alias).
 */
export function parseModuleAvail(text: string): Available {
  const files: string[] = [];
  const aliases = new Set<string>();
  let directory = "";
  for (const line of text.split("\n")) {
    directory = /^(\/.*):$/.exec(line)?.[1] ?? directory;
    const [, name = "", marks = ""] = /^([^\s/].*?)(?:\(([^()]*)\))?(?: +<.*>)? *$/.exec(line) ??
      [];
    // Skip headings, directories ("gcc/") and messages, which end in ".", "!" or ":", or have ": ".
    if (!name || /[:/.!]$|: /.test(name)) continue;
    if (marks.startsWith("@") || isDefaultLink(directory, name)) aliases.add(name);
    else files.push(name);
    // Each mark but "default" and "@" is a symbolic version: "gcc/12(stable)" gives gcc/stable.
    const symbols = marks.split(":").filter((mark) => /^(?!default$|@)./.test(mark));
    for (const symbol of symbols) aliases.add(name.replace(/[^/]*$/, symbol));
  }
  const modulefiles = new Set(files);
  return {
    modulefiles: [...modulefiles],
    aliases: [...aliases.difference(modulefiles)],
    shadowed: files.length - modulefiles.size,
  };
}

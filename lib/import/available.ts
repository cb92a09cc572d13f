import { DEFAULT } from "../locker/versions.ts";
import { ifPossible } from "../os/file_errors.ts";

/** What `module avail` shows. */
export interface Available {
  modulefiles: string[];
  /** Other names for some of them. */
  aliases: string[];
  /** How many modulefiles have the name of one in an earlier directory. */
  shadowed: number;
}

/** A file called `default` is a module, and a link of that name only says which is the default. */
function isDefaultLink(directory: string, name: string): boolean {
  const isFile = (end: string): unknown =>
    ifPossible(() => Deno.lstatSync(`${directory}/${name}${end}`).isFile);
  return name.endsWith(`/${DEFAULT}`) && !["", ".lua"].some(isFile);
}

/** Reads what `module -t avail` has printed. */
export function availableIn(text: string): Available {
  const files: string[] = [];
  const aliases = new Set<string>();
  let directory = "";
  for (const line of text.split("\n")) {
    directory = /^(\/.*):$/.exec(line)?.[1] ?? directory;
    const [, name = "", marks = ""] = /^([^\s/].*?)(?:\(([^()]*)\))?(?: +<.*>)? *$/.exec(line) ??
      [];
    // The others are headings, directories and messages.
    if (!name || /[:/.!]$|: /.test(name)) continue;
    if (marks.startsWith("@") || isDefaultLink(directory, name)) aliases.add(name);
    else files.push(name);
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
